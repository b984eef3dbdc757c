"""Replays a plan against the rules. Imports only the model, so it shares no solver's mistake."""

from shuntplan.check._parking import check_stays
from shuntplan.check._parking.freeze import excused
from shuntplan.check._shunting import check_actions, check_past
from shuntplan.check._shunting.codes import CORRECTIONS
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import Problem

__all__ = ["CORRECTIONS", "check_actions", "check_past", "check_plan", "excused"]


def check_plan(case: Case, plan: Plan, moves_pinned: bool = False) -> list[Problem]:
    """Every rule that the plan breaks, errors first. A plan with only warnings is valid.

    With `moves_pinned`, every move and night on a platform counts as pinned, as befits a
    plan made by hand.
    """
    if case.depot.layout:
        return check_actions(case, plan.actions)
    return check_stays(case, plan, moves_pinned)
