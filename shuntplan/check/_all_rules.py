"""Holds a plan against every family of rules."""

from shuntplan.check._drivers import check_gaps
from shuntplan.check._exchanges import check_exchanges
from shuntplan.check._freeze import check_freeze
from shuntplan.check._nights import check_nights
from shuntplan.check._pins import check_pins
from shuntplan.check._places import check_places
from shuntplan.check._replay import Replay
from shuntplan.check._routes import check_routes
from shuntplan.check._shunting import check_actions
from shuntplan.check._waits import check_waits
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import Problem

_FAMILIES = (
    check_routes,
    check_places,
    check_nights,
    check_gaps,
    check_waits,
    check_exchanges,
    check_pins,
    check_freeze,
)


def check_plan(case: Case, plan: Plan, moves_pinned: bool = False) -> list[Problem]:
    """Every rule that the plan breaks, errors first. A plan with only warnings is valid.

    With `moves_pinned`, every move and night on a platform counts as pinned, as befits a
    plan made by hand.
    """
    if case.depot.layout:
        return check_actions(case, plan.actions)
    replay = Replay(case, plan, moves_pinned)
    problems = dict.fromkeys(problem for family in _FAMILIES for problem in family(replay))
    return sorted(problems, key=lambda problem: problem.severity != "error")
