"""A tiny depot and timetable as files, to be spelled, changed and broken by the tests."""

import io
from datetime import datetime
from pathlib import Path

import pytest
from openpyxl import Workbook

from shuntplan._formats.case import read_case
from shuntplan.model.clock import to_minute
from shuntplan.model.problems import InputError

FORMAT_1 = Path(__file__).parent / "data/accepted-format-1.yaml"
DEPOT = """\
name: Tiny
platforms:
  P1: {capacity: 8}
  P2: {capacity: 8}
tracks:
  S1: {capacity: 8, platforms: [P1, P2]}
  S2: {capacity: 8, platforms: [P1, P2]}
  S3: {capacity: 4, platforms: [P2], types: [Y]}
"""
YARD = """\
platforms:
  P1: {capacity: 0, length: 12, line: A}
  P2: {capacity: 0, length: 12, line: A}
tracks:
  S1: {capacity: 12}
  S2: {capacity: 12}
  W: {capacity: 12, parking: false}
layout:
  J: {A: [P1.B, P2.B], B: [S1.A, S2.A, W.A]}
facilities:
  washer: {tracks: [W], tasks: [wash]}
  cleaners: {tracks: [S1, S2], tasks: [clean, deep clean]}
"""
HEADER = "block,type,size,arrival_time,arrival_platform,departure_time,departure_platform"
# a and b cross; c and d each spend the night; e is too long to share a track.
BLOCKS = f"""\
{HEADER}
a,X,4,2027-03-15 08:00,P1,2027-03-15 15:00,P1
b,X,4,2027-03-15 09:00,P1,2027-03-15 16:00,P2
c,X,4,2027-03-16 01:00,P1,2027-03-16 05:00,P1
d,X,4,2027-03-16 02:00,P2,2027-03-16 04:00,P2
e,X,8,2027-03-15 10:00,P1,2027-03-16 06:00,P1
"""
_NAMES = {
    "depot": "depot.yaml",
    "blocks": "day.csv",
    "config": "config.yaml",
    "overrides": "day.yaml",
}


def minute(text):
    return to_minute(datetime.fromisoformat(text))


def table(*times, header=HEADER):
    """One block for each "arrival|departure"; an empty side stands at the start, or remains."""
    rows = [f"{header},start_track"]
    for n, pair in enumerate(times):
        cells = [f'"{time}",P1' if time else "," for time in pair.split("|")]
        rows.append(f"{n},X,4,{','.join(cells)},{'S1' if pair.startswith('|') else ''}")
    return "\n".join(rows) + "\n"


def workbook(*sheets, formats=None, merged=(), **named):
    book = Workbook()
    book.remove(book.active)
    for name, rows in ({f"Sheet {n}": rows for n, rows in enumerate(sheets)} | named).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(data := io.BytesIO())
    return data.getvalue()


def spans(case):
    return [f"{case.clock.text(b.start)}|{case.clock.text(b.end)}" for b in case.blocks]


def write(folder, depot=DEPOT, blocks=BLOCKS, config=None, overrides=None, accepted=None):
    """The arguments of read_case. Text and bytes become files; paths are kept."""
    paths = {"depot": depot, "blocks": blocks, "config": config, "overrides": overrides}
    for role, content in paths.items():
        if isinstance(content, str | bytes):
            paths[role] = folder / _NAMES[role]
            paths[role].write_bytes(content.encode() if isinstance(content, str) else content)
    return {"name": "tiny/day", **paths, "accepted": accepted}


def read(folder, **files):
    return read_case(**write(folder, **files))


def problems(folder, **files):
    with pytest.raises(InputError) as refusal:
        read(folder, **files)
    return refusal.value.problems


def the_problem(folder, **files):
    """As text, led by its code. More than one would be a cascade."""
    (problem,) = problems(folder, **files)
    return f"{problem.code} {problem}"


def warnings(case):
    return [warning.code for warning in case.warnings]
