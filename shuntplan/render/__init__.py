"""The last stage: a plan as text, page and workbook, and the summary of all cases."""

from shuntplan.render._stage import run
from shuntplan.render._summary import summary_rows, write_summary

__all__ = ["run", "summary_rows", "write_summary"]
