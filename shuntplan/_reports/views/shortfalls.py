"""What a plan leaves unparked or undone, and why."""

from collections import defaultdict
from dataclasses import dataclass

from shuntplan._reports.views.report import PlanReport
from shuntplan.model.depot import amount
from shuntplan.model.plan import END_TRACK


@dataclass(frozen=True)
class Shortfall:
    block: str
    outline: str  # of the block, or of its task
    why: str


def unparked_blocks(report: PlanReport) -> list[Shortfall]:
    case, why = report.case, _reasons(report, "unparked")
    return [
        Shortfall(
            block.name,
            f"{block.type}, {amount(block.size)} {case.depot.unit}, "
            f"{case.clock.short(block.start)} to {case.clock.short(block.end)}",
            " ".join(why[block.name]),
        )
        for block in map(report.blocks.__getitem__, report.plan.unparked)
    ]


def undone_tasks(report: PlanReport) -> list[Shortfall]:
    """A block's reasons come in the order of its undone tasks."""
    why, items = _reasons(report, "undone"), []
    for task in report.plan.undone:
        what = "its end track" if task.task == END_TRACK else task.task
        items.append(Shortfall(task.block, what, why[task.block].pop(0) if why[task.block] else ""))
    return items


def _reasons(report: PlanReport, kind: str) -> defaultdict[str, list[str]]:
    sentences = defaultdict(list)
    for reason in report.solution.reasons:
        if reason.kind == kind:
            sentences[reason.block].append(reason.sentence)
    return sentences
