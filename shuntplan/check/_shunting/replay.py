"""Puts the rows of a plan in order, and has those that can be understood carried out."""

from collections.abc import Sequence
from itertools import pairwise

from shuntplan.check._shunting.record import ReplayRecord
from shuntplan.check._shunting.shunter import Shunter
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action


def replay_actions(
    case: Case, actions: Sequence[Action], until: Second | None = None
) -> ReplayRecord:
    """With `until`, the actions are only the frozen start of a plan, without thawed blocks."""
    assert case.depot.layout
    record = ReplayRecord(
        case, case.depot.layout, sorted(actions, key=lambda action: action.start), until
    )
    for earlier, later in pairwise(actions):
        if later.start < earlier.start:
            record.refuse("rows-out-of-order", later, f"is listed after the {record.told(earlier)}")
    shunter = Shunter(record)
    for action in record.actions:
        if _well_formed(record, action):
            shunter.carry_out(action)
    shunter.close()
    return record


def _well_formed(record: ReplayRecord, action: Action) -> bool:
    first, last = record.case.horizon
    if action.end < action.start:
        record.refuse("action-backwards", action, f"ends earlier, at {record.when(action.end)}")
    elif action.start < first or action.end > last:
        span = f"{record.when(first)} to {record.when(last)}"
        record.refuse("outside-horizon", action, f"is not within the horizon, {span}")
    unknown = [name for name in action.blocks if name not in record.case.by_name]
    if unknown or not action.blocks:
        named = ", ".join(unknown) or "no block"
        record.refuse("unknown-block", action, f"names {named}, which the timetable lacks")
    elif len(set(action.blocks)) < len(action.blocks):
        record.refuse("block-twice", action, "names a block twice")
    elif action.place not in record.layout.sections:
        record.refuse("unknown-place", action, f"is on {action.place}, which the depot lacks")
    else:
        return True
    return False
