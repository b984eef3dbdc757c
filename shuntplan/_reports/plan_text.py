"""plan.txt and changes.txt."""

import yaml

from shuntplan._reports.kind import Kind
from shuntplan._reports.paper import Paper
from shuntplan._reports.pins.edits import edited
from shuntplan._reports.views.mornings import mornings
from shuntplan._reports.views.report import Decision, PlanReport
from shuntplan._reports.views.verdict import Verdict
from shuntplan.model.depot import amount

_LONGEST_FILE = 40  # lines; of a longer override file only the change is printed


def plan_text(report: PlanReport, kind: Kind) -> str:
    verdict = Verdict(report)
    paper = _titled(verdict, "Depot plan")
    paper.paragraphs(f"{verdict.headline}.", verdict.work, verdict.proof, verdict.stays_proof)
    paper.bullets("Needs attention", (item.sentence for item in verdict.attention))
    paper.bullets("Not parked", (item.sentence for item in verdict.unparked))
    if report.plan.unparked:
        paper.blank()
        paper.paragraphs(verdict.unparked_proof, report.could_be_unparked)
    paper.bullets("Not done", (item.sentence for item in verdict.undone))
    if not report.complete:
        _remedies(paper, report)
    kind.slips(paper, report)
    kind.text(paper, report)
    for morning in mornings(report):
        paper.heading(morning.title)
        paper.paragraphs(f"{verdict.sheet_title}.", morning.summary)
        paper.table(morning.header, morning.rows)
    paper.bullets("Decisions", (_decision(report, each) for each in report.decisions))
    _checks(paper, verdict)
    if report.complete:
        _remedies(paper, report)
    paper.heading("Delays")
    paper.paragraphs(report.robustness.sentence, verdict.buffer)
    for sentence in verdict.fragile:
        paper.bullet(sentence)
    paper.heading("Cost")
    costs = [*verdict.costs, ("Total", report.solution.cost.total)]
    paper.table(("Term", "Cost"), [(term, amount(value)) for term, value in costs], ("Cost",))
    paper.blank()
    paper.paragraph(report.equal_plans)
    return str(paper)


def changes_text(report: PlanReport, kind: Kind) -> str:
    verdict, changes, units = Verdict(report), report.changes, report.units
    paper = _titled(verdict, "Changes")
    paper.paragraphs(verdict.changes, f"{verdict.headline}.")
    kind.slips(paper, report)
    if changes and changes.timetable:
        paper.heading("In the timetable")
        rows = ((units.visit(each.block), each.kind, each.detail) for each in changes.timetable)
        paper.table((units.noun, "Change", "Detail"), rows)
    if changes and changes.plan:
        paper.heading("In the plan")
        rows = ((units.visit(each.block), each.before, each.after) for each in changes.plan)
        paper.table((units.noun, "Accepted", "Now"), rows)
    if changes and changes.actions:
        paper.heading("In the actions")
        rows = ((units.said(each.block), each.before, each.after) for each in changes.actions)
        paper.table((units.noun, "Accepted", "Now"), rows)
    return str(paper)


def _titled(verdict: Verdict, title: str) -> Paper:
    case, paper = verdict.report.case, Paper()
    paper.heading(f"{title}: {case.depot.name} ({case.name})", "=")
    paper.paragraphs(verdict.period, f"{verdict.issue}.")
    paper.blank()
    if news := verdict.report.news:
        paper.paragraphs(*news)
        paper.blank()
    return paper


def _remedies(paper: Paper, report: PlanReport) -> None:
    if remedies := report.solution.remedies:
        paper.heading("What would help")
        paper.paragraph("Each was tried on its own.")
        for remedy in remedies:
            paper.blank()
            paper.bullet(remedy.sentence)
            _offer(paper, report, remedy.yaml)


def _offer(paper: Paper, report: PlanReport, change: str) -> None:
    if (edit := report.edit_of(change)) is not None:
        whole, path = edited(report.overrides, edit), report.override_path
        if whole.count("\n") <= _LONGEST_FILE and paper.fits(whole):
            paper.paragraph(f"Make this the whole of {path}:", "  ")
            change = whole
        else:
            paper.paragraph(f"Copy the whole of {path} from plan.html. It changes this:", "  ")
    paper.yaml(change)


def _decision(report: PlanReport, decision: Decision) -> str:
    """A reason names its decision, so it needs no more."""
    time, pinned = report.case.clock.short(decision.time), " Pinned." * decision.pinned
    return decision.why or f"Block {report.units[decision.block]}, {time}: {decision.what}.{pinned}"


def _checks(paper: Paper, verdict: Verdict) -> None:
    paper.heading("Checks")
    paper.paragraph(verdict.figures)
    offered = set()
    for finding in verdict.report.analysis.findings:
        paper.bullet(f"{'Settled' if finding.settled else 'OPEN'}: {finding.sentence}")
        if not finding.settled and finding.yaml in offered:
            paper.paragraph("The same change as above settles it.", "  ")
        elif not finding.settled:
            offered |= {finding.yaml} if yaml.safe_load(finding.yaml) else set()
            _offer(paper, verdict.report, finding.yaml)
