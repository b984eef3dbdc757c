"""The parse stage: the only one that sees how users spell things."""

from shuntplan._formats.case import read_case
from shuntplan._formats.tables.rematched import write_timetable
from shuntplan._formats.tables.stays import read_plan
from shuntplan.parse._stage import run

__all__ = ["read_case", "read_plan", "run", "write_timetable"]
