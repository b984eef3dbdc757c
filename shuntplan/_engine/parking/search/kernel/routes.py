"""The cheapest route for one block: a shortest path over (time, place), evictions included."""

from shuntplan._engine.jit import inner
from shuntplan._engine.parking.search.kernel import conflicts
from shuntplan._engine.parking.search.kernel.chance import below, uniform
from shuntplan._engine.parking.search.kernel.ledger import is_change, splits_train, standing_cost
from shuntplan._engine.parking.search.kernel.state import (
    ACCEPTED,
    IMPOSSIBLE,
    NO,
    NONE,
    PASSAGES,
    SAMPLED_SLOTS,
    TRIAL,
    YES,
    ZERO,
    State,
)


@inner
def find_route(s: State, b: int, departure: int, start: int, end: int, limit: float) -> float:
    """Drafts a TRIAL route that costs less than `limit`, or returns IMPOSSIBLE."""
    c, block = s.control[0], s.block[b]
    if start > end or (
        block.legs_end - block.legs > 1
        and (s.leg[block.legs + 1].time <= start or s.leg[block.legs_end - 1].time >= end)
    ):
        return IMPOSSIBLE
    best = _shortest_path(s, b, departure, _lay_nodes(s, b, start, end, NO), limit)
    if block.movable and c.moves_allowed and min(best, limit) > c.move:
        nodes = _lay_nodes(s, b, start, end, YES)
        best = min(best, _shortest_path(s, b, departure, nodes, min(best, limit)))
    return best


@inner
def _lay_nodes(s: State, b: int, start: int, end: int, with_slots: bool) -> int:
    """The times at which the route may change place, in order; returns how many."""
    c, block = s.control[0], s.block[b]
    count = ZERO
    for leg in range(block.legs, block.legs_end):
        count = _add_node(s, count, s.leg[leg].time if count else start, leg, NONE)
    count = _add_node(s, count, end, NONE, NONE)
    if not with_slots:
        return count
    for k in range(1, s.route[ACCEPTED, b].count):
        old = s.copy[ACCEPTED, b * c.rows + k]
        if old.slot != NONE and start < old.start < end:
            count = _add_node(s, count, old.start, NONE, old.slot)
    first, last = _slot_after(s, start), _slot_after(s, end - 1)
    if first >= last:
        return count
    # Slots between the same two events are much alike, so the sample is spread over segments.
    segments = 1 + s.slot[last - 1].segment - s.slot[first].segment
    share, most = 0.7 * SAMPLED_SLOTS / segments, count + SAMPLED_SLOTS
    c.work += segments
    at = first
    while at < last and count < most:
        after = min(last, s.slot[at].segment_end)
        chance = max(share, 0.5) if at == first or after == last else share
        while uniform(s.control) < chance and count < most:
            slot = at + below(s.control, after - at)
            if s.slot[slot].owner != NONE:
                slot = at + below(s.control, after - at)
            count = _add_node(s, count, s.slot[slot].time, NONE, slot)
            chance = (chance - 1) / 2
        at = after
    return count


@inner
def _add_node(s: State, count: int, time: int, leg: int, slot: int) -> int:
    at = count
    while at and s.node[at - 1].time > time:
        s.node[at] = s.node[at - 1]
        at -= 1
    s.node[at].time, s.node[at].leg, s.node[at].slot = time, leg, slot
    return count + 1


@inner
def _slot_after(s: State, time: int) -> int:
    low, high = 0, len(s.slot)
    while low < high:
        middle = (low + high) >> 1
        if s.slot[middle].time <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _shortest_path(s: State, b: int, departure: int, nodes: int, limit: float) -> float:
    """label[j, q] is the cheapest way to stand on place q until node j."""
    c, last = s.control[0], nodes - 1
    best, final = limit, NONE
    c.work += nodes * c.places // 2
    for j in range(1, nodes):
        for q in range(c.places):
            s.label[j, q].cost = IMPOSSIBLE
    conflicts.begin(s)
    passing_out = conflicts.for_passage(s, departure, s.node[last].time)
    reach = 0  # the next node that no stay may pass: a fixed move, or the end
    for i in range(last):
        while reach <= i or s.node[reach].slot != NONE:
            reach += 1
        conflicts.begin(s)
        toll = conflicts.for_passage(s, b, s.node[0].time) if i == 0 else 0.0
        if s.node[i].slot != NONE:
            toll = c.move + conflicts.for_move(s, s.node[i].slot)
        if i and _cheapest(s, i, NONE) == NONE:
            continue
        turn = below(s.control, c.places)
        for step in range(c.places):
            q = step + turn - (c.places if step + turn >= c.places else 0)
            if not _may_enter(s, b, i, q):
                continue
            source = _cheapest(s, i, q) if i else NONE
            if i and source == NONE:
                continue
            base = float(standing_cost(s, q, s.block[b].type))
            stays = 1 + (s.label[i, source].stays if i else 0)
            if i:
                base += toll + s.label[i, source].cost
            else:
                base += c.broken * splits_train(s, b, b, q) + (0.0 if s.place[q].platform else toll)
            for j in range(reach, i, -1):
                if base >= best or stays > c.rows - PASSAGES:
                    break
                cost, ceiling = base, min(best, s.label[j, q].cost)
                if j == last:
                    cost += _ending(s, b, departure, j, q, stays, passing_out)
                elif s.node[j].slot != NONE:
                    ceiling = min(ceiling, best - c.move)
                if cost >= ceiling or not _may_stand(s, b, i, j, q):
                    continue
                if _relax(s, b, i, j, q, cost, ceiling):
                    label = s.label[j, q]
                    label.stays, label.node, label.place = stays, i, source
                    if j == last:
                        best, final = label.cost, q
    if final == NONE:
        return IMPOSSIBLE
    _draft(s, b, departure, last, final)
    return best


@inner
def _cheapest(s: State, node: int, target: int) -> int:
    """The place from which `target` (any, if NONE) is best reached at the node."""
    c, source, least = s.control[0], NONE, IMPOSSIBLE
    c.work += 1 + c.places // 4
    for p in range(c.places):
        if s.label[node, p].cost < least and (target == NONE or s.joins[p, target]):
            source, least = p, s.label[node, p].cost
    return source


@inner
def _may_enter(s: State, b: int, node: int, q: int) -> bool:
    place, block, leg = s.place[q], s.block[b], s.node[node].leg
    if not s.fits[block.kind, q]:
        return False
    if node == 0 and not _serves(s, b, q, s.node[0].time):
        return False
    if leg != NONE and s.leg[leg].place != NONE:
        return q == s.leg[leg].place
    if place.platform and not s.control[0].automatic:
        return False
    return not place.banned and (place.only_type == NONE or place.only_type == block.type)


@inner
def _serves(s: State, event: int, q: int, time: int) -> bool:
    """Rule 2 at either end. Only a block that is bound for a track can wait."""
    e = s.event[event]
    if e.platform == NONE:
        return True
    return (q == e.platform and time == e.time) or s.joins[e.platform, q]


@inner
def _may_stand(s: State, b: int, i: int, j: int, q: int) -> bool:
    c, start, end = s.control[0], s.node[i].time, s.node[j].time
    if s.node[i].slot != NONE and s.node[j].slot != NONE and end - start < c.gap:
        return False
    if not s.place[q].platform:
        return b != c.ousted or not start <= c.ousted_at < end
    return end <= start - (start - c.night_start) % 1440 + c.night_length


@inner
def _ending(
    s: State, b: int, departure: int, node: int, q: int, stays: int, passing: float
) -> float:
    """What it adds to depart from place q."""
    c = s.control[0]
    missing = max(0, s.route[ACCEPTED, b].count - stays)
    if not _serves(s, departure, q, s.node[node].time) or (missing and c.copying):
        return IMPOSSIBLE
    cost = float(c.change * missing + c.broken * splits_train(s, departure, b, q))
    return cost if s.place[q].platform else cost + passing


@inner
def _relax(s: State, b: int, i: int, j: int, q: int, base: float, ceiling: float) -> bool:
    """Tries a stay on q from node i to node j by each choice of ends; true if one is better."""
    c, start, end = s.control[0], s.node[i].time, s.node[j].time
    modes = s.place[q].modes
    if s.node[i].leg != NONE and modes != 1:
        modes &= s.leg[s.node[i].leg].modes
    rank, better = conflicts.entry_rank(s, b, i > 0, end), False
    for mode in range(4):
        if not modes >> mode & 1:
            continue
        cost = base
        if c.has_accepted and is_change(s, b, i == 0, start, q, 1 << mode):
            cost += IMPOSSIBLE if c.copying else c.change
        if cost < ceiling:
            cost += (c.fit * 0.3 + c.noise) * uniform(s.control)
            conflicts.begin(s)
            cost += conflicts.for_stay(s, b, q, mode, start, end, rank, ceiling - cost)
        if cost < ceiling:
            ceiling, better = cost, True
            s.label[j, q].cost, s.label[j, q].mode = cost, mode
    return better


@inner
def _draft(s: State, b: int, departure: int, node: int, place: int) -> None:
    count = s.label[node, place].stays
    s.drafted[TRIAL].count, s.drafted[TRIAL].departure = count, departure
    for k in range(count - 1, -1, -1):
        label, stay = s.label[node, place], s.draft[TRIAL, k]
        stay.start, stay.end = s.node[label.node].time, s.node[node].time
        stay.place, stay.mode, stay.slot = place, label.mode, s.node[label.node].slot
        stay.block, stay.size = b, s.block[b].size
        stay.rank = conflicts.entry_rank(s, b, k > 0, stay.end)
        node, place = label.node, label.place
