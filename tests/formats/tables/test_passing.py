"""The table of trains that only pass."""

import pytest

from shuntplan._formats.tables.periods import passing_files, period_files
from tests.formats.files import (
    BLOCKS,
    DEPOT,
    HEADER,
    YARD,
    problems,
    read,
    table,
    the_problem,
    workbook,
)
from tests.formats.tables.test_lists import lists

NIGHT = table("2027-03-15 22:00|2027-03-16 06:00")
COLUMNS = "train,from,to,uses"


def beside(folder, *rows, header=COLUMNS, blocks=NIGHT, name="day"):
    (folder / f"{name}.passing.csv").write_text("\n".join([header, *rows, ""]))
    return {"depot": YARD, "blocks": blocks}


def times(case):
    return [f"{case.clock.exact(t.start)} to {case.clock.exact(t.end)}" for t in case.passing]


@pytest.mark.parametrize(
    "row",
    [
        "2A,2027-03-15 23:59:30,2027-03-16 00:02,P1+J",
        "2A,15/03/2027 23:59:30,00:02,p1 + j",
        "2A,23:59:30,00:02,P1+J",
        "2A,Mo 23:59:30,Tu 00:02,P1+J+P1",
    ],
)
def test_a_train_is_read_on_the_timetables_clock(tmp_path, row):
    case = read(tmp_path, **beside(tmp_path, row))
    assert times(case) == ["2027-03-15 23:59:30 to 2027-03-16 00:02:00"]
    assert (case.passing[0].train, case.passing[0].uses) == ("2A", ("P1", "J"))


def test_own_headers_and_days_apply_as_in_any_table(tmp_path):
    rows = "2A,2300,2302,J,Mo-Tu", "2B,0100,0102,J,WO"
    files = beside(
        tmp_path, *rows, header="Headcode,In,Out,Via,Days run", blocks=table("22:00|30:00")
    )
    config = "columns: {train: Headcode, from: In, to: Out, uses: Via}\n"
    assert "dates: {" in problems(tmp_path, **files, config=config)[0].hint
    case = read(
        tmp_path, **files, config=config + "dates: {from: 2027-03-15 12:00, to: 2027-03-18 12:00}"
    )
    starts = [(train.train, case.clock.short(train.start // 60)) for train in case.passing]
    assert starts == [("2A", "Mo 23:00"), ("2A", "Tu 23:00"), ("2B", "We 01:00")]


def test_a_train_after_midnight_passes_in_the_night(tmp_path):
    case = read(tmp_path, **beside(tmp_path, "2A,01:00,01:02,J", blocks=table("22:00|30:00")))
    assert times(case) == ["25:00:00 to 25:02:00"]


def test_a_train_in_the_repeated_hour_holds_its_way_both_times(tmp_path):
    files = beside(tmp_path, "2A,02:30,02:32,J", blocks=table("2027-10-30 22:00|2027-10-31 06:00"))
    first, second = read(tmp_path, **files, config="time_zone: Europe/Copenhagen").passing
    assert (second.start - first.start, first.end - first.start) == (3600, 120)


def test_it_may_be_a_sheet_or_lie_beside_two_lists(tmp_path):
    rows = [line.split(",") for line in (HEADER, "a,X,4,22:00,P1,30:00,P1")]
    book = tmp_path / "night.xlsx"
    book.write_bytes(workbook(rows, Through=[COLUMNS.split(","), ["2A", "23:00", "23:02", "J"]]))
    pair = lists(tmp_path, "a,X,4,22:00,P1", "a,X,4,30:00,P1")
    beside(tmp_path, "2A,23:00,23:02,J", name="p")
    for blocks in (book, pair):
        assert times(read(tmp_path, depot=YARD, blocks=blocks)) == ["23:00:00 to 23:02:00"]
    assert list(period_files(tmp_path)) == ["night", "p"]
    assert passing_files(pair) == [tmp_path / "p.passing.csv"]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2A,23:00,23:02,P1+J9", "row 2, uses: 'J9' is not a place or junction"),
        ("2A,23:00,23:02,", "row 2, uses: The cell is empty"),
        ("2A,23:00,,J", "row 2, to: The cell is empty"),
        ("2A,23:02,23:00,J", "'23:00' is not after '23:02'"),
        ("2A,2027-03-15 23:00,2027-03-15 23:00,J", "is not after"),
        ("2A,soon,23:00,J", "'soon' is not a time"),
        ("", "Did its export fail?"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, row, expected):
    assert expected in the_problem(tmp_path, **beside(tmp_path, row))


def test_it_is_never_passed_over(tmp_path):
    beside(tmp_path, "2A,23:00,23:02,P1")
    assert "needs-layout" in the_problem(tmp_path, depot=DEPOT, blocks=BLOCKS)
    beside(tmp_path, "2A,23:00,23:02,P1", name="dya")
    (stray,) = period_files(tmp_path)["dya.passing"]
    assert "No period is named 'dya'" in the_problem(tmp_path, depot=YARD, blocks=stray)


@pytest.mark.parametrize("holders", [["arrivals"], ["departures"], ["arrivals", "departures"]])
def test_it_may_be_a_sheet_beside_either_list(tmp_path, holders):
    through = {"Through": [COLUMNS.split(","), ["2A", "23:00", "23:02", "J"]]}
    for side, time in (("arrivals", "22:00"), ("departures", "30:00")):
        rows = [["type", "size", "time", "platform"], ["X", 4, time, "P1"]]
        book = workbook(rows, **(through if side in holders else {}))
        (tmp_path / f"p.{side}.xlsx").write_bytes(book)
    case = read(tmp_path, depot=YARD, blocks=tmp_path / "p.arrivals.xlsx")
    assert times(case) == ["23:00:00 to 23:02:00"]


@pytest.mark.parametrize(
    ("row", "hours"),
    [
        ("2027-03-15 23:00,47:00", 24),
        ("2027-03-15 23:00,00:00 +2d", 25),
        ("Tu 01:00,20:00", 19),
        ("Mo 23:00,Tu 20:00", 21),
    ],
)
def test_a_train_holds_its_parts_for_as_long_as_is_written(tmp_path, row, hours):
    (train,) = read(tmp_path, **beside(tmp_path, f"2A,{row},S1")).passing
    assert train.end - train.start == 3600 * hours


@pytest.mark.parametrize("day", ["2026-03-15", "2027-03-14", "2027-03-16"])
def test_a_table_for_other_dates_is_refused(tmp_path, day):
    problem = the_problem(tmp_path, **beside(tmp_path, f"2A,{day} 23:00,23:02,J"))
    assert f"run from {day} 23:00 to {day} 23:02, and so none in the period" in problem


@pytest.mark.parametrize("starts", [("14 23", "16 23"), ("15 19",)])
def test_a_period_may_be_quiet_in_a_longer_table_or_between_daytime_trains(tmp_path, starts):
    rows = (f"2A,2027-03-{start}:00,2027-03-{start}:02,J" for start in starts)
    assert read(tmp_path, **beside(tmp_path, *rows)).passing == ()
