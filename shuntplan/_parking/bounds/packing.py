"""A bound that holds under any moves, waits and exchanges: the highest peaks must be packed."""

from collections import Counter
from decimal import Decimal

from shuntplan._parking.bounds.arguments import Arguments
from shuntplan._parking.rules.overloads import overloads
from shuntplan._parking.yard_model import YardModel
from shuntplan._solving.costs import cents, loss_of, penalty_of
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.mip import Variable, ones
from shuntplan._solving.reach import is_closed, takes
from shuntplan._solving.stock import room_on, size_units
from shuntplan.model.case import Case
from shuntplan.model.results import Bound, Cost

_PEAKS = 2
_MOST_VARIABLES = 400
_EFFORT = (3, 0.03)  # for the unparked cost, and for the total

Packing = dict[str, str | None]  # a place, or none, for each block of the highest peak


def packing_bound(
    case: Case, arguments: Arguments, cost: Cost, known: Bound, deadline: Deadline
) -> tuple[Bound, Packing]:
    """Also returns a packing, if one leaves less unparked than `cost` does."""
    kinds = {(block.type, block.size): block for block in arguments.present}
    if not kinds or len(kinds) * len(case.depot.tracks) > _MOST_VARIABLES:
        return known, {}
    model = YardModel(case, deadline)
    model.constant_loss = cents(arguments.certain_loss)
    unparked = {}
    for kind in kinds:
        losses = [loss_of(case, b) for b in case.blocks if (b.type, b.size) == kind]
        unparked[kind] = model.variable(loss=cents(min(losses)), most=len(losses))

    spots: list[tuple[tuple[str, Decimal], str, Variable]] = []
    peaks = sorted(overloads(arguments.present, Decimal(0)), key=lambda peak: -peak.load)
    for rank, peak in enumerate(peaks[:_PEAKS]):
        counts = Counter((block.type, block.size) for block in peak.blocks)
        placed: dict[tuple[str, Decimal], list[Variable]] = {kind: [] for kind in counts}
        platforms = arguments.platforms if arguments.platform_room(peak.time) else []
        occupied = []
        for place in (*case.depot.tracks, *platforms):
            if is_closed(case, place, peak.time, peak.time):
                continue
            # One stay may span both peaks, so only the first is charged penalties.
            penalty = 0 if rank else cents(penalty_of(case, place))
            load = []
            for kind, count in counts.items():
                if takes(case, place, kinds[kind]):
                    most = min(count, int(case.depot.capacity(place) // kind[1]))
                    standing = model.variable(penalty, most=most)
                    model.stands(place, kind[0], [standing], most)
                    placed[kind].append(standing)
                    spots += [] if rank else [(kind, place, standing)]
                    load.append((standing, size_units(kind[1])))
            in_use = model.used(place)
            if place in platforms:
                in_use = model.variable()
                occupied.append(in_use)
            model.within(load, room_on(case, place), in_use)
        if occupied:
            model.at_most(ones(occupied), len(case.depot.platforms) - 1)
        for kind, count in counts.items():
            model.at_most(ones([*placed[kind], unparked[kind]], -1), -count)
    model.finish()
    proof = model.improve_on(cost, known, exact=False, effort=_EFFORT)
    if proof.chosen is None:
        return proof.bound, {}
    room: dict[tuple[str, Decimal], list[str]] = {kind: [] for kind in kinds}
    for kind, place, variable in spots:
        room[kind] += [place] * proof.chosen.get(variable.name, 0)
    places = {kind: iter(names) for kind, names in room.items()}
    dearest_first = sorted(peaks[0].blocks, key=lambda block: -loss_of(case, block))
    return proof.bound, {b.name: next(places[b.type, b.size], None) for b in dearest_first}
