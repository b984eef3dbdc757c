"""What the text and the page say about a plan, in the same words."""

from dataclasses import dataclass, fields
from decimal import Decimal

from shuntplan._reports.views.report import Report
from shuntplan._reports.views.words import blocks_named, count, listing, percent
from shuntplan.model.depot import amount

_COST_TERMS = {
    "unparked": "Unparked blocks",
    "platforms": "Platforms used at night",
    "moves": "Automatic moves",
    "mixed_types": "Tracks with several types",
    "broken_trains": "Trains split over places",
    "penalties": "Track penalties",
    "tracks": "Tracks used",
    "changes": "Changes from the accepted plan",
    "exchanges": "Exchanged departures",
    "waits": "Waiting on platforms",
}
CHECKS = {
    "drivers": "Drivers",
    "capacity": "Stock against capacity",
    "connections": "Platform connections",
    "groups": "Groups of tracks",
}
_FRAGILE_BELOW = 0.5  # the share of runs under which delays need the planner's attention


@dataclass(frozen=True)
class Attention:
    sentence: str
    section: str = ""  # of the page, which says more


@dataclass(frozen=True)
class Unparked:
    block: str
    outline: str
    why: str


@dataclass(frozen=True)
class Verdict:
    report: Report

    @property
    def period(self) -> str:
        period = self.report.period
        return " to ".join(map(self.report.case.clock.text, period)) if period else ""

    @property
    def headline(self) -> str:
        total, left = len(self.report.blocks), len(self.report.plan.unparked)
        if total == 0:
            return "The timetable has no blocks to park"
        if total == 1:
            return f"The only block is {'not ' if left else ''}parked"
        if left:
            return f"{left:,} of {total:,} blocks {'is' if left == 1 else 'are'} not parked"
        return f"All {total:,} blocks are parked"

    @property
    def work(self) -> str:
        decided = self.report.decided
        parts = [count(decided("move"), "move"), count(decided("platform"), "platform night")]
        for kind, noun in (("exchange", "exchanged departure"), ("wait", "wait")):
            parts += [count(decided(kind), noun)] if decided(kind) else []
        return f"{listing(parts)}, with {count(self.report.analysis.drivers, 'driver')}."

    @property
    def proof(self) -> str:
        solution = self.report.solution
        cost, gap = amount(solution.cost.total), solution.cost.total - solution.bound
        if solution.status == "optimal":
            return f"Cost {cost}, proven the lowest{self._scope}."
        if gap <= 0:
            return f"Cost {cost}, not proven the best: a plan might leave less unparked."
        return (
            f"Cost {cost}, not proven the lowest: the best plan{self._scope} costs at least "
            f"{amount(solution.bound)}, so this one is at most {amount(gap)} above it."
        )

    @property
    def _scope(self) -> str:
        return "" if self.report.case.settings.automatic else " with only the pinned decisions"

    @property
    def attention(self) -> list[Attention]:
        report, items = self.report, []
        if unparked := report.plan.unparked:
            items.append(Attention(f"Find a place for {blocks_named(unparked)}.", "unparked"))
        open_findings = (finding for finding in report.analysis.findings if not finding.settled)
        items += (Attention(finding.sentence, "checks") for finding in open_findings)
        if report.changes and report.changes.plan:
            items.append(Attention(report.changes.sentence, "changes"))
        if (robustness := report.robustness).share < _FRAGILE_BELOW:
            share = f"The plan holds in {percent(robustness.share)} of runs with delays."
            items.append(Attention(" ".join([share, *robustness.fragile_sentences[:1]]), "delays"))
        if report.solution.hit_time_limit:
            limit = f"{report.case.settings.time_limit:g} s"
            sentence = f"The time limit of {limit} ended a search, so a rerun may differ."
            items.append(Attention(f"{sentence} A higher time_limit may find a better plan."))
        return items + [Attention(str(warning)) for warning in report.solution.warnings]

    @property
    def unparked(self) -> list[Unparked]:
        case, reasons = self.report.case, self.report.solution.reasons
        why = {reason.block: reason.sentence for reason in reasons if reason.kind == "unparked"}
        return [
            Unparked(
                block.name,
                f"{block.type}, {amount(block.size)} {case.depot.unit}, "
                f"{case.clock.short(block.start)} to {case.clock.short(block.end)}",
                why.get(block.name, ""),
            )
            for block in map(self.report.blocks.__getitem__, self.report.plan.unparked)
        ]

    @property
    def unparked_proof(self) -> str:
        reasons = [reason for reason in self.report.solution.reasons if reason.kind == "unparked"]
        if self.report.solution.status == "optimal" or (reasons and all(r.proven for r in reasons)):
            return f"No plan leaves less unparked{self._scope}; that is proven."
        return "It is not proven that so much must stay unparked."

    @property
    def could_be_unparked(self) -> str:
        solution, left = self.report.solution, set(self.report.plan.unparked)
        others = [name for name in solution.could_be_unparked if name not in left]
        complete = solution.could_be_unparked_complete
        if not others:
            return "With these decisions, no other block could be left out instead." * complete
        return (
            f"With these decisions, any of these could be left out instead: "
            f"{listing(others, len(others))}." + " There may be more." * (not complete)
        )

    @property
    def costs(self) -> list[tuple[str, Decimal]]:
        """The terms that are not zero."""
        cost = self.report.solution.cost
        terms = ((_COST_TERMS[term.name], getattr(cost, term.name)) for term in fields(cost))
        return [(label, value) for label, value in terms if value]

    @property
    def figures(self) -> str:
        analysis, unit = self.report.analysis, self.report.case.depot.unit
        return (
            f"The stock peaks at {amount(analysis.peak_stock)} {unit}, and the tracks hold "
            f"{amount(analysis.capacity)}. The timetable has "
            f"{count(analysis.crossings, 'crossing')} of {analysis.max_crossings:,} possible."
        )

    @property
    def equal_plans(self) -> str:
        equal = self.report.solution.equal_plans
        if equal is None:
            return "Plans of equal cost were not counted, as that would overrun the budget."
        more = " or more" if equal >= self.report.case.settings.equal_plans_cap else ""
        if equal == 1 and not more:
            return "With these decisions no other plan costs the same, apart from like tracks."
        return f"With these decisions, {equal:,}{more} plans have this cost."

    @property
    def changes(self) -> str:
        if self.report.changes:
            return self.report.changes.sentence
        return (
            "No plan has been accepted for this case, so there is nothing to compare with. "
            "The command shuntplan accept makes this plan the one in force."
        )
