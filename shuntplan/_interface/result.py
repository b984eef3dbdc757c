"""`shuntplan.plan`, and what it returns."""

import json
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shuntplan import _planner as planner
from shuntplan._formats.actions import COLUMNS, action_row
from shuntplan._formats.results.solution import stay_rows, summary_of
from shuntplan._interface.loading import require_case
from shuntplan.model.case import Case
from shuntplan.model.problems import InputError, Problem

if TYPE_CHECKING:
    from pandas import DataFrame


def plan(case: Case) -> "Result":
    """Plans a case in memory, within its `time_limit`, as the workflow would.

    Raises InputError if no plan is found that keeps all its pins, or if the period is finished.
    """
    require_case(case)
    if case.pins.finished:
        message = "The period is finished, so its accepted plan is the record."
        hint = "Read its files under results/, or remove the key to plan it again."
        raise InputError([Problem("finished", message, "error", case.pins.file, "finished", hint)])
    return Result(case, planner.plan(case))


class Result:
    """A plan that has passed the checker. A notebook shows it as its timeline."""

    def __init__(self, case: Case, planned: planner.Planned) -> None:
        self.case = case
        self._planned = planned
        self._plan = planned.solution.plan

    @cached_property
    def summary(self) -> dict[str, Any]:
        """All that summary.json holds."""
        return json.loads(json.dumps(summary_of(self.case, self._planned.solution)))

    @property
    def status(self) -> str:
        """`optimal` if that is proven, and otherwise `feasible`."""
        return self.summary["status"]

    @property
    def objective(self) -> float:
        """The plan's cost."""
        return self.summary["objective"]

    @property
    def bound(self) -> float:
        """What the best plan costs at least."""
        return self.summary["bound"]

    @property
    def unparked(self) -> list[str]:
        return list(self._plan.unparked)

    @property
    def undone(self) -> list[tuple[str, str]]:
        """The block and the name of each task that is left undone."""
        return [(undone.block, undone.task) for undone in self._plan.undone]

    @property
    def complete(self) -> bool:
        return not (self._plan.unparked or self._plan.undone)

    @property
    def stays(self) -> "DataFrame":
        """A new frame with the rows of stays.csv, as text. An empty cell is missing."""
        header, *rows = stay_rows(self.case, self._plan)
        return _frame(header, rows)

    @property
    def actions(self) -> "DataFrame":
        """Likewise for actions.csv. It has no rows unless the depot has a layout."""
        return _frame(COLUMNS, [action_row(one, self.case.clock) for one in self._plan.actions])

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes the files of a case, as in results/<depot>/<period>/."""
        from shuntplan._formats.results.analysis import write_analysis
        from shuntplan._formats.results.options import write_options
        from shuntplan._formats.results.solution import write_solution
        from shuntplan._formats.tables.parquet import write_blocks
        from shuntplan._reports.files import write_reports

        path, case, planned = Path(folder), self.case, self._planned
        write_blocks(path / "blocks.parquet", case)
        write_analysis(path, case, planned.analysis)
        write_options(path, planned.options)
        write_solution(path, case, planned.solution)
        write_reports(path, case, planned.analysis, planned.solution)

    def __repr__(self) -> str:
        figures = [self.status, f"cost {self.objective}", f"bound {self.bound}"]
        figures.append(f"{len(self.unparked)} unparked")
        figures += [f"{len(self.undone)} undone"] if self._plan.actions else []
        return f"<Result of {self.case.name}: {', '.join(figures)}>"

    def _repr_html_(self) -> str:
        from shuntplan._reports.files import timeline_html

        return timeline_html(self.case, self._planned.analysis, self._planned.solution)


def _frame(header: Sequence[str], rows: Sequence[Sequence[str]]) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame([[cell or None for cell in row] for row in rows], columns=list(header))
