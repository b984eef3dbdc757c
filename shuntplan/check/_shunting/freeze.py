"""`freeze_until`: the actions that have begun are as accepted."""

from collections import Counter
from dataclasses import replace

from shuntplan.check._shunting.record import ReplayRecord
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action


def check_frozen_actions(record: ReplayRecord) -> None:
    case = record.case
    if case.pins.freeze_until is None:
        return
    until = 60 * case.pins.freeze_until
    frozen = f"The plan is frozen until {case.clock.text(case.pins.freeze_until)}"
    if case.accepted is None:
        record.report("freeze-no-plan", until, f"{frozen}, but no plan has been accepted.")
        return
    made = Counter(_so_far(action, until) for action in filter(record.is_frozen, record.actions))
    kept = Counter(_so_far(action, until) for action in case.frozen_actions)
    for action in kept - made:
        message = f"{frozen}, but the accepted {record.told(action)} is changed or missing."
        record.report("freeze-dropped", action.start, message)
    changed = {(action.start, action.kind, action.blocks) for action in kept - made}
    for action in made - kept:
        if (action.start, action.kind, action.blocks) not in changed:
            message = f"{frozen}, but the {record.told(action)} is not in the accepted plan."
            record.report("freeze-added", action.start, message)


def _so_far(action: Action, until: Second) -> Action:
    """What is known of an action at `until`: one that is still running has no end yet."""
    return replace(action, end=min(action.end, until), blocks=tuple(sorted(action.blocks)))
