"""plan.txt and changes.txt."""

import yaml

from shuntplan._reports.kind import Kind
from shuntplan._reports.paper import Paper
from shuntplan._reports.pins.edits import edit_for, edited
from shuntplan._reports.views.mornings import mornings
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.verdict import Verdict
from shuntplan.model.depot import amount

_LONGEST_FILE = 40  # lines; of a longer override file only the change is printed


def plan_text(report: PlanReport, kind: Kind) -> str:
    verdict = Verdict(report)
    paper = _titled(verdict, "Depot plan")
    for sentence in (f"{verdict.headline}.", verdict.work, verdict.proof, verdict.stays_proof):
        paper.paragraph(sentence)
    if attention := verdict.attention:
        paper.heading("Needs attention")
        for item in attention:
            paper.bullet(item.sentence)
    _unparked(paper, verdict)
    _undone(paper, verdict)
    if not report.complete:
        _remedies(paper, report)
    kind.slips(paper, report)
    kind.text(paper, report)
    for morning in mornings(report):
        paper.heading(morning.title)
        paper.paragraph(f"{verdict.sheet_title}.")
        paper.paragraph(morning.summary)
        paper.table(morning.header, morning.rows)
    _decisions(paper, report)
    _checks(paper, verdict)
    if report.complete:
        _remedies(paper, report)
    paper.heading("Delays")
    paper.paragraph(report.robustness.sentence)
    paper.paragraph(verdict.buffer)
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
    paper.paragraph(verdict.changes)
    paper.paragraph(f"{verdict.headline}.")
    kind.slips(paper, report)
    if changes and changes.timetable:
        paper.heading("In the timetable")
        rows = ((units.visit(each.block), each.kind, each.detail) for each in changes.timetable)
        paper.table((units.noun, "Change", "Detail"), rows)
    for part, differences, name in (
        (("plan", changes.plan, units.visit), ("actions", changes.actions, units.said))
        if changes
        else ()
    ):
        if differences:
            paper.heading(f"In the {part}")
            rows = ((name(d.block), units.said(d.before), units.said(d.after)) for d in differences)
            paper.table((units.noun, "Accepted", "Now"), rows)
    return str(paper)


def _titled(verdict: Verdict, title: str) -> Paper:
    case, paper = verdict.report.case, Paper()
    paper.heading(f"{title}: {case.depot.name} ({case.name})", "=")
    paper.paragraph(verdict.period)
    paper.paragraph(f"{verdict.issue}.")
    paper.blank()
    for sentence in verdict.report.news:
        paper.paragraph(sentence)
    if verdict.report.news:
        paper.blank()
    return paper


def _unparked(paper: Paper, verdict: Verdict) -> None:
    if unparked := verdict.unparked:
        paper.heading("Not parked")
        for item in unparked:
            paper.bullet(f"Block {verdict.report.units[item.block]} ({item.outline}). {item.why}")
        paper.blank()
        paper.paragraph(verdict.unparked_proof)
        paper.paragraph(verdict.report.could_be_unparked)


def _undone(paper: Paper, verdict: Verdict) -> None:
    if undone := verdict.undone:
        paper.heading("Not done")
        for item in undone:
            name = verdict.report.units.visit(item.block)
            paper.bullet(f"Block {name} ({item.outline}). {item.why}")


def _remedies(paper: Paper, report: PlanReport) -> None:
    if remedies := report.solution.remedies:
        paper.heading("What would help")
        paper.paragraph("Each was tried on its own.")
        for remedy in remedies:
            paper.blank()
            paper.bullet(remedy.sentence)
            _offer(paper, report, remedy.yaml)


def _offer(paper: Paper, report: PlanReport, change: str) -> None:
    keys, path = yaml.safe_load(change), report.override_path
    if keys and not report.no_overrides:
        whole = edited(report.overrides, edit_for(report.overrides, keys))
        if whole.count("\n") <= _LONGEST_FILE and paper.fits(whole):
            paper.paragraph(f"Make this the whole of {path}:", "  ")
            change = whole
        else:
            paper.paragraph(f"Copy the whole of {path} from plan.html. It changes this:", "  ")
    paper.yaml(change)


def _decisions(paper: Paper, report: PlanReport) -> None:
    if report.decisions:
        paper.heading("Decisions")
    for decision in report.decisions:
        time = report.case.clock.short(decision.time)
        plain = (
            f"Block {report.units[decision.block]}, {time}: {decision.what}."
            + " Pinned." * decision.pinned
        )
        paper.bullet(decision.why or plain)  # a reason names its decision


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
