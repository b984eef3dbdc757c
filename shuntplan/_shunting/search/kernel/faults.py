"""What a replay notes: broken rules, costs, and the actions themselves."""

from math import sqrt

from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.records import ACTIONS, Record

GRAVE = 2.5  # scales the price of a fault that no small change ends
_QUITE_LATE = 900  # seconds; beyond this, lateness grows ever more slowly


@inner
def fault(state: Record, scratch: Record, params: Record, price: float) -> None:
    state.score.faults += 1
    scratch.trouble += price * params.strictness


@inner
def late(state: Record, scratch: Record, params: Record, seconds: int) -> None:
    if seconds > 0:
        felt = seconds if seconds < _QUITE_LATE else sqrt(min(seconds, 20_000) * _QUITE_LATE)
        fault(state, scratch, params, params.late_price + params.late_second_price * felt)


@inner
def charge(state: Record, params: Record, cost: float) -> None:
    state.score.cost += cost
    state.score.energy += cost * params.cost_price


@inner
def note(
    scratch: Record, kind: int, start: int, end: int, place: int, first: int, stop: int
) -> Record:
    """An action of the blocks row[first:stop]. Call it only while recording."""
    action = scratch.action[scratch.actions]
    scratch.actions = min(scratch.actions + 1, ACTIONS - 1)
    action.kind, action.start, action.end, action.place = kind, start, end, place
    action.count = stop - first
    for at in range(first, stop):
        action.block[at - first] = scratch.row[at]
    return action
