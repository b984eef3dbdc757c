"""The parse stage: the only one that sees how users spell things."""

from shuntplan.parse._case import read_case
from shuntplan.parse._rematched import write_timetable
from shuntplan.parse._stage import run
from shuntplan.parse._stays import read_plan

__all__ = ["read_case", "read_plan", "run", "write_timetable"]
