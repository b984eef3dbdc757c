"""Workbooks as other programs write them, and text that a spreadsheet would run."""

import csv
import io
import re
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shuntplan._formats.results.solution import write_stays
from shuntplan._formats.tables.grids.delimited import escape, unescape
from shuntplan._formats.tables.grids.workbook import cut_down
from shuntplan._formats.tables.spelled import write_timetable
from shuntplan._formats.tables.stays import read_plan
from shuntplan.model.plan import Plan
from tests.formats.files import DEPOT, HEADER, read, spans, the_problem, workbook

ROWS = [
    HEADER.split(","),
    ["a", "X", 4, 46461.875, "P1", 46462.25, "P1"],
    ["b", "X", 4, 46461.9375, "P2", 46462.25, "P1"],
]
TIMES = ["2027-03-15 21:00|2027-03-16 06:00", "2027-03-15 22:30|2027-03-16 06:00"]
PREFIXED = [(r"<(/?)(?=\w+[ />])", r"<\1x:"), ('xmlns="', 'xmlns:x="')]


def edited(data, part, *changes):
    """With each pattern replaced in the parts whose name holds `part`."""
    found = set()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            for pattern, replacement in changes if part in name else ():
                xml, count = re.subn(pattern, replacement, xml)
                found |= {pattern} if count else set()
            new.writestr(name, xml)
    assert len(found) == len(changes)
    return out.getvalue()


OTHERS = {
    "strict": (
        "",
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        (
            "schemas.openxmlformats.org/officeDocument/2006/rel",
            "purl.oclc.org/ooxml/officeDocument/rel",
        ),
    ),
    "prefixed": ("sheet1", *PREFIXED),
    "an empty fill": ("styles", (r"<fill>.*?</fill>", "<fill/>")),
    "an unknown view": ("workbook.xml", ("<workbookView ", '<workbookView WindowWidth="9" ')),
    "a bad filter": ("sheet1", ("</sheetData>", '</sheetData><autoFilter ref="?"/>')),
    "a wrong size": ("sheet1", ('ref="A1:G3"', 'ref="A1:B2"')),
    "a line break": ("", ("arrival_time", "arrival_x000D_\ntime")),
    "1904": (
        "xl/",
        ("<workbookPr", '<workbookPr date1904="1"'),
        (">46461", ">44999"),
        (">46462", ">45000"),
    ),
}


@pytest.mark.parametrize("form", OTHERS)
def test_another_programs_workbook_gives_the_same_blocks(tmp_path, form):
    assert spans(read(tmp_path, blocks=edited(workbook(ROWS), *OTHERS[form]))) == TIMES


@pytest.mark.parametrize("changes", [[], PREFIXED])
def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path, changes):
    book = workbook([["Title"], *ROWS], merged=["A1:G1", "B3:B4", "F3:F9", "G3:G4"])
    assert spans(read(tmp_path, blocks=edited(book, "sheet1", *changes))) == TIMES


@pytest.mark.parametrize("changes", [[], PREFIXED])
@pytest.mark.parametrize(
    "cell", ["><f>F2</f><v/>", ' t="str"><f>F2</f>', '><f t="shared" si="0"/><v></v>']
)
def test_a_formula_with_no_saved_value_is_an_error(tmp_path, cell, changes):
    book = edited(workbook(ROWS), "sheet1", (r'(<c r="F3").*?</c>', rf"\1{cell}</c>"), *changes)
    assert the_problem(tmp_path, blocks=book).startswith("no-value")


def test_a_formula_that_gave_no_text_is_an_empty_cell(tmp_path):
    empty = (r'(<c r="[FG]3").*?</c>', r'\1 t="str"><f>""</f><v></v></c>')
    assert (
        read(tmp_path, blocks=edited(workbook(ROWS), "sheet1", empty)).blocks[1].departure is None
    )


def test_blank_rows_never_reach_openpyxl(tmp_path):
    blanks = "".join(
        f'<row r="{n}"><c r="A{n}" s="0"/><c r="B{n}"></c></row>' for n in range(4, 9999)
    )
    book = edited(
        workbook(ROWS), "sheet1", ("</sheetData>", f'{blanks}<row r="9999"/></sheetData>')
    )
    assert spans(read(tmp_path, blocks=book)) == TIMES
    with zipfile.ZipFile(cut_down(book).archive) as archive:
        assert archive.read("xl/worksheets/sheet1.xml").count(b"<row ") == len(ROWS)


def test_whole_numbers_with_a_point_are_names_where_the_whole_column_is_so(tmp_path):
    blocks = f"{HEADER},arrival_train\n7.0,X,4,08:00,1.0,,,51.0\n8.0,X,4,09:00,2,,,\n"
    depot = DEPOT.replace("P", "")
    case = read(tmp_path, depot=depot, blocks=blocks)
    assert [(b.name, b.arrival.platform, b.arrival.train) for b in case.blocks] == [
        ("7", "1", "51"),
        ("8", "2", ""),
    ]
    mixed = read(tmp_path, depot=depot, blocks=blocks.replace("8.0", "7.1"))
    assert list(mixed.by_name) == ["7.0", "7.1"]


@settings(derandomize=True, max_examples=300)
@given(st.text("=+-@'1a.", max_size=4))
def test_escaped_text_reads_back_and_is_no_formula(text):
    assert unescape(escape(text)) == text
    assert not re.match(r"[=@]|[+-].*[=+\-@a]", escape(text))


def test_the_rematched_table_holds_no_formula(tmp_path):
    blocks = f"{HEADER},=note\n=1+1,X,4,08:00,P1,-,-,@x\n-1,X,4,09:00,P1,,,'+a\n"
    case = read(tmp_path, blocks=blocks)
    write_timetable(tmp_path, case, Plan(()))
    rows = list(csv.reader((tmp_path / "timetable.csv").read_text().splitlines()))
    assert [(row[0], row[-1]) for row in rows] == [
        ("block", "'=note"),
        ("'=1+1", "'@x"),
        ("-1", "'+a"),
    ]
    assert list(read(tmp_path, blocks=tmp_path / "timetable.csv").by_name) == ["=1+1", "-1"]


@pytest.mark.parametrize("names", [["'=x"], ["'=x", "=x", "''=x"], ["'@a,b", '="c"', "'d"]])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL, None])
def test_an_apostrophe_of_the_users_own_stays_in_the_name(tmp_path, names, quoting):
    if quoting is None:  # a workbook would take the others for formulas
        names = [name for name in names if name.startswith("'")]
    rows = [HEADER.split(","), *([name, "X", "4", "08:00", "P1", "", ""] for name in names)]
    csv.writer(text := io.StringIO(), quoting=quoting or 0).writerows(rows)
    case = read(tmp_path, blocks=workbook(rows) if quoting is None else text.getvalue())
    assert list(case.by_name) == names

    write_timetable(tmp_path, case, plan := Plan((), tuple(names)))
    write_stays(tmp_path / "stays.csv", case, plan)
    assert read(tmp_path, blocks=tmp_path / "timetable.csv").blocks == case.blocks
    assert read_plan(case, tmp_path / "stays.csv") == plan


def test_a_plan_may_spell_such_a_name_as_the_timetable_does(tmp_path):
    case = read(tmp_path, blocks=f"{HEADER}\n'=x,X,4,08:00,P1,,\n")
    (stays := tmp_path / "stays.csv").write_text("block,place,from,to\n'=x,S1,08:00,\n")
    assert [stay.block for stay in read_plan(case, stays).stays] == ["'=x"]
