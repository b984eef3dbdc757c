"""`shuntplan check`."""

from dataclasses import asdict, replace
from decimal import Decimal
from pathlib import Path

from shuntplan._cli.terminal import Exit, say
from shuntplan._formats.case import read_case
from shuntplan._formats.replayed import replay_file
from shuntplan._formats.tables.periods import period_of
from shuntplan._planner import cost_of
from shuntplan._solving.wording import counted
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan


def check_files(
    depot: Path,
    blocks: Path,
    plan_file: Path,
    config: Path | None,
    overrides: Path | None,
    accepted: Path | None,
) -> Exit:
    name = f"{depot.resolve().parent.name}/{period_of(blocks)}"
    case = read_case(name, depot, blocks, config, overrides, accepted)
    plan, broken = replay_file(case, plan_file)
    problems = [*case.warnings, *broken]
    for problem in sorted(problems, key=lambda problem: problem.severity):
        say(f"{problem.severity} [{problem.code}] {problem}")
    if plan is None:
        errors = sum(problem.severity == "error" for problem in problems)
        say(f"The plan is not valid: {counted(errors, 'error')}.")
        return Exit.FAILED
    say(f"The plan is valid{', with ' + counted(len(problems), 'warning') if problems else ''}.")
    if plan.unparked:
        say(f"Unparked: {', '.join(plan.unparked)}")
    if plan.undone:
        say(f"Undone: {', '.join(f'{each.task} of {each.block}' for each in plan.undone)}")
    elif not plan.unparked:
        say("It is complete.")
    say(_cost(case, plan))
    return Exit.OK


def _cost(case: Case, plan: Plan) -> str:
    cost = cost_of(case, plan)
    if not plan.actions:
        cost = replace(cost, moves=Decimal(0))  # those of a stays.csv count as pinned, and are free
    terms = [f"{term.replace('_', ' ')} {amount(x)}" for term, x in asdict(cost).items() if x]
    return f"Cost: {amount(cost.total)}" + (f" ({', '.join(terms)})" if terms else "")
