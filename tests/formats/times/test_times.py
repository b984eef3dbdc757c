"""Every way to write a time, and what happens where one is ambiguous."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pyarrow.parquet as pq
import pytest

from shuntplan._formats.tables.spelled import write_blocks, write_timetable
from shuntplan._formats.times.moments import read_moment, read_second
from shuntplan.model.clock import DAY, WEEK, WEEKDAYS, hours_and_minutes
from shuntplan.model.plan import Plan
from shuntplan.model.spots import Unreadable
from tests.formats.files import (
    HEADER,
    YARD,
    minute,
    problems,
    read,
    spans,
    table,
    the_problem,
    warnings,
)

COPENHAGEN = "time_zone: Europe/Copenhagen"


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-15 20:32", "2027-03-15T20:32:00", "2027/3/15 20.32", "20270315T203200"),
        *("15/03/2027 20:32", "15-03-27 20.32", "15.3.2027 kl. 20.32.00", "3/15/2027 8:32:00 PM"),
        *("15 March 2027 20:32", "Mar 15th, 2027 at 8:32 p.m.", "15-Mar-27 20:32"),
        *("Mon, 15 Mar 2027 20:32", "mandag 15. marts 2027 20.32", "2027-03-14 44:32"),
        *("46461.8555555556", "46461,8556", "46461.8555"),
        *("2027-03-15 20:32:59", "2027-03-15 20:32:30.5", "2027-03-15T20:32:00+01:00"),
    ],
)
def test_a_spelling_gives_its_minute_without_the_seconds(tmp_path, text):
    assert read(tmp_path, blocks=table(f"{text}|")).blocks[0].start == minute("2027-03-15 20:32")


def test_times_with_no_day(tmp_path):
    case = read(tmp_path, blocks=table("8.32|24:03:30", "12:05 AM|29:10", "8:32:00 AM|12 pm"))
    assert spans(case) == ["08:32|24:03", "00:05|29:10", "08:32|12:00"]


@pytest.mark.parametrize(
    "text",
    [
        *("2027-02-30 08:00", "2027-03-15", "15 March 08:00", "8:60", "13:00 PM", "832", "soon"),
        *("Tue 2027-03-15 08:00", "0027-03-15 08:00", "2027-03-15 48:00", "08:00+01:00", "8.5"),
    ],
)
def test_what_is_no_time_is_refused(tmp_path, text):
    assert the_problem(tmp_path, blocks=table(f"{text}|")).startswith("bad-time")


def test_an_ambiguous_date_names_its_setting(tmp_path):
    blocks = table("03/04/2027 08:00|03/04/2027 09:00")
    assert "3 April or 4 March" in (message := the_problem(tmp_path, blocks=blocks))
    assert "date_order" in message
    for order, day in [("day_first", "04-03"), ("month_first", "03-04")]:
        case = read(tmp_path, blocks=blocks, config=f"date_order: {order}")
        assert case.blocks[0].start == minute(f"2027-{day} 08:00")


@pytest.mark.parametrize(
    ("other", "day"),
    [("13/04/2027", "04-03"), ("03/13/2027", "03-04"), ("Sat 03/04/2027", "04-03")],
)
def test_another_date_settles_the_order(tmp_path, other, day):
    case = read(tmp_path, blocks=table("03/04/2027 08:00|", f"{other} 09:00|"))
    assert case.blocks[0].start == minute(f"2027-{day} 08:00")


@pytest.mark.parametrize(
    ("times", "code"),
    [
        ("13/04/2027 08:00|04/14/2027 08:00", "date-order"),
        ("2027-03-15 08:00|09:00", "mixed-times"),
        ("2027-03-15 08:00|2072-03-15 09:00", "too-large"),
        ("2027-03-15 08:00+01:00|2027-03-15 09:00Z", "ambiguous-offset"),
        ("2027-03-15 08:00|2027-03-15 09:00Z", "ambiguous-offset"),
        ("Mo 15:00|Mo 08:00", "departure-before-arrival"),
    ],
)
def test_times_that_disagree_are_refused(tmp_path, times, code):
    assert the_problem(tmp_path, blocks=table(times)).startswith(code)


def test_midnight_with_no_day_names_its_setting(tmp_path):
    blocks = table("23:59|00:05", "00:31|05:00", "08:00|")
    assert "day_starts" in the_problem(tmp_path, blocks=blocks)
    case = read(tmp_path, blocks=blocks, config="day_starts: 04:00")
    assert spans(case) == ["23:59|24:05", "24:31|29:00", "08:00|"]


def test_a_weekly_pattern_runs_over_the_weekend(tmp_path):
    case = read(tmp_path, blocks=table("Mo 01:00|mon 05:00", "Fr 08:32|Mo 07:45", "|lør 24:10"))
    assert [block.end - 4 * DAY for block in case.blocks] == [
        3 * DAY + 300,
        3 * DAY + 465,
        2 * DAY + 10,
    ]
    assert (case.clock.text(case.blocks[1].start), case.warnings) == ("Fr 08:32", ())


def test_swapped_weekdays_are_no_stay_of_a_week(tmp_path):
    blocks = table("Mo 08:00|Tu 07:00", "Tu 05:00|Mo 20:00")
    assert "row 3" in the_problem(tmp_path, blocks=blocks)


def test_a_week_that_is_never_empty_needs_what_stands_at_its_start(tmp_path):
    days = [f"{WEEKDAYS[n]} 08:00|{WEEKDAYS[(n + 1) % 7]} 09:00" for n in range(7)]
    for config in ("", "week_starts: We"):
        assert "start_track" in the_problem(tmp_path, blocks=table(*days), config=config)
    assert spans(read(tmp_path, blocks=table(*days, "|Mo 09:00")))[6] == "Su 08:00|Mo+1 09:00"
    case = read(tmp_path, blocks=table(*days, "|We 09:00"), config="week_starts: Wednesday")
    assert spans(case)[1] == "Tu 08:00|We+1 09:00"
    assert len(read(tmp_path, blocks=table(*days[:6], "Su 08:00|Mo+1 09:00")).blocks) == 7


@pytest.mark.parametrize("seed", range(20))
def test_a_shuffled_weekend_keeps_its_intervals(tmp_path, seed):
    rng = Random(seed)
    start = rng.randrange(WEEK)
    pairs = [sorted(start + rng.randrange(3 * DAY) for _ in "ad") for _ in range(8)]
    texts = [[f"{WEEKDAYS[t // DAY % 7]} {hours_and_minutes(t % DAY)}" for t in p] for p in pairs]
    blocks = read(tmp_path, blocks=table(*map("|".join, texts))).blocks
    shifts = {
        shift for b, (a, d) in zip(blocks, pairs, strict=True) for shift in (b.start - a, b.end - d)
    }
    assert shifts in ({0}, {-WEEK})


@pytest.mark.parametrize(
    ("times", "config"),
    [
        ("2027-03-15 08:00|2027-03-19 09:00", ""),
        ("Fr 08:00|Mo 09:00", ""),
        ("Mo 08:00|Mo+1 07:45", ""),
        ("08:00|29:10", ""),
        ("08:00|03:00", "day_starts: 04:00"),
    ],
)
def test_every_minute_reads_back_as_the_clock_writes_it(tmp_path, times, config):
    case = read(tmp_path, blocks=table(times), config=config)
    for time in range(case.clock.origin - 2 * DAY, case.clock.origin + 16 * DAY, 97):
        assert read_moment(case, case.clock.text(time)) == time


def test_offsets_are_converted_to_the_depots_zone(tmp_path):
    blocks = table("2027-03-15T07:00Z|2027-03-15T12:00+03:00", "2027-03-15 08:30|")
    case = read(tmp_path, blocks=blocks, config=COPENHAGEN)
    assert spans(case) == ["2027-03-15 08:00|2027-03-15 10:00", "2027-03-15 08:30|"]


@pytest.mark.parametrize("offset", ["Z", "+00:00", " UTC"])
def test_utc_needs_the_depots_zone(tmp_path, offset):
    blocks = table(f"2027-03-15T07:00{offset}|")
    assert "Set time_zone" in the_problem(tmp_path, blocks=blocks)
    assert spans(read(tmp_path, blocks=blocks, config="time_zone: UTC")) == ["2027-03-15 07:00|"]


@pytest.mark.parametrize(
    ("times", "config"),
    [
        ("2027-03-28T01:50+01:00|2027-03-28T03:10+02:00", ""),
        ("2027-03-28T00:50Z|2027-03-28T01:10Z", COPENHAGEN),
        ("2027-03-28 01:50|2027-03-28 03:10", COPENHAGEN),
        ("01:50|03:10", COPENHAGEN + "\ndates: {from: 2027-03-27 12:00, to: 2027-03-28 12:00}"),
    ],
)
def test_the_spring_night_counts_true_minutes_and_shows_the_clock(tmp_path, times, config):
    case = read(tmp_path, blocks=table(times), config=config)
    (block,) = case.blocks
    assert (block.end - block.start, warnings(case)) == (20, [])
    assert [case.clock.short(block.start + n) for n in (9, 10)] == ["Su 01:59", "Su 03:00"]
    assert read_moment(case, "03:05") == block.start + 15
    with pytest.raises(Unreadable, match="does not exist"):
        read_moment(case, "2027-03-28 02:30")


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("Europe/Copenhagen", "2027-03-27"),
        ("Europe/Copenhagen", "2027-11-01"),
        ("Europe/London", "2027-10-30"),
        ("America/New_York", "2027-11-06"),
        ("Australia/Lord_Howe", "2027-04-03"),
        ("America/Santiago", "2027-09-04"),
    ],
)
def test_the_clock_agrees_with_the_zone_and_reads_back_across_a_change(tmp_path, zone, day):
    case = read(tmp_path, blocks=table(f"{day} 12:00|"), config=f"time_zone: {zone}")
    clock, noon = case.clock, case.blocks[0].arrival.at
    instant = datetime.fromisoformat(f"{day} 12:00").replace(tzinfo=ZoneInfo(zone)).astimezone(UTC)
    steps = range(-2 * 86_400, 2 * 86_400, 900)
    for step in steps:
        local = (instant + timedelta(seconds=step)).astimezone(ZoneInfo(zone))
        assert clock.exact(noon + step).startswith(f"{local:%Y-%m-%d %H:%M:%S}")
        assert read_second(case, clock.exact(noon + step)) == clock.to_second(local) == noon + step
    assert len({clock.short((noon + step) // 60) for step in steps}) == len(steps)


def test_a_time_that_spring_skips_is_refused_if_the_zone_is_known(tmp_path):
    blocks = table("2027-03-28 02:30|")
    assert "does not exist" in the_problem(tmp_path, blocks=blocks, config=COPENHAGEN)
    assert spans(read(tmp_path, blocks=blocks)) == ["2027-03-28 02:30|"]


@pytest.mark.parametrize("config", ["", COPENHAGEN])
def test_offsets_order_the_repeated_hour_and_are_written_back(tmp_path, config):
    blocks = table("2027-10-30T21:00+02:00|2027-10-31T02:40+02:00", "2027-10-31T02:10+01:00|")
    case = read(tmp_path, blocks=blocks, config=config)
    first, second = case.blocks
    assert second.start - first.end == 30
    assert spans(case) == ["2027-10-30 21:00|2027-10-31 02:40+02:00", "2027-10-31 02:10+01:00|"]
    assert case.clock.short(first.end) == "Su 02:40 (summer time)"
    assert case.clock.short(second.start) == "Su 02:10 (winter time)"
    for text in ("02:30", "2027-10-31 02:30"):
        with pytest.raises(Unreadable, match="happens twice"):
            read_moment(case, text)
    write_blocks(tmp_path / "blocks.parquet", case)
    typed = pq.read_table(tmp_path / "blocks.parquet").to_pylist()
    assert case.clock.to_second(typed[0]["departure_time"]) == first.departure.at
    assert case.clock.to_second(typed[1]["arrival_time"]) == second.arrival.at
    write_timetable(tmp_path, replace(case, typed_table=""), Plan(()))
    assert read(tmp_path, blocks=tmp_path / "timetable.csv", config=config) == case


def test_the_repeated_hour_needs_offsets_where_the_order_matters(tmp_path):
    lone, other = "2027-10-30 21:00|2027-10-31 02:40", "2027-10-31 02:50|"
    for files in ({"blocks": table(lone, other)}, {"blocks": table(lone), "depot": YARD}):
        hint = problems(tmp_path, **files, config=COPENHAGEN)[0].hint
        assert "2027-10-31 02:40+02:00 or 2027-10-31 02:40+01:00" in hint
    assert warnings(read(tmp_path, blocks=table(lone), config=COPENHAGEN)) == ["clock-change"]
    rows = [f"{name},X,4,2027-10-31 02:50,P1,,,{name}" for name in "ab"]
    two_trains = "\n".join([f"{HEADER},arrival_train", *rows])
    assert problems(tmp_path, blocks=two_trains, config=COPENHAGEN)[0].code == "clock-change"
    assert read(tmp_path, blocks=two_trains.replace(",b", ",a"), config=COPENHAGEN).blocks
    night = COPENHAGEN + "\ndates: {from: 2027-10-30 12:00, to: 2027-10-31 12:00}"
    pattern = table("21:00|02:40", "02:50|07:00")
    assert "a table with dates" in problems(tmp_path, blocks=pattern, config=night)[0].hint
    later = COPENHAGEN + "\ndates: {from: 2027-11-02, to: 2027-11-02}"
    blocks = table(lone, other + "2027-10-31 07:00", "2027-11-02 08:00|")
    assert spans(read(tmp_path, blocks=blocks, config=later)) == ["2027-11-02 08:00|"]


@pytest.mark.parametrize(
    ("times", "config", "text", "hours"),
    [
        ("22:00|30:00", "", "01:00", 25),
        ("22:00|30:00", "", "08:00", 32),
        ("22:00|30:00", "", "18:00", 18),
        ("22:00|06:00", "day_starts: '00:00'", "01:00", 25),
        ("24:30|30:00", "", "01:00", 25),
        ("05:00|30:00", "", "01:00", 25),
        ("00:30|30:00", "", "01:00", 1),
        ("08:00|16:00", "", "01:00", 1),
        ("22:00|30:00", "horizon: {from: '00:00'}", "01:00", 1),
    ],
)
def test_a_time_of_day_beside_hours_is_the_one_in_the_period(tmp_path, times, config, text, hours):
    assert read_moment(read(tmp_path, blocks=table(times), config=config), text) == 60 * hours


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, "23:05:00") for text in ("2305", "23+05", "2305.0")),
        *((text, "23:05:30") for text in ("23:05½", "2305½", "23+05½", "23.05 ½", "23:05:30")),
        ("0005 +1d", "24:05:00"),
        ("5+07¼", "05:07:15"),
        ("Fr 2305", "Fr 23:05:00"),
        ("15/03/2027 23+05½", "2027-03-15 23:05:30"),
        ("20270315T230541", "2027-03-15 23:05:41"),
        ("46461.9622800926", "2027-03-15 23:05:41"),
    ],
)
def test_railway_spellings_keep_their_seconds_only_with_a_layout(tmp_path, text, expected):
    case = read(tmp_path, depot=YARD, blocks=table(f"{text}|"))
    assert case.clock.exact(case.blocks[0].arrival.at) == expected
    assert read_second(case, expected) == case.blocks[0].arrival.at
    plain = read(tmp_path, blocks=table(f"{text}|")).blocks[0].arrival
    assert (plain.time, plain.second) == (case.blocks[0].start, 0)


def test_zeros_that_a_spreadsheet_dropped_are_put_back(tmp_path):
    case = read(tmp_path, blocks=table("14|432", "5|2305"))
    assert spans(case) == ["00:14|04:32", "00:05|23:05"]


@pytest.mark.parametrize("times", ["14|", "0432|14", "2365|", "4805|", "23/05|", "23+5|"])
def test_digits_that_could_mean_two_things_are_refused(tmp_path, times):
    assert the_problem(tmp_path, blocks=table(times)).startswith("bad-time")


def test_a_time_of_day_is_the_one_in_or_near_the_night(tmp_path):
    night = read(tmp_path, blocks=table("2027-01-13 19:00|2027-01-14 07:00"))
    for time, day in [("23:00", 13), ("05:00", 14), ("18:00", 13), ("08:00", 14)]:
        assert read_moment(night, time) == minute(f"2027-01-{day} {time}")
    with pytest.raises(Unreadable, match="more than once"):
        read_moment(night, "13:00")
    longer = read(tmp_path, blocks=table("2027-01-13 19:00|2027-01-14 23:30"))
    with pytest.raises(Unreadable, match="more than once"):
        read_moment(longer, "23:00")
