"""One case as it is and under each what-if, side by side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import SupportsFloat, TypeVar

from shuntplan._planner import cost_of
from shuntplan._reports.html.templating import page
from shuntplan._reports.paper import Paper
from shuntplan._reports.views.changes import Difference
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.verdict import Verdict
from shuntplan._reports.views.words import count, listing, per_run, percent
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan

_MOST_IN_TEXT = 20  # differing blocks for each what-if; the page has all
_COLUMNS = 4  # what-ifs in one table of the text
_NOISE = "which is within the search's noise"
_GUIDED = (
    "The blocks that differ are those of the closest good plan that was found. The figures above "
    "them are those of a rerun, which does not try to stay close."
)
_UNPROVEN = (
    "Where a plan is not proven the best, it was planned again with other seeds. A figure is "
    "marked as better or worse only if it lies beyond what the seeds alone give."
)

_Number = TypeVar("_Number", float, Decimal)


@dataclass(frozen=True)
class Variant:
    name: str
    report: PlanReport  # of the plan that a run gives
    closest: Plan | None = None  # one that differs less from the case as it is
    changes: Sequence[str] = ()  # what its file does to the case
    reseeded: Sequence[PlanReport] = ()  # of the same case, which show the search's noise
    by_chance: bool = False  # the cheaper of it and the case as it is has a plan that serves both

    @property
    def runs(self) -> list[PlanReport]:
        return [self.report, *self.reseeded]

    @property
    def verdict(self) -> Verdict:
        return Verdict(self.report)

    @property
    def shown(self) -> Plan:
        return self.closest or self.report.plan

    def differences(self, base: "Variant", plan: Plan) -> list[Difference]:
        return self.report.changes_since(base.report.as_accepted(self.report.case), plan).plan

    def is_proven_apart(self, other: "Variant") -> bool:
        """Whether the bounds tell how the two best plans compare."""
        ours, theirs = self.report.solution, other.report.solution
        if ours.status == theirs.status == "optimal":
            return True
        return ours.bound > theirs.cost.total or theirs.bound > ours.cost.total

    def beyond_noise(self, other: "Variant", figure: Callable[[PlanReport], SupportsFloat]) -> bool:
        """Whether they differ by more than the seed alone makes either of them differ."""
        ours, theirs = ([float(figure(run)) for run in each.runs] for each in (self, other))
        spread = max(max(values) - min(values) for values in (ours, theirs))
        apart = min(ours) > max(theirs) or min(theirs) > max(ours)
        return not self.by_chance and apart and abs(ours[0] - theirs[0]) > spread


@dataclass(frozen=True)
class Measure:
    """A row of the table. `worse` is 1, 0 or -1 for each variant, against the first."""

    label: str
    cells: list[str]
    worse: list[int]


@dataclass(frozen=True)
class Comparison:
    variants: Sequence[Variant]  # the first is the case as it is

    @cached_property
    def measures(self) -> list[Measure]:
        reports = [variant.report for variant in self.variants]
        has_tasks = any(block.tasks for report in reports for block in report.case.blocks)
        return [
            self._unmarked("Status", [report.solution.status for report in reports]),
            self._marked("Unparked blocks", _unparked, _whole),
            *([self._marked("Undone tasks", _undone, _whole)] if has_tasks else []),
            self._marked("Moves", lambda r: r.work[0].number, _whole),
            self._marked("Cost", total_cost, amount),
            self._unmarked("Lower bound", [amount(report.solution.bound) for report in reports]),
            self._marked("Holds under delays", lambda r: r.robustness.share, percent, more=-1),
            self._marked("Conflicts per run", lambda r: r.robustness.conflicts_per_run, per_run),
            *self._distances(),
        ]

    def _unmarked(self, label: str, cells: list[str]) -> Measure:
        return Measure(label, cells, [0] * len(cells))

    def _marked(
        self,
        label: str,
        figure: Callable[[PlanReport], _Number],
        spell: Callable[[_Number], str],
        more: int = 1,
    ) -> Measure:
        """`more` is the mark of a higher figure. A difference that rounding hides has none."""
        base = self.variants[0]
        first, cells, marks = figure(base.report), [], []
        for variant in self.variants:
            cells.append(spell(value := figure(variant.report)))
            differs = cells[-1] != cells[0] and variant.beyond_noise(base, figure)
            marks.append(differs * (more if value > first else -more))
        return Measure(label, cells, marks)

    def _distances(self) -> list[Measure]:
        base, *others = self.variants
        rows = {"Blocks that differ": [_whole(len(found)) for found in self.differences[1:]]}
        if self._guided:
            costs = (cost_of(v.report.case, v.shown).total for v in others)
            reruns = (v.differences(base, v.report.plan) for v in others)
            rows["Cost with only those"] = list(map(amount, costs))
            rows["Differ after a rerun"] = [_whole(len(found)) for found in reruns]
        return [self._unmarked(label, ["", *cells]) for label, cells in rows.items()]

    @cached_property
    def differences(self) -> list[list[Difference]]:
        """Of each variant from the first."""
        return [v.differences(self.variants[0], v.shown) for v in self.variants]

    def findings(self, index: int) -> str:
        """How that what-if differs from the case as it is."""
        base, variant = self.variants[0], self.variants[index]
        blocks = len(self.differences[index])
        moved = count(blocks, "block") if blocks else "No block"
        moved += " differ" if blocks > 1 else " differs"
        moved += " in the closest good plan." if variant.closest else "."
        return " ".join([*_losses(base, variant), _cost_sentence(base, variant), moved])

    @property
    def _guided(self) -> bool:
        return any(variant.closest for variant in self.variants)

    @property
    def caveat(self) -> str:
        unproven = any(variant.reseeded for variant in self.variants)
        return " ".join([_GUIDED] * self._guided + [_UNPROVEN] * unproven)


def total_cost(report: PlanReport) -> Decimal:
    return report.solution.cost.total


def _unparked(report: PlanReport) -> int:
    return len(report.plan.unparked)


def _undone(report: PlanReport) -> int:
    return len(report.plan.undone)


def _whole(number: float) -> str:
    return f"{number:,}"


def _losses(base: Variant, variant: Variant) -> Iterator[str]:
    """Which ones are left out may be chance, so their numbers are compared."""
    for noun, state, number in (("block", "unparked", _unparked), ("task", "undone", _undone)):
        if (now := number(variant.report)) != (then := number(base.report)):
            noise = "" if variant.beyond_noise(base, number) else f", {_NOISE}"
            yield f"It leaves {count(now, noun)} {state} instead of {then}{noise}."


def _cost_sentence(base: Variant, variant: Variant) -> str:
    now, then = total_cost(variant.report), total_cost(base.report)
    if now == then:
        return f"It costs the same, {amount(now)}."
    way = "more" if now > then else "less"
    said = f"It costs {amount(abs(now - then))} {way}, {amount(now)} against {amount(then)}"
    if variant.is_proven_apart(base):
        return f"{said}, and the best plan is proven to cost {way}."
    if variant.by_chance:
        return f"{said}, {_NOISE}: the cheaper plan holds with and without the file."
    if not variant.reseeded:
        return f"{said}, which is not proven and may be the search's noise."
    seeds = f"{len(variant.runs)} seeds give {_range(variant)}, against {_range(base)}"
    if variant.beyond_noise(base, total_cost):
        return f"{said}. That is not proven, but it is more than the seed changes: {seeds}."
    return f"{said}, {_NOISE}: {seeds}."


def _range(variant: Variant) -> str:
    costs = [total_cost(run) for run in variant.runs]
    return " to ".join(dict.fromkeys(map(amount, (min(costs), max(costs)))))


def comparison_text(comparison: Comparison) -> str:
    paper, variants = Paper(), comparison.variants
    paper.heading(f"What if: {variants[0].verdict.subject}", "=")
    for index, variant in enumerate(variants[1:], 1):
        paper.paragraph(comparison.findings(index), f"{variant.name[:40]}: ")
        for change in variant.changes:
            paper.paragraph(change, "  - ")
        paper.blank()
    for first in range(1, max(len(variants), 2), _COLUMNS):
        shown = [0, *range(first, min(first + _COLUMNS, len(variants)))]
        rows = [(row.label, *(row.cells[n] for n in shown)) for row in comparison.measures]
        names = [variants[n].name for n in shown]
        paper.table(("", *names), rows, right=names)
        paper.blank()
    paper.paragraph(comparison.caveat)
    for variant, differences in zip(variants, comparison.differences, strict=True):
        units = variant.report.units
        if differences or not variant.report.complete:
            paper.heading(variant.name)
        if unparked := listing(map(units.visit, variant.report.plan.unparked)):
            paper.paragraph(f"Not parked: {unparked}.")
        if undone := listing(f"{item.outline} of {item.name}" for item in variant.verdict.undone):
            paper.paragraph(f"Not done: {undone}.")
        if differences:
            first_ones = differences[:_MOST_IN_TEXT]
            told = [(units.visit(item.block), item.before, item.after) for item in first_ones]
            paper.table(("Block", variants[0].name, variant.name), told)
        if more := len(differences[_MOST_IN_TEXT:]):
            paper.paragraph(f"The page lists {count(more, 'more block')}.")
    return str(paper)


def comparison_page(comparison: Comparison) -> str:
    return page("comparison.html", comparison=comparison)
