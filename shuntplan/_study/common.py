"""What the studies share: their files, and the need for a layout."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from shuntplan._formats.files import PAGE_MARK, refuse_foreign, write_text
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
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([self._header, *rows])
        write_text(self.table, text.getvalue())


def need_layout(case: Case, study: str, otherwise: str, file: str = "") -> None:
    if not case.depot.layout:
        message = f"This depot has no layout, which a study of {study} needs."
        hint = f"Add one, or use {otherwise}."
        raise InputError([Problem("no-layout", message, hint=hint, file=file)])
