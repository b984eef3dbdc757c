"""plan.txt and changes.txt."""

from collections.abc import Iterator

from shuntplan._reports.text.paper import Paper
from shuntplan._reports.views.report import Report
from shuntplan._reports.views.verdict import Verdict
from shuntplan.model.clock import ALWAYS, DAY
from shuntplan.model.depot import amount


def plan_text(report: Report) -> str:
    verdict = Verdict(report)
    paper = _titled(verdict, "Depot plan")
    for sentence in (f"{verdict.headline}.", verdict.work, verdict.proof):
        paper.paragraph(sentence)
    if attention := verdict.attention:
        paper.heading("Needs attention")
        for item in attention:
            paper.bullet(item.sentence)
    _unparked(paper, verdict)
    _remedies(paper, verdict)
    if report.steps:
        paper.heading("Event calendar")
        header = ("Time", "Block", "Type", "Size", "Event", "Train", "From", "To", "Stock", "Note")
        paper.table(header, _calendar(report), right=("Size", "Stock"))
    _decisions(paper, report)
    _checks(paper, verdict)
    paper.heading("Delays")
    paper.paragraph(report.robustness.sentence)
    for sentence in report.robustness.fragile_sentences:
        paper.bullet(sentence)
    paper.heading("Cost")
    costs = [*verdict.costs, ("Total", report.solution.cost.total)]
    paper.table(("Term", "Cost"), [(term, amount(value)) for term, value in costs], ("Cost",))
    paper.blank()
    paper.paragraph(verdict.equal_plans)
    return str(paper)


def changes_text(report: Report) -> str:
    verdict, changes = Verdict(report), report.changes
    paper = _titled(verdict, "Changes")
    paper.paragraph(verdict.changes)
    paper.paragraph(f"{verdict.headline}.")
    if changes and changes.timetable:
        paper.heading("In the timetable")
        rows = [(change.block, change.kind, change.detail) for change in changes.timetable]
        paper.table(("Block", "Change", "Detail"), rows)
    if changes and changes.plan:
        paper.heading("In the plan")
        rows = [(change.block, change.before, change.after) for change in changes.plan]
        paper.table(("Block", "Accepted", "Now"), rows)
    return str(paper)


def _titled(verdict: Verdict, title: str) -> Paper:
    case, paper = verdict.report.case, Paper()
    paper.heading(f"{title}: {case.depot.name} ({case.name})", "=")
    paper.paragraph(verdict.period)
    paper.blank()
    return paper


def _unparked(paper: Paper, verdict: Verdict) -> None:
    if unparked := verdict.unparked:
        paper.heading("Not parked")
        for item in unparked:
            paper.bullet(f"Block {item.block} ({item.outline}). {item.why}")
        paper.blank()
        paper.paragraph(verdict.unparked_proof)
        paper.paragraph(verdict.could_be_unparked)


def _remedies(paper: Paper, verdict: Verdict) -> None:
    if remedies := verdict.report.solution.remedies:
        paper.heading("What would help")
        paper.paragraph(
            f"Each was tried, and goes into config/overrides/{verdict.report.case.name}.yaml."
        )
        for remedy in remedies:
            paper.blank()
            paper.bullet(remedy.sentence)
            paper.yaml(remedy.yaml)


def _calendar(report: Report) -> Iterator[tuple[str, ...]]:
    day = report.steps[0].time // DAY
    for step in report.steps:
        if step.time // DAY != day:
            day = step.time // DAY
            yield ()
        block = step.block
        yield (
            "At start" if step.time == ALWAYS else report.case.clock.short(step.time),
            *(block.name, block.type, amount(block.size)),
            *(step.action, step.train, step.source, step.target, amount(step.stock), step.note),
        )


def _decisions(paper: Paper, report: Report) -> None:
    if report.decisions:
        paper.heading("Decisions")
    for decision in report.decisions:
        time = report.case.clock.short(decision.time)
        plain = f"Block {decision.block}, {time}: {decision.what}." + " Pinned." * decision.pinned
        paper.bullet(decision.why or plain)  # a reason names its decision


def _checks(paper: Paper, verdict: Verdict) -> None:
    paper.heading("Checks")
    paper.paragraph(verdict.figures)
    for finding in verdict.report.analysis.findings:
        paper.bullet(f"{'Settled' if finding.settled else 'OPEN'}: {finding.sentence}")
        if not finding.settled:
            paper.yaml(finding.yaml)
