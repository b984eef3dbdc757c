"""What the text and the page say about a plan, in the same words."""

from dataclasses import dataclass, fields
from decimal import Decimal

from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.shortfalls import Shortfall, undone_tasks, unparked_blocks
from shuntplan._reports.views.words import count, listing, per_run, percent
from shuntplan.model.depot import amount
from shuntplan.model.results import Finding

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
    "buffer": "Slack short of the buffer",
    "undone": "Tasks left undone",
    "couplings": "Splits and couplings",
    "overstays": "Actions that outlast their time",
}
_CHECKS = {
    "drivers": "Drivers",
    "capacity": "Stock against capacity",
    "connections": "Platform connections",
    "groups": "Groups of tracks",
    "length": "Lengths of trains",
    "tasks": "Tasks against facilities",
}
_PARKING_CHECKS = ("drivers", "capacity", "connections", "groups")
_FRAGILE_BELOW = 0.5  # the share of runs under which delays need the planner's attention


@dataclass(frozen=True)
class Attention:
    sentence: str
    section: str = ""  # of the page, which says more


@dataclass(frozen=True)
class Verdict:
    report: PlanReport

    @property
    def period(self) -> str:
        period = self.report.period
        return " to ".join(map(self.report.case.clock.text, period)) if period else ""

    @property
    def sheet_title(self) -> str:
        case = self.report.case
        return ", ".join(filter(None, (case.depot.name, case.name, self.period)))

    @property
    def headline(self) -> str:
        if undone := len(self.report.plan.undone):
            link = "and" if self.report.plan.unparked else "but"
            return f"{self._parked}, {link} {count(undone, 'task')} {_is(undone)} not done"
        return self._parked

    @property
    def tone(self) -> str:
        report = self.report
        if not report.complete:
            return "bad"
        return "warn" if report.changes and report.changes.in_plan else "good"

    @property
    def _parked(self) -> str:
        total, left = len(self.report.blocks), len(self.report.plan.unparked)
        if total == 0:
            return "The timetable has no blocks to park"
        if total == 1:
            return f"The only block is {'not ' if left else ''}parked"
        if left:
            return f"{left:,} of {total:,} blocks {_is(left)} not parked"
        return f"All {total:,} blocks are parked"

    @property
    def work(self) -> str:
        parts = (count(figure.number, figure.noun) for figure in self.report.work)
        return f"{listing(parts)}, with {count(self.report.analysis.drivers, 'driver')}."

    @property
    def proof(self) -> str:
        solution = self.report.solution
        cost, gap = amount(solution.cost.total), solution.cost.total - solution.bound
        if solution.status == "optimal":
            return f"Cost {cost}, proven the lowest{self._scope}."
        if gap <= 0:
            return f"Cost {cost}, not proven the best: a plan might leave less {self._lacking}."
        return (
            f"Cost {cost}, not proven the lowest: the best plan{self._scope} costs at least "
            f"{amount(solution.bound)}, so this one is at most {amount(gap)} above it."
        )

    @property
    def stays_proof(self) -> str:
        """What is proven for the chosen stays, where that is more than for all plans."""
        solution = self.report.solution
        bound = solution.stays_bound
        if solution.status == "optimal" or bound is None or bound <= solution.bound:
            return ""
        if bound >= solution.cost.total:
            return "It is proven that a cheaper plan needs other moves, nights, waits or exchanges."
        same = "the same moves, nights, waits and exchanges"
        return f"A plan with {same} costs at least {amount(bound)}."

    @property
    def buffer(self) -> str:
        minutes, cost = self.report.case.settings.buffer, self.report.solution.cost.buffer
        if not minutes:
            return ""
        return f"Slack that falls short of the buffer of {minutes} min costs {amount(cost)}."

    @property
    def _lacking(self) -> str:
        return "unparked or undone" if self.report.plan.undone else "unparked"

    @property
    def _scope(self) -> str:
        case = self.report.case
        return (
            ""
            if case.settings.automatic or case.depot.layout
            else " with only the pinned decisions"
        )

    @property
    def attention(self) -> list[Attention]:
        report, items = self.report, []
        if report.no_overrides:
            sentence = (
                f"This plan was made with --no-overrides, so it ignores {report.override_path}."
            )
            items.append(Attention(sentence, "pins"))
        unparked = [report.case.by_name[name] for name in report.plan.unparked]
        if homeless := [block.name for block in unparked if not block.start_track]:
            items.append(Attention(f"Find a place for {listing(homeless, 'block')}.", "unparked"))
        if stuck := [block.name for block in unparked if block.start_track]:
            items.append(Attention(f"Find a way out for {listing(stuck, 'block')}.", "unparked"))
        if undone := list(dict.fromkeys(task.block for task in report.plan.undone)):
            items.append(
                Attention(f"Tasks are left undone on {listing(undone, 'block')}.", "undone")
            )
        open_findings = (finding for finding in report.analysis.findings if not finding.settled)
        items += (Attention(finding.sentence, "checks") for finding in open_findings)
        if report.changes and report.changes.in_plan:
            items.append(Attention(report.changes.sentence, "changes"))
        if (robustness := report.robustness).share < _FRAGILE_BELOW:
            share = (
                f"The plan holds in {percent(robustness.share)} of runs with delays, with "
                f"{per_run(robustness.conflicts_per_run)} conflicts per run."
            )
            items.append(Attention(" ".join([share, *robustness.fragile_sentences[:1]]), "delays"))
        if report.solution.hit_time_limit:
            limit = f"{report.case.settings.time_limit:g} s"
            sentence = f"The time limit of {limit} ended a search before its work was done."
            items.append(Attention(f"{sentence} A higher time_limit may find a better plan."))
        return items + [Attention(str(warning)) for warning in report.solution.warnings]

    @property
    def unparked(self) -> list[Shortfall]:
        return unparked_blocks(self.report)

    @property
    def undone(self) -> list[Shortfall]:
        return undone_tasks(self.report)

    @property
    def checks(self) -> dict[str, list[Finding]]:
        """By title, open findings first."""
        findings = sorted(self.report.analysis.findings, key=lambda finding: finding.settled)
        shown = {finding.check for finding in findings}
        shown_anyway = () if self.report.case.depot.layout else _PARKING_CHECKS
        return {
            title: [finding for finding in findings if finding.check == check]
            for check, title in _CHECKS.items()
            if check in shown or check in shown_anyway
        }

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
        if self.report.case.depot.layout:
            return ""
        if not others:
            return "With these decisions, no other block could be left out instead." * complete
        return (
            f"With these decisions, any of these could be left out instead: "
            f"{listing(others, most=len(others))}." + " There may be more." * (not complete)
        )

    @property
    def costs(self) -> list[tuple[str, Decimal]]:
        """The terms that are not zero."""
        cost = self.report.solution.cost
        labels = _COST_TERMS | ({"moves": "Moves"} if self.report.case.depot.layout else {})
        terms = ((labels[term.name], getattr(cost, term.name)) for term in fields(cost))
        return [(label, value) for label, value in terms if value]

    @property
    def figures(self) -> str:
        analysis, unit = self.report.analysis, self.report.case.depot.unit
        peak, room = amount(analysis.peak_stock), amount(analysis.capacity)
        stock = f"The stock peaks at {peak} {unit}, and the tracks hold {room}."
        if any(self.report.blocks[name].start_track for name in self.report.plan.unparked):
            stock += " That peak is the timetable's, in which no block misses its departure."
        if self.report.case.depot.layout:
            return stock
        crossings = f"{count(analysis.crossings, 'crossing')} of {analysis.max_crossings:,}"
        return f"{stock} The timetable has {crossings} possible."

    @property
    def equal_plans(self) -> str:
        equal = self.report.solution.equal_plans
        if self.report.case.depot.layout:
            return ""
        if equal is None:
            return "Plans of equal cost were not counted, for want of a proof or of time."
        more = " or more" if equal >= self.report.case.settings.equal_plans_cap else ""
        if equal == 1 and not more:
            return "With these decisions no other plan costs the same, apart from like tracks."
        return f"With these decisions, {equal:,}{more} plans have this cost."

    @property
    def changes(self) -> str:
        if self.report.changes:
            return self.report.changes.sentence
        for warning in self.report.case.warnings:
            if warning.code == "accepted-other-period":
                return f"{warning.message} There is nothing to compare with."
        return (
            "No plan has been accepted for this case, so there is nothing to compare with. "
            "The command shuntplan accept makes this plan the one in force."
        )


def _is(number: int) -> str:
    return "is" if number == 1 else "are"
