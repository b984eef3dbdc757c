"""What the studies share: their files, and the need for a layout."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from shuntplan._formats.files import PAGE_MARK, refuse_foreign, write_text
from shuntplan._formats.tables.grids.delimited import csv_text
from shuntplan._reports.html.templating import page
from shuntplan._reports.paper import Paper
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

    def show(
        self,
        findings: Sequence[str],
        header: Sequence[str],
        body: Sequence[Sequence[str]],
        notes: Sequence[str] = (),
        **chart: object,
    ) -> str:
        """Writes the page, from the template of its name. Returns the same as text."""
        texts = {"findings": findings, "header": header, "body": body, "notes": notes}
        write_text(self.chart, page(self.chart.name, **texts, **chart))
        paper = Paper()
        paper.paragraphs(*findings)
        paper.blank()
        paper.table(header, body, right=header[:-1])
        paper.blank()
        paper.paragraphs(*notes)
        return f"{paper}\nWrote {self.table} and {self.chart}"


def need_layout(case: Case, study: str, otherwise: str, file: str = "") -> None:
    if not case.depot.layout:
        message = f"This depot has no layout, which a study of {study} needs."
        hint = f"Add one, or use {otherwise}."
        raise InputError([Problem("no-layout", message, hint=hint, file=file)])
