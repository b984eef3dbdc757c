"""Units that keep their numbers, and the allocation sheet with a row for each spell in service."""

from datetime import date, time
from itertools import pairwise
from random import Random

import pytest

from shuntplan._formats.tables.spelled import write_timetable
from shuntplan.model.plan import Plan
from tests.formats.files import HEADER, problems, read, spans, the_problem, workbook
from tests.formats.tables.test_lists import COLUMNS, lists, visits

DEPOT = """\
platforms: {P1: {length: 12, line: A}}
tracks: {S1: {capacity: 12}, S2: {capacity: 12}}
layout: {J: {A: [P1.B], B: [S1.A, S2.A]}}
facilities: {shed: {tracks: [S1], tasks: [clean]}}
"""
SHEET = """\
Date,Unit,Class,Length,Diagram,Off depot,Headcode out,On depot,Headcode in,Tasks
13/01/2027,U1,X,4,D1,05:00,5A1,21:00,5B1,
13/01/2027,U2,X,4,D2,06:00,5A2,00:30,5B2,
14/01/2027,U1,X,4,D2,06:00,5A2,22:00,5B2,clean 30
14/01/2027,U2,X,4,D1,05:00,5A1,21:00,5B1,
"""
STANDING = "standing: {U1: S1, U2: S2}\n"
UNITS = "unit,type,size,time,platform"


def work(case):
    """Each visit as the unit, and the diagrams that it comes from and goes to."""
    return {b.name: (b.unit, b.arrival_diagram, b.departure_diagram) for b in case.blocks}


def test_an_allocation_sheet_is_read_as_planners_keep_it(tmp_path):
    case = read(tmp_path, depot=DEPOT, blocks=SHEET, overrides=STANDING)
    assert visits(case) == {
        "U1@start": "|2027-01-13 05:00",
        "U2@start": "|2027-01-13 06:00",
        "U1@We": "2027-01-13 21:00|2027-01-14 06:00",
        "U2@Th": "2027-01-14 00:30|2027-01-14 05:00",
        "U2@Th.2": "2027-01-14 21:00|",
        "U1@Th": "2027-01-14 22:00|",
    }
    night = case.by_name["U1@We"]
    assert (work(case)["U1@We"], night.arrival.train, night.departure.train) == (
        ("U1", "D1", "D2"),
        "5B1",
        "5A2",
    )
    assert [block.name for block in case.blocks if block.tasks] == ["U1@Th"]
    write_timetable(tmp_path, case, Plan(()))
    again = read(tmp_path, depot=DEPOT, blocks=tmp_path / "timetable.csv", overrides=STANDING)
    assert (visits(again), again.by_name["U2@Th.2"].unit) == (visits(case), "U2")


def test_spells_may_be_cells_of_a_workbook_or_a_pattern_and_may_name_platforms(tmp_path):
    header = [
        "unit",
        "type",
        "size",
        "off_time",
        "on_time",
        "platform",
        "on_platform",
        "start_track",
    ]
    row = ["U1", "X", 4, time(5), time(0, 30), "P1", "P2", "S1"]
    dated = workbook([[*header, "date"], [*row, date(2027, 1, 13)]])
    span = "dates: {from: 2027-01-13 03:00, to: 2027-01-14 03:00}"
    for case in (
        read(tmp_path, blocks=dated),
        read(tmp_path, blocks=workbook([header, row]), config=span),
    ):
        assert spans(case) == ["|2027-01-13 05:00", "2027-01-14 00:30|"]
        assert [block.events[0].platform for block in case.blocks] == ["P1", "P2"]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (
            "14/01/2027,U1",
            "14/01/2027,u1",
            "row 4: The departure of 'u1' at 2027-01-14 06:00 names",
        ),
        ("14/01/2027,U1", "14/01/2027,u1", "Did you mean 'U1'?"),
        ("D2,06:00,5A2,22", "D2,,5A2,22", "row 4: Unit 'U1' is in the yard twice"),
        ("00:30", "05:30", "row 5: The departure of 'U2' at 2027-01-14 05:00 names a unit"),
        ("00:30", "06:00", "row 3, On depot: The unit is back at '06:00'"),
        ("00:30", "late", "row 3, On depot: 'late' is not a time"),
        ("14/01/2027,U1", ",U1", "row 4, date: The cell is empty"),
        ("14/01/2027,U1", "next,U1", "row 4, date: 'next' is not a date"),
        ("U1,X,4,D2", "U1,X,8,D2", "'U1' departs as X of size 8"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, old, new, expected):
    blocks = SHEET.replace(old, new, 1)
    assert expected in the_problem(tmp_path, depot=DEPOT, blocks=blocks, overrides=STANDING)


def test_a_date_column_gives_the_day_in_lists_and_in_a_blocks_table(tmp_path):
    came = "2027-01-11,a,X,4,21:00,P1 2027-01-12,b,X,4,22:00,P1"
    went = "2027-01-12,a,X,4,05:00,P1 2027-01-13,b,X,4,06:00,P1"
    whole = f"Date,{HEADER}\n11 Jan 2027,a,X,4,2100,P1,500,P1\n46399,b,X,4,2200,P1,30:00,P1\n"
    for blocks in (lists(tmp_path, came, went, f"Date,{COLUMNS}"), whole):
        assert spans(read(tmp_path, blocks=blocks, config="day_starts: '12:00'")) == [
            "2027-01-11 21:00|2027-01-12 05:00",
            "2027-01-12 22:00|2027-01-13 06:00",
        ]


def test_units_pair_and_block_holds_the_diagram(tmp_path):
    came, went = "1,X,4,20:00,P1,D1 2,X,4,21:00,P1,D2", "1,X,4,29:00,P1,D2 2,X,4,30:00,P1,D1"
    case = read(tmp_path, blocks=lists(tmp_path, came, went, f"{UNITS},block"))
    assert work(case) == {"1": ("1", "D1", "D2"), "2": ("2", "D2", "D1")}


def test_a_blocks_table_keeps_its_names_beside_units_if_they_are_unique(tmp_path):
    blocks = f"{HEADER},unit\na,X,4,08:00,P1,09:00,P1,7\nb,X,4,10:00,P1,11:00,P1,7\n"
    assert list(read(tmp_path, blocks=blocks).by_name) == ["a", "b"]
    assert list(read(tmp_path, blocks=blocks.replace("\nb,", "\na,")).by_name) == [
        "7@0800",
        "7@1000",
    ]
    assert "row 3: Unit '7' is in the yard twice" in the_problem(
        tmp_path, blocks=blocks.replace("10:00", "08:30")
    )
    free = read(tmp_path, blocks=blocks, config="matching: free")
    assert [block.locked for block in free.blocks] == [True, False]


def test_a_name_in_block_is_a_unit_unless_the_pairing_is_open(tmp_path):
    blocks = lists(tmp_path, "a,X,4,08:00,P1 a,X,4,12:00,P1", "a,X,4,15:00,P1")
    assert "row 3: Unit 'a' is in the yard twice" in the_problem(tmp_path, blocks=blocks)
    assert len(read(tmp_path, blocks=blocks, config="matching: free").blocks) == 2


def test_a_departure_with_no_number_takes_the_unit_that_must_come_back(tmp_path):
    came = "1,X,4,08:00,P1 2,X,4,09:00,P1 1,X,4,12:00,P1"
    case = read(tmp_path, blocks=lists(tmp_path, came, ",X,4,10:00,P1", UNITS))
    assert [(block.unit, block.locked) for block in case.blocks if block.departure] == [("1", True)]


def test_after_a_swap_each_unit_has_the_others_rows(tmp_path):
    swap = STANDING + "swap: [{units: [U1, U2], from: 2027-01-14 05:00}]"
    case = read(tmp_path, depot=DEPOT, blocks=SHEET, overrides=swap)
    assert work(case)["U1@We"] == ("U1", "D1", "D1")
    assert [(b.unit, b.arrival_diagram, bool(b.tasks)) for b in case.blocks[-2:]] == [
        ("U1", "D1", False),
        ("U2", "D2", True),
    ]


def test_a_spare_may_be_swapped_in_and_a_blocks_table_may_be_swapped(tmp_path):
    swap = "standing: {U1: S1, U2: S2, U3: S2}\nswap: [{units: [U1, U3], from: 2027-01-14 05:00}]"
    sheet = SHEET + "14/01/2027,U3,X,4,Spare,,,,,\n15/01/2027,U2,X,4,Spare,,,,,\n"
    assert "standing: {U3: TRACK}" in the_problem(
        tmp_path, depot=DEPOT, blocks=sheet, config=STANDING
    )
    case = read(tmp_path, depot=DEPOT, blocks=sheet, overrides=swap)
    assert (visits(case)["U1"], visits(case)["U3"]) == ("2027-01-13 21:00|", "2027-01-14 22:00|")
    blocks = f"{HEADER}\na,X,4,20:00,P1,29:00,P1\nb,X,4,21:00,P1,30:00,P1\n"
    case = read(tmp_path, blocks=blocks, overrides="swap: [{units: [a, b], from: '04:00'}]")
    assert visits(case) == {"a": "20:00|30:00", "b": "21:00|29:00"}


@pytest.mark.parametrize(
    ("swap", "expected"),
    [
        ("{units: [U1, U9], from: 2027-01-14 05:00}", "No unit of the timetable is named 'U9'"),
        ("{units: [U1], from: 2027-01-14 05:00}", "between two units"),
        ("{units: [U1, U1], from: 2027-01-14 05:00}", "between two units"),
        ("{units: [U1, U2]}", "'from' is missing"),
        ("{units: [U1, U2], from: 2027-01-14 05:30}", "'U2' at 2027-01-14 06:00 names a unit"),
    ],
)
def test_a_swap_that_cannot_be_is_refused(tmp_path, swap, expected):
    found = problems(tmp_path, depot=DEPOT, blocks=SHEET, overrides=f"{STANDING}swap: [{swap}]")
    assert expected in str(found[0])


@pytest.mark.parametrize("seed", range(6))
def test_swaps_lose_no_event_and_keep_each_unit_in_one_place(tmp_path, seed):
    rng, units = Random(seed), ["U1", "U2", "U3"]
    rows = ["date,unit,type,size,off_time,on_time,off_train,on_train"]
    for day in range(11, 16):
        for unit in units:
            spell = f"0{rng.randrange(5, 9)}:00,{rng.randrange(18, 23)}:00"
            rows.append(f"2027-01-{day},{unit},X,4,{spell},{unit}{day},{unit}{day}")
    swaps = (
        f"{{units: {rng.sample(units, 2)}, from: 2027-01-{rng.randrange(11, 16)} 0{n}:00}}"
        for n in range(4)
    )
    setting = f"standing: {{U1: S1, U2: S1, U3: S2}}\nswap: [{', '.join(swaps)}]"
    blocks = read(tmp_path, depot=DEPOT, blocks="\n".join(rows), overrides=setting).blocks
    assert len({block.departure.train for block in blocks if block.departure}) == 15
    for unit in units:
        own = [block for block in blocks if block.unit == unit]
        assert len(own) == 6
        assert all(a.departure.train == b.arrival.train for a, b in pairwise(own))


def test_a_pin_names_a_unit_by_its_number_where_its_time_tells_the_visit(tmp_path):
    files = {"depot": DEPOT, "blocks": SHEET}
    pins = "moves: [{block: U1, at: 2027-01-13 23:00}]\n"
    pins += "tasks: [{block: U1, task: clean, at: 2027-01-14 23:00}]"
    case = read(tmp_path, **files, overrides=STANDING + pins)
    assert (case.pins.moves[0].block, case.pins.tasks[0].block) == ("U1@We", "U1@Th")
    problem = the_problem(tmp_path, **files, overrides=STANDING + "park: {U1: S1}")
    assert problem.endswith("Name one of U1@start, U1@We, U1@Th.")


def test_each_time_may_have_a_date_of_its_own(tmp_path):
    rows = f"{HEADER},Arrival date,Departure date\na,X,4,20:00,P1,22:00,P1,2027-03-01,2027-03-03"
    assert spans(read(tmp_path, blocks=rows)) == ["2027-03-01 20:00|2027-03-03 22:00"]


@pytest.mark.parametrize(
    ("header", "days", "column"),
    [("Service date", ("2027-03-01", "2027-03-02"), "date"), ("Weekday", ("Mo", "Sa"), "days")],
)
def test_days_in_an_unread_column_do_not_become_one_night(tmp_path, header, days, column):
    rows = "\n".join([f"{HEADER},{header}", *(f"{d},X,4,20:00,P1,22:00,P1,{d}" for d in days)])
    assert f"Set columns: {{{column}: '{header}'}}" in the_problem(tmp_path, blocks=rows)
    assert len(read(tmp_path, blocks=rows, overrides=f"columns: {{{column}: []}}").blocks) == 2


def test_a_row_that_stops_early_is_refused_at_a_depot_with_one_platform_too(tmp_path):
    rows = f"{HEADER}\na,X,4,20:00,P1,"
    assert the_problem(tmp_path, depot=DEPOT, blocks=rows).startswith("short-row")
