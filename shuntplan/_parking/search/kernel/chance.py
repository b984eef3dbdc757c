"""Seeded draws: of numbers, and of blocks from sets that change in constant time."""

from shuntplan._parking.search.kernel.state import NONE, Parked, Record
from shuntplan._solving.chance import below, uniform
from shuntplan._solving.jit import inlined, inner

_GOLDEN = 2654435761  # Knuth's multiplicative hash


@inner
def any_scale(run: Record, least: float, most: float) -> float:
    """Every order of magnitude in the range is equally likely."""
    return least * (most / least) ** uniform(run)


@inner
def jitter(run: Record, b: int) -> float:
    """From 1 to 1.25, so that ties fall differently at each step, but alike within one."""
    return 1 + ((b + 1) * (run.step + 1) * _GOLDEN >> 9 & 255) / 1024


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
