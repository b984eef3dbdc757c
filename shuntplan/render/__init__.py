"""The last stage: a plan as text, page and workbook, and the summary of all cases."""

from shuntplan._reports.summary import summary_rows, write_summary
from shuntplan.render._stage import run

__all__ = ["run", "summary_rows", "write_summary"]
