"""Sets of blocks that can be changed and drawn from in constant time."""

from shuntplan._parking.search.kernel.chance import below
from shuntplan._parking.search.kernel.state import NONE, Parked, Record
from shuntplan._solving.jit import inlined


@inlined
def any_of(sol: Parked, run: Record, which: int) -> int:
    return sol.member[which, below(run, sol.members[which])]


@inlined
def set_member(sol: Parked, which: int, b: int, member: bool) -> None:
    size, at = sol.members[which], sol.member_at[which, b]
    if member and at == NONE:
        sol.member[which, size], sol.member_at[which, b] = b, size
        sol.members[which] += 1
    elif not member and at != NONE:
        other = sol.member[which, size - 1]
        sol.member[which, at], sol.member_at[which, other] = other, at
        sol.member_at[which, b] = NONE
        sol.members[which] -= 1
