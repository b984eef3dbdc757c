"""Rules 4 and 5 for two stays on one place."""

from shuntplan._parking.rules import order
from shuntplan._parking.search.kernel import state
from shuntplan._parking.search.kernel.state import Record
from shuntplan._solving.jit import inlined

obstructs, entry_rank = inlined(order.obstructs), inlined(state.entry_rank)
enter_end, leave_end = inlined(order.enter_end), inlined(order.leave_end)


@inlined
def enters_before(one: Record, other: Record) -> bool:
    return one.start < other.start or (one.start == other.start and one.rank < other.rank)


@inlined
def clash(one: Record, one_end: int, other: Record, other_end: int) -> bool:
    """For stays that share a minute, if they ended at these times."""
    if enters_before(one, other):
        return obstructs(one_end, one.mode, other_end, other.mode)
    return obstructs(other_end, other.mode, one_end, one.mode)
