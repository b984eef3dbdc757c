"""What the stage writes, timetable.csv, and reading a plan."""

from datetime import datetime, timedelta
from decimal import Decimal

import pyarrow.parquet as pq
import pytest

from shuntplan._formats import handoff
from shuntplan._formats.case import read_case
from shuntplan._formats.tables.spelled import write_timetable
from shuntplan._formats.tables.stays import read_plan
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.problems import InputError
from shuntplan.model.timetable import rematch
from shuntplan.parse import run
from tests.formats.files import FORMAT_1, read, table, workbook, write
from tests.formats.tables.test_blocks import ROWS


def test_the_stage_hands_on_the_case_and_a_typed_table(tmp_path):
    files = write(tmp_path, overrides="moves: [{block: a, at: early}]\nseed: 3", accepted=FORMAT_1)
    run(**files, folder=tmp_path)
    assert handoff.load(tmp_path, Case) == read_case(**files)
    row = pq.read_table(tmp_path / "blocks.parquet").to_pylist()[0]
    assert (row["block"], row["size"], row["arrival_time"]) == (
        "a",
        Decimal(4),
        datetime(2027, 3, 15, 8),
    )


def test_without_dates_the_table_holds_durations(tmp_path):
    run(**write(tmp_path, blocks=table("|29:10")), folder=tmp_path)
    (row,) = pq.read_table(tmp_path / "blocks.parquet").to_pylist()
    assert (row["arrival_time"], row["departure_time"]) == (None, timedelta(minutes=1750))


def rematched(folder, exchange, **files):
    """The text of timetable.csv, once it has read back as the rematched blocks."""
    run(**write(folder, **files), folder=folder)
    case, departures = handoff.load(folder, Case), dict([exchange, exchange[::-1]])
    write_timetable(folder, case, Plan((), departures=departures))
    again = read(folder, **files | {"blocks": folder / "timetable.csv"})
    assert again.blocks == rematch(case.blocks, departures)
    return (folder / "timetable.csv").read_text(encoding="utf-8")


def test_the_rematched_table_keeps_the_planners_spelling(tmp_path):
    header = "Block;Type;Size;Arrival time;Arrival platform;Note;"
    header += "Departure time;Departure platform;Attached\n"
    first, second = "a;X;4,5;15.3.2027 8.00;p1;Køge;", "b;X;4,5;15.3.2027 9.00;P1;;"
    blocks = f"Title\n{header}{first}15.3.2027 15.00;p2;ja\n{second};;\n".encode("cp1252")
    expected = f"\ufeff{header}{first};;\n{second}15.3.2027 15.00;p2;ja\n"
    assert rematched(tmp_path, ("a", "b"), blocks=blocks) == expected


def test_a_workbook_is_rematched_as_plain_csv(tmp_path):
    rows = [[cell.replace("2027-03-15", "15 March 2027") for cell in row] for row in ROWS]
    text = rematched(tmp_path, ("7", "8"), blocks=workbook(rows))
    assert "8,Løb,0.125,2027-03-15 10:00,P2,2027-03-16 00:00,P2,no," in text


def test_a_time_with_no_day_keeps_its_day_in_another_row(tmp_path):
    blocks = table("|12:00", "08:00|06:00")
    assert "30:00" in rematched(tmp_path, ("0", "1"), blocks=blocks, config="day_starts: 04:00")


def test_a_case_that_came_from_no_file_gets_a_plain_table(tmp_path):
    case = read(tmp_path)
    write_timetable(tmp_path, case, Plan((), departures={"a": "b", "b": "a"}))
    assert read(tmp_path, blocks=tmp_path / "timetable.csv").blocks[0].end == case.blocks[1].end


def test_a_hand_made_plan_is_read_in_any_order_and_spelling(tmp_path):
    case = read(
        tmp_path, blocks=table("|2027-03-04 15:00", "2027-03-04 09:00|", "2027-03-04 10:00|")
    )
    text = "My plan\nBlock;Place;From;To;Enter\n1;s2;12.30;;b\n2\n"
    text += "1;S1;04/03/2027 9:00;12:30\n0;S1;;Th 15:00\n"
    (tmp_path / "stays.csv").write_text(text, encoding="utf-16")
    nine = case.blocks[1].start
    stays = (
        Stay("0", "S1", ALWAYS, nine + 360),
        Stay("1", "S1", nine, nine + 210),
        Stay("1", "S2", nine + 210, FOREVER, "B"),
    )
    assert read_plan(case, tmp_path / "stays.csv") == Plan(stays, ("2",))


def test_all_that_is_unreadable_in_a_plan_comes_at_once(tmp_path):
    (tmp_path / "stays.csv").write_text("block,place,from,to,leave\nz,S1,,,\na,S9,noon,,C\n")
    with pytest.raises(InputError) as refusal:
        read_plan(read(tmp_path), tmp_path / "stays.csv")
    assert [(problem.code, problem.where) for problem in refusal.value.problems] == [
        ("unknown-block", "row 2"),
        ("unknown-place", "row 3, place"),
        ("bad-time", "row 3, from"),
        ("bad-end", "row 3, leave"),
    ]
