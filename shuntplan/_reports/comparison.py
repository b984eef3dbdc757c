"""One case as it is and under each what-if, side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from shuntplan._planner import cost_of
from shuntplan._reports.html.templating import page
from shuntplan._reports.text.paper import Paper
from shuntplan._reports.views.changes import Difference, changes_since
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.verdict import Verdict
from shuntplan._reports.views.words import count, listing, per_run, percent
from shuntplan.model.case import Accepted
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan

_MOST_IN_TEXT = 20  # differing blocks for each what-if; the page has all
_COLUMNS = 4  # what-ifs in one table of the text
_GUIDED = (
    "The blocks that differ are those of the closest good plan that was found. The figures above "
    "them are those of a rerun, which does not try to stay close."
)
_UNPROVEN = (
    "A plan that is only feasible is not proven the best, so a small difference may come from the "
    "search and not from the what-if."
)


@dataclass(frozen=True)
class Variant:
    name: str
    report: PlanReport  # of the plan that a run gives
    closest: Plan | None = None  # one that differs less from the case as it is

    @property
    def verdict(self) -> Verdict:
        return Verdict(self.report)

    @property
    def shown(self) -> Plan:
        return self.closest or self.report.plan

    @property
    def in_force(self) -> Accepted:
        report = self.report
        return Accepted(report.case.blocks, report.plan, {name: name for name in report.blocks})

    def differences(self, base: "Variant", plan: Plan) -> list[Difference]:
        return changes_since(self.report.case, base.in_force, plan, self.report.courses).plan


@dataclass(frozen=True)
class Measure:
    """A row of the table. `worse` is 1, 0 or -1 for each variant, against the first."""

    label: str
    cells: list[str]
    worse: list[int]


@dataclass(frozen=True)
class Comparison:
    variants: Sequence[Variant]  # the first is the case as it is

    @property
    def title(self) -> str:
        return self.variants[0].verdict.sheet_title

    @cached_property
    def measures(self) -> list[Measure]:
        reports = [variant.report for variant in self.variants]

        def measure(
            label: str,
            shown: Callable[[PlanReport], str],
            rank: Callable[[PlanReport], float] | None = None,
        ) -> Measure:
            cells, ranks = [shown(r) for r in reports], [rank(r) if rank else 0 for r in reports]
            # A difference that rounding hides is not marked.
            differ = (cell != cells[0] for cell in cells)
            signs = ((value > ranks[0]) - (value < ranks[0]) for value in ranks)
            return Measure(label, cells, [a * b for a, b in zip(differ, signs, strict=True)])

        def counted(label: str, number: Callable[[PlanReport], int]) -> Measure:
            return measure(label, lambda r: f"{number(r):,}", number)

        def conflicts(report: PlanReport) -> float:
            return report.robustness.conflicts_per_run

        shunting = reports[0].case.depot.layout is not None
        return [
            measure("Status", lambda r: r.solution.status),
            counted("Unparked blocks", lambda r: len(r.plan.unparked)),
            *([counted("Undone tasks", lambda r: len(r.plan.undone))] * shunting),
            counted("Moves", lambda r: r.work[0].number),
            measure(
                "Cost",
                lambda r: amount(r.solution.cost.total),
                lambda r: float(r.solution.cost.total),
            ),
            measure("Lower bound", lambda r: amount(r.solution.bound)),
            measure(
                "Holds under delays",
                lambda r: percent(r.robustness.share),
                lambda r: -r.robustness.share,
            ),
            measure("Conflicts per run", lambda r: per_run(conflicts(r)), conflicts),
            *self._distances(),
        ]

    def _distances(self) -> list[Measure]:
        base, *others = self.variants
        rows = {"Blocks that differ": [f"{len(found):,}" for found in self.differences[1:]]}
        if self._guided:
            costs = (cost_of(v.report.case, v.shown).total for v in others)
            reruns = (v.differences(base, v.report.plan) for v in others)
            rows["Cost with only those"] = list(map(amount, costs))
            rows["Differ after a rerun"] = [f"{len(found):,}" for found in reruns]
        unmarked = [0] * len(self.variants)
        return [Measure(label, ["", *cells], unmarked) for label, cells in rows.items()]

    @cached_property
    def differences(self) -> list[list[Difference]]:
        """Of each variant from the first."""
        return [v.differences(self.variants[0], v.shown) for v in self.variants]

    @property
    def _guided(self) -> bool:
        return any(variant.closest for variant in self.variants)

    @property
    def caveat(self) -> str:
        unproven = any(variant.report.solution.status != "optimal" for variant in self.variants)
        return " ".join([_GUIDED] * self._guided + [_UNPROVEN] * unproven)


def _shortfalls(report: PlanReport) -> list[str]:
    unparked = listing(report.plan.unparked)
    undone = listing(f"{task.task} of {task.block}" for task in report.plan.undone)
    return [
        f"{lead}: {names}."
        for lead, names in (("Not parked", unparked), ("Not done", undone))
        if names
    ]


def comparison_text(comparison: Comparison) -> str:
    paper, variants = Paper(), comparison.variants
    paper.heading(comparison.title, "=")
    for first in range(1, max(len(variants), 2), _COLUMNS):
        shown = [0, *range(first, min(first + _COLUMNS, len(variants)))]
        rows = [(row.label, *(row.cells[n] for n in shown)) for row in comparison.measures]
        names = [variants[n].name for n in shown]
        paper.table(("", *names), rows, right=names)
        paper.blank()
    paper.paragraph(comparison.caveat)
    for variant, differences in zip(variants, comparison.differences, strict=True):
        if differences or not variant.report.complete:
            paper.heading(variant.name)
        for sentence in _shortfalls(variant.report):
            paper.paragraph(sentence)
        if differences:
            told = [(item.block, item.before, item.after) for item in differences[:_MOST_IN_TEXT]]
            paper.table(("Block", variants[0].name, variant.name), told)
        if more := len(differences[_MOST_IN_TEXT:]):
            paper.paragraph(f"The page lists {count(more, 'more block')}.")
    return str(paper)


def comparison_page(comparison: Comparison) -> str:
    return page("comparison.html", comparison=comparison)
