"""The search's first aim: to park every block, at whatever cost."""

from collections import defaultdict
from collections.abc import Mapping

from shuntplan._parking.search.annealer import ParkingAnnealer
from shuntplan._parking.search.encoding import confine
from shuntplan._parking.search.kernel import annealing

_PATIENCE, _LEAST_SIZE = 4_000, 20  # work per block without one more parked, for at least so many
_EVICTION, _FIT = 4, 0.7  # of the price scale, and of the price of an eviction
_STEADY_EVICTION, _STEADY_FIT = 1, 0.01  # with a plan in force, where an eviction is a change
_FITS_PER_MOVE = 10  # so that no move is spent on a good fit
_ANY_LENGTH, _ANY_COST = 10**6, 1e15


def park(kernel: ParkingAnnealer, until: int) -> None:
    """Fills the yard, and parks the rest with tracks alone, then moves, then platforms."""
    blocks, params, steady = kernel.case.blocks, kernel.params, kernel.case.accepted is not None
    order = sorted(
        range(len(blocks)), key=lambda b: (not kernel.demands[b].required, blocks[b].start)
    )
    steer(kernel, moves=False)
    if steady:
        params.copying = params.moves_allowed = True
        kernel.fill(_unchanged_first(kernel, order))
        params.copying = params.moves_allowed = False
    else:
        kernel.allow(())
    kernel.fill(order)
    for moves, platforms in ((False, steady), (True, steady), (True, True)):
        steer(kernel, moves)
        kernel.allow(kernel.optional if platforms else ())
        while kernel.parked.unparked.size and kernel.work < until:
            before, work = kernel.now[0], _PATIENCE * max(len(blocks), _LEAST_SIZE)
            if not kernel.anneal(work) or kernel.now[0] == before:
                break


def follow(kernel: ParkingAnnealer, packing: Mapping[str, str | None], until: int) -> None:
    """Blocks first keep to their own place in a packing, then to those of their like."""
    kind_of = {block.name: (block.type, block.size) for block in kernel.case.blocks}
    places_of = defaultdict(set)
    for name, place in packing.items():
        places_of[kind_of[name]].add(place)
    own = {name: frozenset([place]) for name, place in packing.items()}
    like = {name: frozenset(places_of[kind_of[name]]) for name in packing}
    kernel.perform(annealing.CLEAR)
    for only in (own, like, {}):
        confine(kernel.data, kernel.case, only)
        park(kernel, until)


def steer(kernel: ParkingAnnealer, moves: bool) -> None:
    """Sets the parameters under which chains do nothing but park blocks."""
    params, steady = kernel.params, kernel.case.accepted is not None
    eviction = kernel.scale * (_STEADY_EVICTION if steady else _EVICTION)
    fit = eviction * (_STEADY_FIT if steady else _FIT)
    params.fit = min(fit, kernel.scale / _FITS_PER_MOVE) if moves else fit
    params.least_eviction = params.most_eviction = eviction
    params.repair_share, params.repair_factor, params.noisy_share = 1, 1, 0
    params.moves_allowed, params.keep_weights, params.longest_chain = moves, not steady, _ANY_LENGTH
    params.temperature = kernel.scale if steady else _ANY_COST


def _unchanged_first(kernel: ParkingAnnealer, order: list[int]) -> list[int]:
    """Blocks that the timetable has not touched have the first claim to their old places."""
    blocks, accepted = kernel.case.blocks, kernel.case.accepted
    assert accepted

    def changed(b: int) -> bool:
        new, old = blocks[b], accepted.by_name[accepted.names[blocks[b].name]]
        return (new.start, new.end, new.size) != (old.start, old.end, old.size)

    return sorted((b for b in order if kernel.data.block[b].accepted_stays), key=changed)
