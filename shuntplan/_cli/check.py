"""`shuntplan check`."""

from dataclasses import asdict, replace
from decimal import Decimal
from pathlib import Path

from shuntplan._cli.terminal import Exit, count, say
from shuntplan._rules.cost import cost_of
from shuntplan.check import check_plan
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan
from shuntplan.parse import read_case, read_plan


def check_files(
    depot: Path,
    blocks: Path,
    stays: Path,
    config: Path | None,
    overrides: Path | None,
    accepted: Path | None,
) -> Exit:
    name = f"{depot.resolve().parent.name}/{blocks.stem}"
    case = read_case(name, depot, blocks, config, overrides, accepted)
    plan = read_plan(case, stays)
    problems = [*case.warnings, *check_plan(case, plan, moves_pinned=True)]
    for problem in sorted(problems, key=lambda problem: problem.severity):
        say(f"{problem.severity} [{problem.code}] {problem}")
    if errors := sum(problem.severity == "error" for problem in problems):
        say(f"The plan is not valid: {count(errors, 'error')}.")
        return Exit.FAILED
    say(f"The plan is valid{', with ' + count(len(problems), 'warning') if problems else ''}.")
    if plan.unparked:
        say(f"Unparked: {', '.join(plan.unparked)}")
    say(_cost(case, plan))
    return Exit.OK


def _cost(case: Case, plan: Plan) -> str:
    cost = replace(cost_of(case, plan), moves=Decimal(0))  # pinned moves are free
    terms = [f"{term.replace('_', ' ')} {amount(x)}" for term, x in asdict(cost).items() if x]
    return f"Cost: {amount(cost.total)}" + (f" ({', '.join(terms)})" if terms else "")
