"""What the studies share: their files, and the need for a layout."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from shuntplan._formats.files import PAGE_MARK, refuse_foreign, write_text
from shuntplan._formats.tables.grids.delimited import csv_text
from shuntplan._reports.html.templating import page
from shuntplan.model.case import Case
from shuntplan.model.problems import InputError, Problem


class StudyFiles:
    """Make it before the work, since it refuses to replace what the study did not write."""

    def __init__(self, out: Path, name: str, header: Sequence[str], chart: bool = True) -> None:
        self.table, self.chart, self._header = out / f"{name}.csv", out / f"{name}.html", header
        refuse_foreign(self.table, ",".join(header))
        if chart:
            refuse_foreign(self.chart, PAGE_MARK, f": {name}</title>")

    def write_table(self, rows: Iterable[Iterable[object]]) -> None:
        write_text(self.table, csv_text([self._header, *([*map(str, row)] for row in rows)]))

    def write_chart(self, **values: object) -> None:
        """From the template of the same name."""
        write_text(self.chart, page(self.chart.name, **values))


def need_layout(case: Case, study: str, otherwise: str, file: str = "") -> None:
    if not case.depot.layout:
        message = f"This depot has no layout, which a study of {study} needs."
        hint = f"Add one, or use {otherwise}."
        raise InputError([Problem("no-layout", message, hint=hint, file=file)])
