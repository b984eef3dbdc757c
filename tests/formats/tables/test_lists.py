"""Two lists, own headers, and patterns that `dates` and `days` lay on a calendar."""

from collections import Counter
from pathlib import Path
from random import Random

import pytest

from shuntplan._formats.tables.periods import period_files
from shuntplan._formats.tables.spelled import write_timetable
from shuntplan.model.plan import Plan
from tests.formats.files import (
    DEPOT,
    HEADER,
    YARD,
    problems,
    read,
    spans,
    the_problem,
    workbook,
)

DATA = Path(__file__).parents[1] / "data"
EASTFIELD = {"depot": DATA / "eastfield.yaml", "blocks": DATA / "diagrams.xlsx"}
NIGHT = "dates: {from: 2027-01-12 12:00, to: 2027-01-13 12:00}"
WEEK = "dates: {from: 2027-01-11 12:00, to: 2027-01-16 12:00}"
COLUMNS = "block,type,size,time,platform"


def lists(folder, arrivals, departures, header=COLUMNS):
    """Rows are separated by spaces."""
    for side, rows in (("arrivals", arrivals), ("departures", departures)):
        (folder / f"p.{side}.csv").write_text("\n".join([header, *rows.split(), ""]))
    return folder / "p.arrivals.csv"


def visits(case):
    return dict(zip(case.by_name, spans(case), strict=True))


@pytest.fixture
def own_headers(tmp_path):
    """The setting that the error prints."""
    message = the_problem(tmp_path, **EASTFIELD)
    return message[message.index("columns: {") :]


def test_an_operators_workbook_is_read_with_the_printed_setting(tmp_path, own_headers):
    night = read(tmp_path, **EASTFIELD, config=own_headers, overrides=NIGHT)
    assert (len(night.blocks), night.warnings, night.settings.matching) == (25, (), "fixed")
    assert all(block.arrival and block.departure for block in night.blocks)
    assert visits(night)["EF114"] == "2027-01-13 01:20|2027-01-13 07:15"
    assert (night.by_name["EF102"].arrival.train, night.by_name["EF201"].size) == ("5A61", 8)
    week = visits(read(tmp_path, **EASTFIELD, config=own_headers, overrides=WEEK))
    assert len(week) == 4 * 25 + 19
    assert week["EF301@Th"] == "2027-01-14 21:15|2027-01-15 05:02"
    assert week["EF301@Fr"] == "2027-01-15 23:40|"


def test_standing_places_the_units_of_the_first_morning(tmp_path):
    blocks = lists(tmp_path, "a,X,4,20:00,P1", "a,X,4,07:00,P1 b,Y,2,06:00,P1")
    span = "dates: {from: 2027-01-11, to: 2027-01-11}\n"
    assert "standing: {b: TRACK}" in str(problems(tmp_path, blocks=blocks, overrides=span)[0])
    setting = span + "standing: {a: s1, b: S1}"
    case = read(tmp_path, blocks=blocks, overrides=setting)
    assert [(b.name, b.size, b.start_track, b.end % 1440) for b in case.blocks[:2]] == [
        ("a@start", 4, "S1", 420),
        ("b", 2, "S1", 360),
    ]
    write_timetable(tmp_path, case, Plan(()))
    assert read(tmp_path, blocks=tmp_path / "timetable.csv", overrides=setting) == case
    for old, new, code in [("b:", "c:", "unknown-block"), ("s1", "S9", "unknown-track")]:
        assert code in the_problem(tmp_path, blocks=blocks, overrides=setting.replace(old, new))


def test_standing_refuses_a_block_that_has_yet_to_arrive(tmp_path):
    assert "arrives-and-stands" in the_problem(tmp_path, overrides="standing: {a: S1}")


def test_a_misspelt_header_in_the_setting_is_refused(tmp_path, own_headers):
    slip = own_headers.replace("Diagram", "Diagramm")
    message = the_problem(tmp_path, **EASTFIELD, config=slip, overrides=NIGHT)
    assert "Did you mean 'Diagram'?" in message
    assert read(tmp_path, config=slip).warnings == ()


def test_the_rematched_table_reads_back_under_the_same_settings(tmp_path, own_headers):
    files = EASTFIELD | {"config": own_headers, "overrides": WEEK}
    case = read(tmp_path, **files)
    write_timetable(tmp_path, case, Plan(()))
    assert read(tmp_path, **files | {"blocks": tmp_path / "timetable.csv"}) == case


def test_days_that_cannot_be_applied_must_not_matter(tmp_path):
    blocks = f"{HEADER},Days\na,X,4,08:00,P1,,,SX\nb,X,4,09:00,P1,,,SO\n"
    assert "dates: {from:" in the_problem(tmp_path, blocks=blocks)
    assert len(read(tmp_path, blocks=blocks.replace("SO", "Mo-Fr")).blocks) == 2
    dated = f"{HEADER},Days\na,X,4,2027-01-12 20:00,P1,,,FO\n"
    for setting in ("", NIGHT):
        assert "for Tu, not 'FO'" in the_problem(tmp_path, blocks=dated, config=setting)
        assert read(tmp_path, blocks=dated.replace("FO", "Tue"), config=setting).blocks


@pytest.mark.parametrize("header", ["Days run", "Running days", "Days (codes)", "Pattern"])
def test_days_are_never_passed_over_for_their_header(tmp_path, header):
    blocks = f"{HEADER},{header}\na,X,4,20:00,P1,06:00,P1,SX\nb,X,4,21:00,P1,07:00,P1,SO\n"
    config = ""
    if header == "Pattern":
        assert "holds days" in the_problem(tmp_path, blocks=blocks, overrides=NIGHT)
        config = "columns: {days: Pattern}"
    assert list(read(tmp_path, blocks=blocks, config=config, overrides=NIGHT).by_name) == ["a"]


def test_dates_that_hold_no_row_and_a_list_with_none_must_be_meant(tmp_path):
    for files in ({"overrides": NIGHT}, {"blocks": lists(tmp_path, "a,X,4,08:00,P1", "")}):
        assert "empty_period: true" in the_problem(tmp_path, **files)


@pytest.mark.parametrize("departure", ["2027-01-13 06:00,P1", "2027-01-20 06:00,P1", ","])
def test_a_block_that_came_before_the_dates_needs_a_track(tmp_path, departure):
    blocks = f"{HEADER}\na,X,4,2027-01-12 11:00,P1,{departure}\nb,X,4,2027-01-12 20:00,P1,,\n"
    assert "standing: {a: TRACK}" in the_problem(tmp_path, blocks=blocks, config=NIGHT)
    case = read(tmp_path, blocks=blocks, config=NIGHT, overrides="standing: {a: S2}")
    assert [(b.name, b.start_track) for b in case.blocks] == [("a", "S2"), ("b", None)]
    assert bool(case.blocks[0].departure) == departure.startswith("2027-01-13")


@pytest.mark.parametrize(
    ("came", "went"),
    [
        ("a,X,4,20:00,P1,MO b,X,4,21:00,P1,", "a,X,4,06:00,P1,FO b,X,4,07:00,P1,"),
        (
            "a,X,4,2027-01-09T20:00,P1, z,X,4,2027-01-09T21:00,P1, b,X,4,2027-01-12T21:00,P1,",
            "z,X,4,2027-01-10T06:00,P1, b,X,4,2027-01-13T07:00,P1,",
        ),
    ],
)
def test_a_listed_unit_that_stands_all_through_the_dates_needs_a_track(tmp_path, came, went):
    blocks = lists(tmp_path, came, went, f"{COLUMNS},days")
    assert "standing: {a: TRACK}" in the_problem(tmp_path, blocks=blocks, config=NIGHT)
    case = read(tmp_path, blocks=blocks, config=NIGHT, overrides="standing: {a: S2}")
    assert visits(case) == {"a": "|", "b": "2027-01-12 21:00|2027-01-13 07:00"}


def test_names_pair_first_and_the_rest_is_free(tmp_path):
    blocks = lists(
        tmp_path,
        "a,X,4,08:00,P1 ,X,4,08:30,P1 a,X,4,12:00,P1 b,Y,4,09:00,P2",
        "a,X,4,10:00,P1 a,X,4,15:00,P1 z,X,4,13:00,P1",
    )
    case = read(tmp_path, blocks=blocks)
    assert visits(case) == {
        "a@0800": "08:00|10:00",
        "A0830": "08:30|13:00",
        "b": "09:00|",
        "a@1200": "12:00|15:00",
    }
    assert [block.locked for block in case.blocks] == [True, False, False, True]
    assert (case.settings.matching, case.settings.weights.exchange) == ("free", 0)
    assert read(tmp_path, blocks=tmp_path / "p.departures.csv") == case
    chosen = read(tmp_path, blocks=blocks, overrides="matching: free")
    assert not any(block.locked for block in chosen.blocks)
    assert "'z' at 13:00 names a unit" in the_problem(
        tmp_path, blocks=blocks, config="matching: fixed"
    )


@pytest.mark.parametrize("depot", [DEPOT, YARD])
@pytest.mark.parametrize("seed", range(8))
def test_random_lists_lose_no_event_and_leave_no_unit_early(tmp_path, depot, seed):
    rng = Random(seed)
    units = [(rng.choice(["", "a", "b"]), rng.choice("XY"), rng.randrange(24)) for _ in range(12)]
    came = [(name and name + kind, kind, hour) for name, kind, hour in units]
    went = [(name, kind, hour + rng.randrange(9)) for name, kind, hour in came[:9]]
    rows = (" ".join(f"{n},{k},4,{h}:00,P1" for n, k, h in side) for side in (came, went))
    blocks = read(tmp_path, depot=depot, blocks=lists(tmp_path, *rows)).blocks
    assert Counter((b.type, b.start // 60) for b in blocks) == Counter(row[1:] for row in came)
    left = [block for block in blocks if block.departure]
    assert Counter((b.type, b.end // 60) for b in left) == Counter(row[1:] for row in went)


def test_lists_carry_what_a_layout_needs(tmp_path):
    header = f"{COLUMNS},train,position,tasks,start_track"
    blocks = lists(
        tmp_path,
        "a,X,4,2305½,P1,5A1,2,clean:15, ,X,4,2305½,P1,5A1,1,,",
        "a,X,4,30:00,P2,5A2,1,wash:9, s,Y,4,29:00,P1,,,,S2",
        header,
    )
    s, a, other = read(tmp_path, depot=YARD, blocks=blocks).blocks
    assert (s.name, s.start_track, s.end, other.name) == ("s", "S2", 29 * 60, "5A1")
    assert ([task.name for task in a.tasks], a.arrival.second) == (["clean", "wash"], 30)


@pytest.mark.parametrize(
    ("departures", "expected"),
    [
        ("a,X,4,07:00,P1", "departures.csv, row 2: The departure of 'a' at 07:00 has no unit"),
        (",Y,4,09:00,P1", "none of type 'Y' and size 4"),
        ("a,X,8,09:00,P1", "departs as X of size 8, but is X of size 4"),
        ("a,X,4,09:00,P9", "departures.csv, row 2, platform: 'P9' is not a platform"),
        ("a,X,4,,P1", "row 2, time: The time is empty, but platform is 'P1'"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, departures, expected):
    assert expected in the_problem(tmp_path, blocks=lists(tmp_path, "a,X,4,08:00,P1", departures))


def test_a_pair_is_one_period_and_needs_both_files(tmp_path):
    blocks = lists(tmp_path, "a,X,4,08:00,P1", "")
    assert period_files(tmp_path) == {"p": [blocks]}
    (tmp_path / "p.departures.csv").unlink()
    assert "p.departures.csv, is missing" in the_problem(tmp_path, blocks=blocks)
    blocks.write_text(f"{HEADER}\na,X,4,08:00,P1,,\n")
    assert spans(read(tmp_path, blocks=blocks)) == ["08:00|"]


def test_blocks_tables_that_are_named_like_lists_are_periods_of_their_own(tmp_path):
    (folder := tmp_path / "yard").mkdir()
    first = lists(folder, "a,X,4,08:00,P1,,", "b,X,4,09:00,P1,,", HEADER)
    second = folder / "p.departures.csv"
    assert period_files(folder) == {"p.arrivals": [first], "p.departures": [second]}
    assert visits(read(tmp_path, blocks=first)) == {"a": "08:00|"}
    second.write_text(f"{COLUMNS}\na,X,4,09:00,P1\n")
    assert visits(read(tmp_path, blocks=first)) == {"a": "08:00|"}
    assert "p.arrivals.csv, is a blocks table" in the_problem(tmp_path, blocks=second)


def test_sheets_are_found_by_name_or_by_the_setting(tmp_path):
    came, went = ([COLUMNS.split(","), ["a", "X", 4, time, "P1"]] for time in (830, 1745))
    assert spans(read(tmp_path, blocks=workbook(Vertrek=went, Aankomst=came))) == ["08:30|17:45"]
    book = workbook(went, came)
    for setting in ("{arrivals: Sheet 1, departures: Sheet 0}", "[sheet 1, sheet 0]"):
        assert spans(read(tmp_path, blocks=book, config=f"sheets: {setting}")) == ["08:30|17:45"]
    assert "sheets: {" in the_problem(tmp_path, blocks=book)
    assert "no sheet 'In'" in the_problem(tmp_path, blocks=book, config="sheets: [In, Sheet 0]")
    whole = [HEADER.split(","), ["z", "X", 4, "08:00", "P1"]]
    book = workbook(whole, Arrivals=came, Departures=went)
    assert list(read(tmp_path, blocks=book).by_name) == ["z"]


def test_a_blocks_table_has_its_own_headers_and_days_too(tmp_path):
    blocks = "Unit;Block;Class;Cars;In;Road;Out;Runs\nu;7;X;4;23:00;P1;06:00;Mo-Tu,Fr\n"
    columns = (
        "columns: {block: Unit, type: Class, size: Cars, arrival_time: In, departure_time: Out, "
        "arrival_platform: Road, departure_platform: Road, days: Runs}"
    )
    span = "dates: {from: 11/01/2027, to: 15/01/2027}"
    assert visits(read(tmp_path, blocks=blocks, config=columns, overrides=span)) == {
        "u@Mo": "2027-01-11 23:00|2027-01-12 06:00",
        "u@Tu": "2027-01-12 23:00|2027-01-13 06:00",
        "u@Fr": "2027-01-15 23:00|",
    }
    span = "dates: {from: 2027-01-12, to: 2027-01-12}"
    case = read(tmp_path, blocks=blocks, config=columns, overrides=span + "\nstanding: {u: S1}")
    assert spans(case) == ["|2027-01-12 06:00", "2027-01-12 23:00|"]


def test_a_weekly_pattern_is_laid_on_dates_and_a_span_excludes_its_end(tmp_path):
    blocks = f"{HEADER},start_track\na,X,4,Su 12:00,P1,Mo 06:00,P1,\ns,X,4,,,Tu 05:00,P1,S1\n"
    span = "dates: {from: 2027-01-10 12:00, to: 2027-01-24 12:00}"
    assert visits(read(tmp_path, blocks=blocks, config=span)) == {
        "s": "|2027-01-12 05:00",
        "a@01-10": "2027-01-10 12:00|2027-01-11 06:00",
        "a@01-17": "2027-01-17 12:00|2027-01-18 06:00",
    }


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("dates: {from: 2027-01-11}", "needs both from and to"),
        ("dates: {from: '12:00', to: 2027-01-11}", "has no date"),
        ("dates: {from: 2027-01-12, to: 2027-01-11}", "not after"),
        ("dates: {from: 01/02/2027, to: 2027-03-11}", "date_order"),
        ("dates: {from: 2027-01-12, to: 2072-01-12}", "limit of 400 days"),
        ("columns: {tiem: Arr}", "Did you mean 'time'?"),
        ("columns: Arr", "Expected keys with values"),
        ("carry_from: ../other", "not the name of a period"),
    ],
)
def test_a_bad_setting_gives_one_message(tmp_path, setting, expected):
    (problem,) = problems(tmp_path, overrides=setting)
    assert expected in str(problem)


def test_one_period_is_found_without_opening_the_others(tmp_path):
    for name in ("a.arrivals", "a.departures", "a.passing", "b.arrivals", "b.departures"):
        (tmp_path / f"{name}.csv").write_text("type,size,time,platform\n")
    assert period_files(tmp_path, "a") == {"a": [tmp_path / "a.arrivals.csv"]}
    assert list(period_files(tmp_path)) == ["a", "b"]
