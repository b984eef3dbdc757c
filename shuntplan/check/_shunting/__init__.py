"""Replays the actions of a shunting plan against every family of rules."""

from collections.abc import Sequence

from shuntplan.check._shunting.closures import check_closures
from shuntplan.check._shunting.drivers import check_drivers
from shuntplan.check._shunting.freeze import check_frozen_actions
from shuntplan.check._shunting.idling import check_idling
from shuntplan.check._shunting.pins import check_pinned_actions
from shuntplan.check._shunting.replay import replay_actions
from shuntplan.check._shunting.tasks import check_tasks
from shuntplan.model.case import Case
from shuntplan.model.plan import Action
from shuntplan.model.problems import Problem

_FAMILIES = (
    check_closures,
    check_idling,
    check_drivers,
    check_tasks,
    check_pinned_actions,
    check_frozen_actions,
)


def check_actions(case: Case, actions: Sequence[Action]) -> list[Problem]:
    """Every rule that the actions break, earliest first. The case must have a layout.

    A broken action is carried out as far as it can be, so a later problem may follow from it.
    """
    record = replay_actions(case, actions)
    for family in _FAMILIES:
        family(record)
    return record.problems()


def check_past(case: Case) -> list[Problem]:
    """What the frozen actions break today, whatever the plan does after them."""
    assert case.pins.freeze_until is not None
    record = replay_actions(case, case.frozen_actions, 60 * case.pins.freeze_until)
    # Whether a pause lies in a window depends on a departure that may be yet to come.
    for family in (check_closures, check_drivers, check_tasks, check_pinned_actions):
        family(record)
    return record.problems()
