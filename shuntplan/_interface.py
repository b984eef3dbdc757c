"""Planning from Python. The package exports `load`, `plan`, `replay` and `Result`."""

import json
from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from shuntplan import _planner as planner
from shuntplan._formats.actions import COLUMNS, action_row
from shuntplan._formats.case import read_case
from shuntplan._formats.files import refilling
from shuntplan._formats.replayed import replay_file
from shuntplan._formats.results.solution import stay_rows, summary_of
from shuntplan._formats.tables.periods import period_of
from shuntplan._formats.text.source import as_source, folder_name
from shuntplan.model.case import Case
from shuntplan.model.problems import InputError, Problem

if TYPE_CHECKING:
    from pandas import DataFrame

File: TypeAlias = str | PathLike[str]
Keys: TypeAlias = File | Mapping[str, Any]
Rows: TypeAlias = "File | DataFrame"


def load(
    depot: Keys,
    blocks: "Rows | tuple[Rows, Rows]",
    settings: Keys | None = None,
    *,
    config: Keys | None = None,
    accepted: File | None = None,
    name: str | None = None,
) -> Case:
    """Reads a case from files, or from dicts and DataFrames that hold the same.

    `blocks` is a blocks table, or a pair of arrivals and departures. `settings` holds what an
    override file does, and wins over `config`. `accepted` is the file of the plan in force.

    Raises InputError, with all the problems that `shuntplan run` would list.
    """
    if not name:
        period = period_of(Path(blocks)) if isinstance(blocks, str | PathLike) else "period"
        name = f"{folder_name(as_source(depot, 'depot'))}/{period}"
    stored = None if accepted is None else Path(accepted)
    return read_case(name, depot, blocks, config, settings, stored)


def _require_case(case: object) -> None:
    if not isinstance(case, Case):
        raise TypeError(f"Expected a Case from shuntplan.load, not a {type(case).__name__}.")


def replay(case: Case, stays_or_actions: "Rows | Result") -> list[Problem]:
    """The rules that a plan breaks: none if it is valid. Its moves count as pinned.

    The plan is a DataFrame or a file, of actions if the depot has a layout and otherwise of stays.
    Raises InputError if it cannot be read.
    """
    _require_case(case)
    rows = stays_or_actions
    if isinstance(rows, Result):
        rows = rows.actions if case.depot.layout else rows.stays
    _, problems = replay_file(case, rows)
    return [problem for problem in problems if problem.severity == "error"]


def plan(case: Case) -> "Result":
    """Plans a case in memory, within its `time_limit`, as the workflow would.

    Raises InputError if no plan is found that keeps all its pins, or if the period is finished.
    """
    _require_case(case)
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
        return self._plan.complete

    @property
    def stays(self) -> "DataFrame":
        """A new frame with the rows of stays.csv, as text. An empty cell is missing."""
        header, *rows = stay_rows(self.case, self._plan)
        return _frame(header, rows)

    @property
    def actions(self) -> "DataFrame":
        """Likewise for actions.csv. It has no rows unless the depot has a layout."""
        return _frame(COLUMNS, [action_row(one, self.case.clock) for one in self._plan.actions])

    def write(self, folder: File) -> None:
        """Writes the files of a case, as in results/<depot>/<period>/.

        Raises InputError if one would replace a file of the user's.
        """
        from shuntplan._formats.results.analysis import write_analysis
        from shuntplan._formats.results.options import write_options
        from shuntplan._formats.results.solution import write_solution
        from shuntplan._formats.tables.spelled import write_blocks
        from shuntplan._reports.files import write_reports

        case, planned = self.case, self._planned
        with refilling(Path(folder)) as path:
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
