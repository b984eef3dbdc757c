"""The cheapest route for one block: a shortest path over (time, place), evictions included."""

from shuntplan._parking.rules.order import MODES
from shuntplan._parking.search.kernel import buffer, conflicts, ledger, timelines, tuning
from shuntplan._parking.search.kernel.data import (
    IMPOSSIBLE,
    NONE,
    ONE_END,
    NightRow,
    ParkingData,
    SlotRow,
)
from shuntplan._parking.search.kernel.run import ChainRun, PathLabel, PathNode
from shuntplan._parking.search.kernel.solution import Parked, StayRow
from shuntplan._solving.chance import below, happens, uniform
from shuntplan._solving.jit import inner
from shuntplan._solving.records import Array
from shuntplan.model.clock import FOREVER


@inner
def _lay_fixed(data: ParkingData, run: ChainRun, b: int, start: int, end: int) -> int:
    """The start, the pinned and frozen moves, and the end. Returns how many."""
    count = 0
    for leg in range(data.block[b].legs, data.block[b].legs_end):
        count = _add(run.node, count, data.leg[leg].time if count else start, leg, NONE)
    return _add(run.node, count, end, NONE, NONE)


@inner
def _add_slots(data: ParkingData, plan: Parked, run: ChainRun, b: int, count: int) -> int:
    """Adds the times of the block's accepted moves, and a sample of others."""
    block, start, end = data.block[b], run.node[0].time, run.node[count - 1].time
    for k in range(1, block.accepted_stays):
        old = data.accepted[block.accepted + k]
        if old.slot != NONE and start < old.start < end:
            count = _add(run.node, count, old.start, NONE, old.slot)
    first = _first_after(data.slot, data.slots, start)
    last = _first_after(data.slot, data.slots, end - 1)
    if first >= last:
        return count
    # Slots between the same two events are much alike, so the sample is spread over segments.
    segments = 1 + data.slot[last - 1].segment - data.slot[first].segment
    share = tuning.SLOTS_FILLED * tuning.SAMPLED_SLOTS / segments
    run.work += segments
    at, most = first, count + tuning.SAMPLED_SLOTS
    while at < last and count < most:
        after = min(last, data.slot[at].segment_end)
        chance = max(share, tuning.EDGE_SEGMENT_CHANCE) if at == first or after == last else share
        while happens(run.random, chance) and count < most:
            slot = at + below(run.random, after - at)
            if plan.mover[slot] != NONE:
                slot = at + below(run.random, after - at)
            count = _add(run.node, count, data.slot[slot].time, NONE, slot)
            chance = (chance - 1) / 2
        at = after
    return count


@inner
def _add(node: Array[PathNode], count: int, time: int, leg: int, slot: int) -> int:
    at = count
    while at and node[at - 1].time > time:
        node[at] = node[at - 1]
        at -= 1
    node[at].time, node[at].leg, node[at].slot = time, leg, slot
    return count + 1


@inner
def _first_after(rows: Array[SlotRow] | Array[NightRow], count: int, time: int) -> int:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if rows[middle].time <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def find_route(
    data: ParkingData, plan: Parked, run: ChainRun, b: int, start: int, end: int, limit: float
) -> float:
    """Drafts a trial route for its departure that costs less than `limit`, or is IMPOSSIBLE."""
    block = data.block[b]
    if start > end or (
        block.legs_end - block.legs > 1
        and (data.leg[block.legs + 1].time <= start or data.leg[block.legs_end - 1].time >= end)
    ):
        return IMPOSSIBLE
    count = _lay_fixed(data, run, b, start, end)
    best = _shortest_path(data, plan, run, b, count - 1, limit)
    if block.movable and run.params.moves_allowed and min(best, limit) > data.weights.move:
        count = _add_slots(data, plan, run, b, count)
        best = min(best, _shortest_path(data, plan, run, b, count - 1, min(best, limit)))
    return best


@inner
def _shortest_path(
    data: ParkingData, plan: Parked, run: ChainRun, b: int, last: int, limit: float
) -> float:
    """`label[j][q]` is the cheapest way to stand on place q until node j."""
    node, label, places, block = run.node, run.label, data.places, data.block[b]
    best, final, departure = limit, NONE, run.trial.departure
    run.work += (last + 1) * places // tuning.LABELS_RESET_PER_WORK
    for j in range(1, last + 1):
        for q in range(places):
            label[j][q].cost = IMPOSSIBLE
    conflicts.begin(run)
    passing_out = conflicts.for_passage(data, plan, run, departure, node[last].time)
    reach = 0  # the next node that no stay may pass: a fixed move, or the end
    for i in range(last):
        while reach <= i or node[reach].slot != NONE:
            reach += 1
        conflicts.begin(run)
        toll = 0.0 if i else conflicts.for_passage(data, plan, run, block.arrival, node[0].time)
        if node[i].slot != NONE:
            toll = data.weights.move + conflicts.for_move(data, plan, run, node[i].slot)
        if i and _cheapest(data, run, i, NONE) == NONE:
            continue
        turn = below(run.random, places)
        for step in range(places):
            q = step + turn - (places if step + turn >= places else 0)
            if not _may_enter(data, plan, b, node[i], q):
                continue
            source = _cheapest(data, run, i, q) if i else NONE
            if i and source == NONE:
                continue
            on_track = not data.place[q].platform
            base = float(ledger.standing_cost(data, plan, q, block.type))
            stays = 1 + (label[i][source].stays if i else 0)
            if i:
                base += toll + label[i][source].cost
            else:
                splits = ledger.splits_train(data, plan, block.arrival, b, q)
                base += data.weights.broken_train * splits + (toll if on_track else 0.0)
            for j in range(reach, i, -1):
                if base >= best or stays > data.most_stays:
                    break
                cost, ceiling = base, min(best, label[j][q].cost)
                if j == last:
                    missing = max(0, block.accepted_stays - stays)
                    cut_short = missing and run.params.copying
                    if cut_short or not _serves(data, departure, q, node[j].time):
                        continue
                    splits = ledger.splits_train(data, plan, departure, b, q)
                    ending = data.weights.change * missing + data.weights.broken_train * splits
                    cost += ending + (passing_out if on_track else 0.0)
                elif node[j].slot != NONE:
                    ceiling = min(ceiling, best - data.weights.move)
                if cost >= ceiling or not _may_stand(data, run, b, node[i], node[j], q):
                    continue
                _describe(data, run, run.probe, b, i, j, q)
                if _relax(data, plan, run, i, label[j][q], cost, ceiling):
                    label[j][q].stays, label[j][q].node, label[j][q].place = stays, i, source
                    if j == last:
                        best, final = label[j][q].cost, q
    if final == NONE:
        return IMPOSSIBLE
    _draft(data, run, b, last, final)
    return best


@inner
def _cheapest(data: ParkingData, run: ChainRun, node: int, target: int) -> int:
    """The place from which `target` (any, if NONE) is best reached at the node."""
    source, least = NONE, IMPOSSIBLE
    run.work += 1 + data.places // tuning.LABELS_READ_PER_WORK
    for p in range(data.places):
        if run.label[node][p].cost < least and (target == NONE or data.place[target].joins[p]):
            source, least = p, run.label[node][p].cost
    return source


@inner
def _may_enter(data: ParkingData, plan: Parked, b: int, node: PathNode, q: int) -> bool:
    block, line = data.block[b], plan.timeline[q]
    if not block.fits[q]:
        return False
    if node.leg == block.legs and not _serves(data, block.arrival, q, node.time):
        return False
    if node.leg != NONE and data.leg[node.leg].place != NONE:
        return q == data.leg[node.leg].place
    if data.place[q].platform and not data.automatic:
        return False
    return not line.banned and (line.only_type == NONE or line.only_type == block.type)


@inner
def _serves(data: ParkingData, event: int, q: int, time: int) -> bool:
    """Rule 2 at either end. Only a block that is bound for a track can wait."""
    e = data.event[event]
    if e.platform == NONE or (q == e.platform and time == e.time):
        return True
    return data.place[e.platform].joins[q]


@inner
def _may_stand(
    data: ParkingData, run: ChainRun, b: int, start: PathNode, end: PathNode, q: int
) -> bool:
    if start.slot != NONE and end.slot != NONE and end.time - start.time < data.move_gap:
        return False
    if not data.place[q].platform:
        return b != run.params.ousted or not start.time <= run.params.ousted_at < end.time
    night = _first_after(data.night, data.nights, start.time) - 1
    return night >= 0 and end.time <= data.night[night].end


@inner
def _relax(
    data: ParkingData,
    plan: Parked,
    run: ChainRun,
    i: int,
    label: PathLabel,
    base: float,
    ceiling: float,
) -> bool:
    """Tries the probe, which begins at node i, by each choice of ends; true if one is better."""
    stay, modes, better = run.probe, data.place[run.probe.place].modes, False
    if run.node[i].leg != NONE and modes != ONE_END:
        modes &= data.leg[run.node[i].leg].modes
    for mode in range(len(MODES)):
        if not modes >> mode & 1:
            continue
        cost, stay.mode = base, mode
        if ledger.is_change(data, stay, i == 0):
            cost += IMPOSSIBLE if run.params.copying else data.weights.change
        if cost < ceiling:
            cost += (run.params.fit * tuning.FIT_NOISE + run.noise) * uniform(run.random)
            conflicts.begin(run)
            cost += conflicts.for_stay(data, plan, run, stay, run.params.fit, ceiling - cost)
        if data.buffer and cost < ceiling:
            cost += buffer.price(data, plan, run, stay)
        if cost < ceiling:
            ceiling, better = cost, True
            label.cost, label.mode = cost, mode
    return better


@inner
def _describe(
    data: ParkingData, run: ChainRun, stay: StayRow, b: int, i: int, j: int, q: int
) -> None:
    stay.start, stay.end, stay.slot = run.node[i].time, run.node[j].time, run.node[i].slot
    block, departure = data.block[b], run.trial.departure
    stay.place, stay.block, stay.size = q, b, block.size
    stay.arrival = NONE if i or block.standing else block.arrival
    is_last = run.node[j].leg == NONE and run.node[j].slot == NONE
    stay.departure = departure if is_last and stay.end != FOREVER else NONE
    stay.rank = timelines.entry_rank(block.rank, data.blocks, i > 0, stay.end)


@inner
def _draft(data: ParkingData, run: ChainRun, b: int, node: int, place: int) -> None:
    run.trial.stays = run.label[node][place].stays
    for k in range(run.trial.stays - 1, -1, -1):
        label, stay = run.label[node][place], run.trial.stay[k]
        _describe(data, run, stay, b, label.node, node, place)
        stay.mode, node, place = label.mode, label.node, label.place
