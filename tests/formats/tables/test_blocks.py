"""The blocks table, however it was saved, gives the blocks of the clean file."""

import csv
import io
import zipfile
from datetime import datetime, time, timedelta
from decimal import Decimal

import pytest

from tests.formats.files import BLOCKS, HEADER, problems, read, the_problem, warnings, workbook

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
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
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
        (",2027-03-16 06:00,P1\n", "", "ends in the middle of row 6"),
        ("06:00,P1\n", "06:00,P1\nPrinted today\n", "'Printed today' has no time"),
        (BLOCKS, "", "The file is empty"),
        (BLOCKS, "PK\x03\x04broken", "not a readable .xlsx"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, old, new, expected):
    assert expected in the_problem(tmp_path, blocks=BLOCKS.replace(old, new, 1))


@pytest.mark.parametrize(
    ("blocks", "code"),
    [
        (HEADER + "\n", "no-blocks"),
        (CLEAN.replace("detached", "detatched"), "ignored-column"),
        (f"{HEADER}\na,X,4,08:00,P1\n", "short-row"),
    ],
)
def test_a_likely_slip_gives_a_warning(tmp_path, blocks, code):
    assert warnings(read(tmp_path, blocks=blocks)) == [code]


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
