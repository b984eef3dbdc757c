"""What the text and the page say about a plan, in the same words."""

from collections import defaultdict
from dataclasses import dataclass, fields, replace
from decimal import Decimal

from shuntplan._reports.views.nights import clock_changes, sheet_time
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.words import count, listing, per_run, percent
from shuntplan.model.depot import amount
from shuntplan.model.plan import END_TRACK
from shuntplan.model.results import Finding

_COST_TERMS = {
    "unparked": "Unparked blocks",
    "platforms": "Platforms used at night",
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
_FRAGILE_BELOW = 0.5  # the share of runs under which delays need the planner's attention


@dataclass(frozen=True)
class Attention:
    sentence: str
    section: str = ""  # of the page, which says more


@dataclass(frozen=True)
class Shortfall:
    block: str
    name: str  # as people know it
    outline: str  # of the block, or of its task
    why: str

    @property
    def sentence(self) -> str:
        return f"Block {self.name} ({self.outline}). {self.why}"


@dataclass(frozen=True)
class Verdict:
    report: PlanReport

    @property
    def period(self) -> str:
        clock, period = self.report.case.clock, self.report.period or ()
        if clock.kind == "hours":  # as a watch shows them, with the day
            return " to ".join(sheet_time(replace(clock, days=3), minute) for minute in period)
        return " to ".join(map(clock.text, period))

    @property
    def clock_changes(self) -> str:
        period = self.report.period
        return (
            clock_changes(self.report.case.clock, period[0] - 60, period[1] + 60) if period else ""
        )

    @property
    def subject(self) -> str:
        case = self.report.case
        return ", ".join(filter(None, (case.depot.name, case.name, self.period)))

    @property
    def sheet_title(self) -> str:
        """The issue comes first, as a margin may cut the rest."""
        return f"Issue {self.report.issue}. {self.subject}"

    @property
    def issue(self) -> str:
        issue, accepted = self.report.issue, self.report.in_force
        if accepted is None:
            return f"Issue {issue}, not yet accepted"
        if accepted.issue == issue:
            return f"Issue {issue}, as accepted"
        return f"Issue {issue}, which replaces issue {accepted.issue} once it is accepted"

    @property
    def headline(self) -> str:
        if undone := len(self.report.plan.undone):
            link = "and" if self.report.plan.unparked else "but"
            return f"{self._parked}, {link} {count(undone, 'task')} {_is(undone)} not done"
        return self._parked + ", but the plan leaves out the table's tasks" * self._without_tasks

    @property
    def _without_tasks(self) -> bool:
        return any(warning.code == "tasks-left-out" for warning in self.report.solution.warnings)

    @property
    def tone(self) -> str:
        report = self.report
        if not report.complete:
            return "bad"
        changed = report.changes and report.changes.in_plan
        return "warn" if changed or report.news or self._without_tasks else "good"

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
            return f"Cost {cost}, proven the lowest{self.report.scope}."
        if gap <= 0:
            lacking = "unparked or undone" if solution.plan.undone else "unparked"
            return f"Cost {cost}, not proven the best: a plan might leave less {lacking}."
        if not solution.bound:
            return f"Cost {cost}, not proven the lowest."
        return (
            f"Cost {cost}, not proven the lowest: the best plan{self.report.scope} costs at least "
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
    def attention(self) -> list[Attention]:
        report, items = self.report, []
        if report.no_overrides:
            sentence = (
                f"This plan was made with --no-overrides, so it ignores {report.override_path}."
            )
            items.append(Attention(sentence, "pins"))
        failed = [name for name in report.stuck if name in report.case.pins.failed]
        for words, names in {
            "Find a place for {}.": [n for n in report.plan.unparked if n not in report.drawn],
            "Find a way out for {}.": [name for name in report.stuck if name not in failed],
            "The plan has no unit in place of the failed {}.": failed,
        }.items():
            if names:
                blocks = listing(map(report.units.visit, names), "block")
                items.append(Attention(words.format(blocks), "unparked"))
        if undone := dict.fromkeys(item.name for item in self.undone):
            blocks = listing(undone, "block")
            items.append(Attention(f"Tasks are left undone on {blocks}.", "undone"))
        open_findings = (finding for finding in report.analysis.findings if not finding.settled)
        items += (Attention(finding.sentence, "checks") for finding in open_findings)
        if report.changes and report.changes.in_plan:
            items.append(Attention(report.changes.sentence, "changes"))
        if (robustness := report.robustness).share < _FRAGILE_BELOW:
            share = (
                f"The plan holds in {percent(robustness.share)} of runs with delays, with "
                f"{per_run(robustness.conflicts_per_run)} conflicts per run."
            )
            items.append(Attention(" ".join([share, *self.fragile[:1]]), "delays"))
        if report.solution.hit_time_limit:
            limit = f"{report.case.settings.time_limit:g} s"
            sentence = f"The time limit of {limit} ended a search before its work was done."
            items.append(Attention(f"{sentence} A higher time_limit may find a better plan."))
        return items + [Attention(str(warning)) for warning in report.solution.warnings]

    @property
    def unparked(self) -> list[Shortfall]:
        case, why = self.report.case, self._reasons("unparked")
        return [
            Shortfall(
                block.name,
                self.report.units[block.name],  # its times tell the visit
                f"{block.type}, {amount(block.size)} {case.depot.unit}, "
                f"{case.clock.short(block.start)} to {case.clock.short(block.end)}",
                " ".join(why[block.name]),
            )
            for block in map(self.report.blocks.__getitem__, self.report.plan.unparked)
        ]

    @property
    def undone(self) -> list[Shortfall]:
        """A block's reasons come in the order of its undone tasks."""
        why, items = self._reasons("undone"), []
        for task in self.report.plan.undone:
            what = "its end track" if task.task == END_TRACK else task.task
            name, reasons = self.report.units.visit(task.block), why[task.block]
            items.append(Shortfall(task.block, name, what, reasons.pop(0) if reasons else ""))
        return items

    def _reasons(self, kind: str) -> defaultdict[str, list[str]]:
        sentences = defaultdict(list)
        for reason in self.report.solution.reasons:
            if reason.kind == kind:
                sentences[reason.block].append(self.report.units.keyed(reason.sentence))
        return sentences

    @property
    def fragile(self) -> list[str]:
        units, sentences = self.report.units, self.report.robustness.fragile_sentences
        return [units.keyed(units.said(sentence)) for sentence in sentences]

    @property
    def checks(self) -> dict[str, list[Finding]]:
        """By title, open findings first."""
        findings = sorted(self.report.analysis.findings, key=lambda finding: finding.settled)
        shown = {finding.check for finding in findings}
        return {
            title: [finding for finding in findings if finding.check == check]
            for check, title in _CHECKS.items()
            if check in shown or check in self.report.usual_checks
        }

    @property
    def unparked_proof(self) -> str:
        reasons = [reason for reason in self.report.solution.reasons if reason.kind == "unparked"]
        if self.report.solution.status == "optimal" or (reasons and all(r.proven for r in reasons)):
            return f"No plan leaves less unparked{self.report.scope}; that is proven."
        return "A plan that parks more was not found, and it is not proven that there is none."

    @property
    def costs(self) -> list[tuple[str, Decimal]]:
        """The terms that are not zero."""
        cost = self.report.solution.cost
        labels = _COST_TERMS | {"moves": self.report.moves_term}
        terms = ((labels[term.name], getattr(cost, term.name)) for term in fields(cost))
        return [(label, value) for label, value in terms if value]

    @property
    def figures(self) -> str:
        analysis, unit = self.report.analysis, self.report.case.depot.unit
        peak, room = amount(analysis.peak_stock), amount(analysis.capacity)
        stock = f"The stock peaks at {peak} {unit}, and the tracks hold {room}."
        if self.report.stuck:
            stock += " That peak is the timetable's, in which no block misses its departure."
        return f"{stock} {self.report.crossings}".strip()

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
