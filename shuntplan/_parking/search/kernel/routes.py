"""The cheapest route for one block: a shortest path over (time, place), evictions included."""

from shuntplan._parking.rules.order import MODES
from shuntplan._parking.search.kernel import conflicts, lanes, ledger, merged, slack, tuning
from shuntplan._parking.search.kernel.state import (
    IMPOSSIBLE,
    NONE,
    ONE_END,
    TRIAL,
    Array,
    Data,
    Params,
    Parked,
    Record,
    Scratch,
)
from shuntplan._solving.chance import below, uniform
from shuntplan._solving.jit import inlined, inner
from shuntplan.model.clock import FOREVER


@inlined
def _lay_fixed(data: Data, tmp: Scratch, b: int, start: int, end: int) -> int:
    """The start, the pinned and frozen moves, and the end. Returns how many."""
    count = 0
    for leg in range(data.block[b].legs, data.block[b].legs_end):
        count = _add(tmp.node, count, data.leg[leg].time if count else start, leg, NONE)
    return _add(tmp.node, count, end, NONE, NONE)


@inner
def _add_slots(data: Data, sol: Parked, tmp: Scratch, b: int, count: int) -> int:
    """Adds the times of the block's accepted moves, and a sample of others."""
    block, start, end = data.block[b], tmp.node[0].time, tmp.node[count - 1].time
    for k in range(1, block.accepted_stays):
        old = data.accepted[block.row + k]
        if old.slot != NONE and start < old.start < end:
            count = _add(tmp.node, count, old.start, NONE, old.slot)
    first, last = _first_after(data.slot, start), _first_after(data.slot, end - 1)
    if first >= last:
        return count
    # Slots between the same two events are much alike, so the sample is spread over segments.
    segments = 1 + data.slot[last - 1].segment - data.slot[first].segment
    share = tuning.SLOTS_FILLED * tuning.SAMPLED_SLOTS / segments
    tmp.run.work += segments
    at, most = first, count + tuning.SAMPLED_SLOTS
    while at < last and count < most:
        after = min(last, data.slot[at].segment_end)
        chance = max(share, tuning.EDGE_SEGMENT_CHANCE) if at == first or after == last else share
        while uniform(tmp.run) < chance and count < most:
            slot = at + below(tmp.run, after - at)
            if sol.mover[slot] != NONE:
                slot = at + below(tmp.run, after - at)
            count = _add(tmp.node, count, data.slot[slot].time, NONE, slot)
            chance = (chance - 1) / 2
        at = after
    return count


@inner
def _add(node: Array, count: int, time: int, leg: int, slot: int) -> int:
    at = count
    while at and node[at - 1].time > time:
        node[at] = node[at - 1]
        at -= 1
    node[at].time, node[at].leg, node[at].slot = time, leg, slot
    return count + 1


@inner
def _first_after(rows: Array, time: int) -> int:
    low, high = 0, len(rows)
    while low < high:
        middle = (low + high) >> 1
        if rows[middle].time <= time:
            low = middle + 1
        else:
            high = middle
    return low


@merged
def find_route(
    data: Data, sol: Parked, tmp: Scratch, par: Params, b: int, start: int, end: int, limit: float
) -> float:
    """Drafts a TRIAL route for its departure that costs less than `limit`, or is IMPOSSIBLE."""
    block = data.block[b]
    if start > end or (
        block.legs_end - block.legs > 1
        and (data.leg[block.legs + 1].time <= start or data.leg[block.legs_end - 1].time >= end)
    ):
        return IMPOSSIBLE
    count = _lay_fixed(data, tmp, b, start, end)
    best = _shortest_path(data, sol, tmp, par, b, count - 1, limit)
    if block.movable and par.moves_allowed and min(best, limit) > data.weights.move:
        count = _add_slots(data, sol, tmp, b, count)
        best = min(best, _shortest_path(data, sol, tmp, par, b, count - 1, min(best, limit)))
    return best


@inner
def _shortest_path(
    data: Data, sol: Parked, tmp: Scratch, par: Params, b: int, last: int, limit: float
) -> float:
    """label[j, q] is the cheapest way to stand on place q until node j."""
    node, label, places, block = tmp.node, tmp.label, len(data.place), data.block[b]
    best, final, departure = limit, NONE, tmp.drafted[TRIAL].departure
    tmp.run.work += (last + 1) * places // 2
    for j in range(1, last + 1):
        for q in range(places):
            label[j, q].cost = IMPOSSIBLE
    conflicts.begin(tmp)
    passing_out = conflicts.for_passage(data, sol, tmp, departure, node[last].time)
    reach = 0  # the next node that no stay may pass: a fixed move, or the end
    for i in range(last):
        while reach <= i or node[reach].slot != NONE:
            reach += 1
        conflicts.begin(tmp)
        toll = 0.0 if i else conflicts.for_passage(data, sol, tmp, block.arrival, node[0].time)
        if node[i].slot != NONE:
            toll = data.weights.move + conflicts.for_move(data, sol, tmp, node[i].slot)
        if i and _cheapest(data, tmp, i, NONE) == NONE:
            continue
        turn = below(tmp.run, places)
        for step in range(places):
            q = step + turn - (places if step + turn >= places else 0)
            if not _may_enter(data, sol, b, node[i], q):
                continue
            source = _cheapest(data, tmp, i, q) if i else NONE
            if i and source == NONE:
                continue
            on_track = not data.place[q].platform
            base = float(ledger.standing_cost(data, sol, q, block.type))
            stays = 1 + (label[i, source].stays if i else 0)
            if i:
                base += toll + label[i, source].cost
            else:
                splits = ledger.splits_train(data, sol, block.arrival, b, q)
                base += data.weights.broken_train * splits + (toll if on_track else 0.0)
            for j in range(reach, i, -1):
                if base >= best or stays > data.rules.most_stays:
                    break
                cost, ceiling = base, min(best, label[j, q].cost)
                if j == last:
                    missing = max(0, block.accepted_stays - stays)
                    if not _serves(data, departure, q, node[j].time) or (missing and par.copying):
                        continue
                    splits = ledger.splits_train(data, sol, departure, b, q)
                    ending = data.weights.change * missing + data.weights.broken_train * splits
                    cost += ending + (passing_out if on_track else 0.0)
                elif node[j].slot != NONE:
                    ceiling = min(ceiling, best - data.weights.move)
                if cost >= ceiling or not _may_stand(data, par, b, node[i], node[j], q):
                    continue
                if _relax(data, sol, tmp, par, b, i, j, q, cost, ceiling):
                    label[j, q].stays, label[j, q].node, label[j, q].place = stays, i, source
                    if j == last:
                        best, final = label[j, q].cost, q
    if final == NONE:
        return IMPOSSIBLE
    _draft(data, tmp, b, last, final)
    return best


@inlined
def _cheapest(data: Data, tmp: Scratch, node: int, target: int) -> int:
    """The place from which `target` (any, if NONE) is best reached at the node."""
    source, least = NONE, IMPOSSIBLE
    tmp.run.work += 1 + len(data.place) // tuning.LABELS_PER_WORK
    for p in range(len(data.place)):
        if tmp.label[node, p].cost < least and (target == NONE or data.joins[p, target]):
            source, least = p, tmp.label[node, p].cost
    return source


@inlined
def _may_enter(data: Data, sol: Parked, b: int, node: Record, q: int) -> bool:
    block, lane = data.block[b], sol.lane[q]
    if not data.fits[block.kind, q]:
        return False
    if node.leg == block.legs and not _serves(data, block.arrival, q, node.time):
        return False
    if node.leg != NONE and data.leg[node.leg].place != NONE:
        return q == data.leg[node.leg].place
    if data.place[q].platform and not data.rules.automatic:
        return False
    return not lane.banned and (lane.only_type == NONE or lane.only_type == block.type)


@inlined
def _serves(data: Data, event: int, q: int, time: int) -> bool:
    """Rule 2 at either end. Only a block that is bound for a track can wait."""
    e = data.event[event]
    return e.platform == NONE or (q == e.platform and time == e.time) or data.joins[e.platform, q]


@inlined
def _may_stand(data: Data, par: Params, b: int, start: Record, end: Record, q: int) -> bool:
    rules = data.rules
    if start.slot != NONE and end.slot != NONE and end.time - start.time < rules.gap:
        return False
    if not data.place[q].platform:
        return b != par.ousted or not start.time <= par.ousted_at < end.time
    night = _first_after(data.night, start.time) - 1
    return night >= 0 and end.time <= data.night[night].end


@merged
def _relax(
    data: Data, sol: Parked, tmp: Scratch, par: Params, b: int, i: int, j: int, q: int,
    base: float, ceiling: float,
) -> bool:  # fmt: skip
    """Tries a stay on q from node i to node j by each choice of ends; true if one is better."""
    stay, modes, better = tmp.probe, data.place[q].modes, False
    _describe(data, tmp, stay, b, i, j, q)
    if tmp.node[i].leg != NONE and modes != ONE_END:
        modes &= data.leg[tmp.node[i].leg].modes
    for mode in range(len(MODES)):
        if not modes >> mode & 1:
            continue
        cost, stay.mode = base, mode
        if ledger.is_change(data, b, i == 0, stay.start, q, mode):
            cost += IMPOSSIBLE if par.copying else data.weights.change
        if cost < ceiling:
            cost += (par.fit * tuning.FIT_NOISE + tmp.run.noise) * uniform(tmp.run)
            conflicts.begin(tmp)
            cost += conflicts.for_stay(data, sol, tmp, stay, par.fit, ceiling - cost)
        if data.rules.buffer and cost < ceiling:
            cost += slack.price(data, sol, tmp, stay)
        if cost < ceiling:
            ceiling, better = cost, True
            tmp.label[j, q].cost, tmp.label[j, q].mode = cost, mode
    return better


@inlined
def _describe(data: Data, tmp: Scratch, stay: Record, b: int, i: int, j: int, q: int) -> None:
    stay.start, stay.end, stay.slot = tmp.node[i].time, tmp.node[j].time, tmp.node[i].slot
    block, departure = data.block[b], tmp.drafted[TRIAL].departure
    stay.place, stay.block, stay.length = q, b, block.length
    stay.arrival = NONE if i or block.standing else block.arrival
    is_last = tmp.node[j].leg == NONE and tmp.node[j].slot == NONE
    stay.departure = departure if is_last and stay.end != FOREVER else NONE
    stay.rank = lanes.entry_rank(block.rank, len(data.block), i > 0, stay.end)


@inlined
def _draft(data: Data, tmp: Scratch, b: int, node: int, place: int) -> None:
    tmp.drafted[TRIAL].count = tmp.label[node, place].stays
    for k in range(tmp.drafted[TRIAL].count - 1, -1, -1):
        label, stay = tmp.label[node, place], tmp.draft[TRIAL, k]
        _describe(data, tmp, stay, b, label.node, node, place)
        stay.mode, node, place = label.mode, label.node, label.place
