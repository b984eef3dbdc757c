"""Holds the stays of a parking plan against every family of rules."""

from shuntplan.check._parking.drivers import check_gaps
from shuntplan.check._parking.exchanges import check_exchanges
from shuntplan.check._parking.freeze import check_freeze
from shuntplan.check._parking.nights import check_nights
from shuntplan.check._parking.pins import check_pins
from shuntplan.check._parking.places import check_places
from shuntplan.check._parking.replay import Replay
from shuntplan.check._parking.routes import check_routes
from shuntplan.check._parking.waits import check_waits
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


def check_stays(case: Case, plan: Plan, moves_pinned: bool) -> list[Problem]:
    replay = Replay(case, plan, moves_pinned)
    problems = dict.fromkeys(problem for family in _FAMILIES for problem in family(replay))
    return sorted(problems, key=lambda problem: problem.severity != "error")
