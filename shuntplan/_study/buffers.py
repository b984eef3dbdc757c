"""What robustness costs: one case, planned with each of a few buffers."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from decimal import Decimal
from pathlib import Path

from shuntplan import _planner as planner
from shuntplan._reports.files import make_report
from shuntplan._reports.views.words import count, per_run, percent
from shuntplan._solving.deadline import progress
from shuntplan._study.common import StudyFiles
from shuntplan.model.case import Case
from shuntplan.model.depot import amount, number

_HEADER = (
    *("Buffer", "Cost", "Conflicts per run", "Holds"),
    *("Moves", "Unparked", "Undone", "Buffer's cost", "Status"),
)


@dataclass(frozen=True)
class BufferTrial:
    """A row of buffers.csv."""

    buffer: int
    cost: Decimal  # without the buffer's own term, so that rows can be compared
    conflicts_per_run: float
    robustness: float
    moves: int
    unparked: int
    undone: int
    buffer_cost: Decimal
    status: str

    @property
    def cells(self) -> tuple[str, ...]:
        return (
            *(f"{self.buffer} min", amount(self.cost)),
            *(per_run(self.conflicts_per_run), percent(self.robustness)),
            *map(str, (self.moves, self.unparked, self.undone)),
            *(amount(self.buffer_cost), self.status),
        )


def study_buffers(case: Case, buffers: Sequence[int], out: Path) -> str:
    """Writes buffers.csv and buffers.html into `out`, and returns the findings. `buffers` rise."""
    files = StudyFiles(out, "buffers", [each.name for each in fields(BufferTrial)])
    trials = [_trial(case, buffer) for buffer in buffers]
    files.write_table(
        [number(v) if isinstance(v, Decimal) else v for v in astuple(t)] for t in trials
    )
    body = [trial.cells for trial in trials]
    return files.show([_finding(trials)], _HEADER, body, case=case, trials=trials)


def _trial(case: Case, buffer: int) -> BufferTrial:
    progress.info("planning with a buffer of %d min", buffer)
    case = case.with_settings(buffer=buffer)
    planned = planner.plan(case)
    report = make_report(case, planned.analysis, planned.solution)
    cost, plan, delays = report.solution.cost, report.plan, report.robustness
    return BufferTrial(
        *(buffer, cost.total - cost.buffer, delays.conflicts_per_run, delays.share),
        *(report.work[0].number, len(plan.unparked), len(plan.undone)),
        *(cost.buffer, report.solution.status),
    )


def _finding(trials: Sequence[BufferTrial]) -> str:
    first = trials[0]
    best = min(trials, key=lambda t: (t.unparked, t.undone, t.conflicts_per_run, t.cost))
    least = f"a buffer of {count(first.buffer, 'minute')}"
    if best.conflicts_per_run >= first.conflicts_per_run:
        conflicts = per_run(first.conflicts_per_run)
        return f"With {least} there are {conflicts} conflicts per run. No other is a gain on that."
    extra = best.cost - first.cost
    price = f"for {amount(abs(extra))} {'more' if extra > 0 else 'less'}" if extra else "at no cost"
    return (
        f"A buffer of {count(best.buffer, 'minute')} gives {per_run(best.conflicts_per_run)} "
        f"conflicts per run, against {per_run(first.conflicts_per_run)} with {least}, {price}."
    )
