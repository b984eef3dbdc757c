"""How the units that `carry_from` gives meet the rows of the next period."""

import pytest

from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._formats.case import read_case
from shuntplan._formats.tables.spelled import write_timetable
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.problems import InputError
from tests.formats.files import HEADER, read, write
from tests.formats.tables.test_lists import lists


@pytest.fixture
def following(tmp_path):
    """Reads a period after one that left a, then b@Fr, on S1, and c on S2."""
    rows = "a,X,4,20:00,P1,,\nb@Fr,X,4,21:00,P1,,\nc,Y,4,22:00,P1,,\n"
    before = read(tmp_path, blocks=f"{HEADER}\n{rows}")
    places = zip(before.blocks, ("S1", "S1", "S2"), strict=True)
    plan = Plan(tuple(Stay(block.name, place, block.start, block.end) for block, place in places))
    store_accepted(before, plan, tmp_path / "before.yaml")

    def read_next(blocks):
        files = write(tmp_path, blocks=blocks, overrides="carry_from: before")
        return read_case(**files, accepted_folder=tmp_path)

    return read_next


def stock(case):
    return [(b.name, b.start_track, case.clock.text(b.end)) for b in case.blocks]


def test_departures_take_carried_units_by_name_and_then_by_type(tmp_path, following):
    case = following(lists(tmp_path, "c,Y,4,20:00,P1", "a,X,4,07:00,P1 ,X,4,06:00,P1"))
    assert stock(case) == [
        ("a", "S1", "07:00"),
        ("b", "S1", "06:00"),
        ("c@start", "S2", ""),
        ("c", None, ""),
    ]
    write_timetable(tmp_path, case, Plan(()))
    assert following(tmp_path / "timetable.csv").blocks == case.blocks


def test_a_blocks_table_may_leave_the_start_track_to_it(following):
    case = following(f"{HEADER},start_track\nb,X,4,,,06:00,P1,\na,X,4,,,07:00,P1,S1\n")
    assert stock(case) == [("a", "S1", "07:00"), ("b", "S1", "06:00"), ("c", "S2", "")]
    with pytest.raises(InputError, match="left standing at the start"):
        following(f"{HEADER}\nd,Z,4,,,06:00,P1\n")


def test_a_row_may_not_put_a_carried_unit_elsewhere(following):
    with pytest.raises(InputError, match="on S2 by this row, but on S1 by carry_from"):
        following(f"{HEADER},start_track\na,X,4,,,07:00,P1,S2\n")
