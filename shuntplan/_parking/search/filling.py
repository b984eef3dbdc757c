"""The search's first aim: to park every block, at whatever cost."""

from collections.abc import Mapping

import numpy as np

from shuntplan._parking.search.annealer import ParkingAnnealer
from shuntplan._parking.search.encoding import place_numbers
from shuntplan._parking.search.kernel import loop
from shuntplan._parking.search.kernel.state import UNPARKED, Array

_PATIENCE, _LEAST_SIZE = 4_000, 20  # work per block without one more parked, for at least so many
_PUSH, _FIT = 4, 0.7  # of the price scale, and of the push
_STEADY_PUSH, _STEADY_FIT = 1, 0.01  # with a plan in force, where an eviction is a change
_FITS_PER_MOVE = 10  # so that no move is spent on a good fit
_ANY_LENGTH, _ANY_COST = 10**6, 1e15


def park(kernel: ParkingAnnealer, until: int) -> None:
    """Fills the yard, and parks the rest with tracks alone, then moves, then platforms."""
    case, steady = kernel.case, kernel.case.accepted is not None
    required = np.array([demand.required for demand in kernel.demands])
    order = np.lexsort((kernel.data.event["time"][kernel.data.block["arrival"]], ~required))
    steer(kernel, moves=False)
    if steady:
        kernel.set(copying=1, moves_allowed=1)
        kernel.perform(loop.FILL, _unchanged_first(kernel, order))
        kernel.set(copying=0, moves_allowed=0)
    else:
        kernel.allow(())
    kernel.perform(loop.FILL, order)
    for moves, platforms in ((False, steady), (True, steady), (True, True)):
        steer(kernel, moves)
        kernel.allow(kernel.optional if platforms else ())
        while kernel.sol.members[UNPARKED] and kernel.work < until:
            before, work = kernel.now[0], _PATIENCE * max(len(case.blocks), _LEAST_SIZE)
            if not kernel.anneal(work) or kernel.now[0] == before:
                break


def follow(kernel: ParkingAnnealer, packing: Mapping[str, str | None], until: int) -> None:
    """Blocks first keep to their own place in a packing, then to those of their like."""
    free, blocks, places = kernel.data, kernel.case.blocks, place_numbers(kernel.case)
    kinds, each_its_own_kind = free.block["kind"], free.block.copy()
    each_its_own_kind["kind"] = np.arange(len(blocks))
    packed = np.array([block.name in packing for block in blocks])
    own = np.array([[place == packing.get(block.name) for place in places] for block in blocks])
    like = np.zeros_like(free.fits)
    np.logical_or.at(like, kinds, own)
    kernel.perform(loop.CLEAR)
    for allowed in (own, like[kinds], True):
        fits = free.fits[kinds] & (allowed | ~packed[:, None])
        kernel.data = free._replace(block=each_its_own_kind, fits=fits)
        park(kernel, until)
    kernel.data = free


def steer(kernel: ParkingAnnealer, moves: bool) -> None:
    """Sets the parameters under which chains do nothing but park blocks."""
    steady = kernel.case.accepted is not None
    push = kernel.scale * (_STEADY_PUSH if steady else _PUSH)
    fit = push * (_STEADY_FIT if steady else _FIT)
    kernel.set(moves_allowed=moves, fit=min(fit, kernel.scale / _FITS_PER_MOVE) if moves else fit)
    kernel.set(least_push=push, most_push=push, repair_push=1, repair_share=1, noisy_share=0)
    kernel.set(longest_chain=_ANY_LENGTH, keep_weights=not steady)
    kernel.set(temperature=kernel.scale if steady else _ANY_COST)


def _unchanged_first(kernel: ParkingAnnealer, order: Array) -> Array:
    """Blocks that the timetable has not touched have the first claim to their old places."""
    blocks, accepted = kernel.case.blocks, kernel.case.accepted
    assert accepted

    def changed(b: int) -> bool:
        new, old = blocks[b], accepted.by_name[accepted.names[blocks[b].name]]
        return (new.start, new.end, new.size) != (old.start, old.end, old.size)

    known = order[kernel.data.block["accepted_stays"][order] > 0]
    return np.array(sorted(known, key=changed), np.int64)
