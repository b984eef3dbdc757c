"""The blocks table, however it was saved, gives the blocks of the clean file."""

import csv
import io
import zipfile
from datetime import datetime, time, timedelta
from decimal import Decimal

import pytest

from shuntplan._formats.tables.periods import period_files
from shuntplan._formats.tables.spelled import write_timetable
from shuntplan.model.plan import Plan
from tests.formats.files import (
    BLOCKS,
    HEADER,
    problems,
    read,
    table,
    the_problem,
    warnings,
    workbook,
)

CLEAN = f"""\
{HEADER},detached,start_track
07,Løb,2.5,,,2027-03-15 15:00,P1,,S1
7,Løb,4,2027-03-15 09:00,P1,2027-03-16 00:00,P2,yes,
8,Løb,0.125,2027-03-15 10:00,P2,,,no,
"""
ROWS = list(csv.reader(CLEAN.splitlines()))
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def typed(cell):
    if cell.startswith("2027"):
        return datetime.fromisoformat(cell)
    if cell in ("yes", "no"):
        return cell == "yes"
    return float(cell) if cell[:1].isdigit() else cell or None


SAVED = {
    "semicolons and decimal commas": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "a sep line": "sep=;\n" + SEMICOLONS,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": SEMICOLONS.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "title": 'Depot plan, "spring"; block, size\n\n' + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "repeated header and total": f"{CLEAN}{CLEAN.splitlines()[0]}\nTotal,,6.625\n",
    "headers": CLEAN.replace("arrival_time", " Arrival Time").replace("block", "BLOCK"),
    "place names": CLEAN.replace("P1", " p 1").replace("S1", "s1\u00a0"),
    "dashes for nothing": CLEAN.replace(",,,", ",-,-,"),
    "other columns": "".join(f'"a, b",{line}\n' for line in CLEAN.splitlines()),
    "float noise": CLEAN.replace("2.5", "2.4999999999999996"),
    **{
        f"{yes} and {no}": CLEAN.replace("yes", yes).replace("no,", f"{no},")
        for yes, no in [("TRUE", "FALSE"), ("1", "0"), ("Ja", "nej"), ("x", "")]
    },
    "workbook of text": workbook(ROWS),
    "workbook of values": workbook([[typed(c) for c in row] for row in ROWS], formats={"A2": "00"}),
    "workbook with a cover": workbook([["Notes"]], [["Title"], [], *([None, *r] for r in ROWS)]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_gives_the_clean_blocks(tmp_path, form):
    case = read(tmp_path, blocks=SAVED[form])
    assert (case.blocks, case.warnings) == (read(tmp_path, blocks=CLEAN).blocks, ())


def test_the_clean_file_is_read_exactly(tmp_path):
    standing, detached, remaining = read(tmp_path, blocks=CLEAN).blocks
    assert (standing.name, standing.arrival, standing.start_track) == ("07", None, "S1")
    assert (detached.name, detached.detached, detached.end - detached.start) == ("7", True, 900)
    assert (remaining.size, remaining.departure) == (Decimal("0.125"), None)


@pytest.mark.parametrize(
    "cells",
    [
        (time(8, 30), timedelta(hours=29, minutes=10)),
        (time(8, 29, 59, 999_000), datetime(1900, 1, 1, 5, 10)),
        (8.3, 29.1),
        (510 / 1440, 1750 / 1440),
    ],
)
def test_workbook_times_without_a_date(tmp_path, cells):
    rows = [["a", "X", 4, cells[0], "P1", cells[1], "P1"], ["b", "X", 4, cells[0], "P1"]]
    rows.append(["c", "X", 4, 9.15 if cells[0] == 8.3 else cells[0], "P1"])
    block = read(tmp_path, blocks=workbook([HEADER.split(","), *rows])).blocks[0]
    assert (block.start, block.end) == (510, 1750)


def test_two_sheets_with_tables_need_the_setting(tmp_path):
    book = workbook(ROWS, ROWS[:2])
    assert "sheet: 'Sheet 0'" in the_problem(tmp_path, blocks=book)
    assert len(read(tmp_path, blocks=book, overrides="sheet: sheet 1").blocks) == 1
    assert "unknown-sheet" in the_problem(tmp_path, blocks=book, overrides="sheet: Other")


def test_a_formula_without_a_value_is_no_empty_cell(tmp_path):
    rows = [HEADER.split(","), ["a", "X", 4, "08:00", "P1", "=D2+0.25", "=E2"]]
    assert {problem.code for problem in problems(tmp_path, blocks=workbook(rows))} == {"no-value"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("b,X", "a,X", "row 3, block: Block 'a' is also in row 2"),
        ("15:00,P1", "15:00,P11", "row 2, departure_platform: 'P11' is not a platform"),
        ("15:00,P1", "15:00,P11", "Did you mean 'P1'?"),
        ("15 15:00", "15 07:00", "'2027-03-15 07:00' is before the arrival"),
        ("2027-03-15 15:00", "", "departure_time: The time is empty"),
        ("2027-03-15 08:00,P1", ",", "neither an arrival nor a start_track"),
        ("a,X,4", "a,X,0", "not above 0"),
        ("a,X,4", "a,X,NaN", "'NaN' is not a number"),
        ("a,X,4", "a,X,4.0005", "more than 3 decimals"),
        ("a,X,4", "a,X,1e9", "not from 0 to 100,000"),
        ("a,X,4", "a,X,4,5", "decimal comma"),
        ("a,X,4", '"a,X,4', "Row 2 has an unclosed quote"),
        ("a,X,4", "a\0,X,4", "Line 2 holds the control character"),
        ("size", "sise", "Is 'sise' meant to be it?"),
        ("departure_platform", "departure_platform,Size", "both 'size'"),
        (",2027-03-16 06:00,P1\n", "", "row 6: The row 'e,X,8,2027-03-15 10:00,P1' stops early"),
        (",2027-03-15 15:00,P1\n", "\n", "row 2: The row 'a,X,4,2027-03-15 08:00,P1' stops early"),
        ("06:00,P1\n", "06:00,P1\nPrinted today,,,,,,\n", "'Printed today' has no time"),
        (BLOCKS, "", "The file is empty"),
        (BLOCKS, "PK\x03\x04broken", "not a readable .xlsx"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, old, new, expected):
    assert expected in the_problem(tmp_path, blocks=BLOCKS.replace(old, new, 1))


@pytest.mark.parametrize("blocks", [f"{HEADER}\n", f"{HEADER}\n,,\n# none\n", workbook(ROWS[:1])])
def test_an_empty_table_must_be_meant(tmp_path, blocks):
    assert "empty_period: true" in the_problem(tmp_path, blocks=blocks)
    assert read(tmp_path, blocks=blocks, overrides="empty_period: true").blocks == ()


def test_a_header_that_is_nearly_ours_is_read_or_ignored_as_the_setting_says(tmp_path):
    blocks = CLEAN.replace("detached", "detatched")
    assert "columns: {detached: detatched}" in the_problem(tmp_path, blocks=blocks)
    for header, expected in (("detatched", True), ("[]", False)):
        case = read(tmp_path, blocks=blocks, config=f"columns: {{detached: {header}}}")
        assert case.by_name["7"].detached == expected


def test_a_header_keeps_its_meaning_beside_a_remark_but_not_beside_another_clock(tmp_path):
    blocks = BLOCKS.replace("size", "Size (cars)").replace("arrival_time", "Arrival time [hh:mm]")
    assert read(tmp_path, blocks=blocks).blocks == read(tmp_path).blocks
    in_utc = BLOCKS.replace("arrival_time", "Arrival time (UTC)")
    assert "missing-column" in the_problem(tmp_path, blocks=in_utc)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["é", "Straße", "½", "Høje Århus", "µ°€", "# coding: cp1252 ø"])
def test_a_few_letters_are_read_right_in_every_encoding(tmp_path, encoding, name):
    blocks = f"{HEADER}\na,{name},4,08:00,P1,,\n".encode(encoding)
    assert read(tmp_path, blocks=blocks).blocks[0].type == name


@pytest.mark.parametrize("margin", [[], [None, None]])
def test_rows_on_a_further_sheet_are_not_lost(tmp_path, margin):
    book = workbook(ROWS[:2], More=[["Continued"], *(margin + row for row in ROWS[2:])])
    for setting in ("", "sheet: Sheet 0"):
        assert "sheet 'More' has rows" in the_problem(tmp_path, blocks=book, overrides=setting)
    totals = workbook(ROWS, Totals=[["Type", "Cars"], ["Løb", 6.625], ["Printed", "09:00"]])
    assert len(read(tmp_path, blocks=totals).blocks) == 3


def test_a_spreadsheet_that_cannot_be_read_is_a_period_that_fails(tmp_path):
    (folder := tmp_path / "yard").mkdir()
    for name in ("a.ods", "b.ods", "b.csv", "c.XLS"):
        (folder / name).write_text(BLOCKS)
    found = {period: path.name for period, (path,) in period_files(folder).items()}
    assert found == {"a": "a.ods", "b": "b.csv", "c": "c.XLS"}
    assert "Save it as .xlsx or CSV" in the_problem(tmp_path, blocks=folder / "a.ods")


def test_the_seconds_order_the_arrivals_of_one_minute(tmp_path):
    blocks = table("22:00:55|31:00", "23:00|", "22:00:02|30:00", "22:00:55|")
    case = read(tmp_path, blocks=blocks)
    assert [(b.name, b.arrival.second) for b in case.blocks] == [(n, 0) for n in "2103"]
    write_timetable(tmp_path, case, Plan(()))
    assert "22:00:02" in (tmp_path / "timetable.csv").read_text()
    assert read(tmp_path, blocks=tmp_path / "timetable.csv") == case


def test_a_depot_with_one_platform_needs_no_platform_column(tmp_path):
    depot = "platforms: {P: {capacity: 0}}\ntracks: {S1: {capacity: 8, platforms: [P]}}"
    blocks = "block,type,size,arrival_time,departure_time\na,X,4,08:00,09:00\nb,X,4,08:30,\n"
    a, b = read(tmp_path, depot=depot, blocks=blocks).blocks
    assert (a.arrival.platform, a.departure.platform, b.departure) == ("P", "P", None)
    assert "'arrival_platform', 'departure_platform'" in the_problem(tmp_path, blocks=blocks)


def test_a_type_in_another_case_is_the_same_type(tmp_path):
    case = read(tmp_path, blocks=BLOCKS.replace("a,X", "a,x"))
    assert ({block.type for block in case.blocks}, warnings(case)) == ({"X"}, ["similar-types"])


def test_too_many_blocks_are_refused(tmp_path):
    blocks = f"{HEADER}\n" + "a,X,4,08:00,P1,09:00,P1\n" * 100_001
    assert "limit of 100,000 rows" in the_problem(tmp_path, blocks=blocks)


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path):
    data = io.BytesIO(workbook(ROWS))
    with (
        zipfile.ZipFile(data, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/padding.xml", "w") as member,
    ):
        for _ in range(201):
            member.write(bytes(2**20))
    assert "unpacks to more than 200 MB" in the_problem(tmp_path, blocks=data.getvalue())


def test_the_advice_on_a_missing_column_keeps_one_that_is_to_be_ignored(tmp_path):
    files = {"blocks": BLOCKS.replace("size", "cars"), "overrides": "columns: {days: []}"}
    assert "columns: {days: [], size: cars}" in the_problem(tmp_path, **files)
