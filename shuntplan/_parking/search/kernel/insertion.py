"""Parking one block: choosing its departure, waits and route, and evicting what is in the way."""

from shuntplan._parking.rules.order import AA
from shuntplan._parking.search.kernel import conflicts, ledger, tuning
from shuntplan._parking.search.kernel.data import IMPOSSIBLE, NONE, ParkingData
from shuntplan._parking.search.kernel.run import ChainRun, log_uniform
from shuntplan._parking.search.kernel.shortest_path import find_route
from shuntplan._parking.search.kernel.solution import Parked, set_member
from shuntplan._solving.chance import below, happens
from shuntplan._solving.jit import inner
from shuntplan.model.clock import ALWAYS, FOREVER


@inner
def insert(data: ParkingData, plan: Parked, run: ChainRun, b: int, limit: float) -> bool:
    """Parks block b if a route costs less than `limit`. Those it evicts join the pool."""
    block, own, best = data.block[b], plan.route[b].departure, limit
    varies = block.group_end - block.group > 1 or data.event[block.arrival].window > 0
    varies = (varies or data.event[own].window > 0) and not run.params.copying
    for variant in range(1 + (tuning.VARIANTS if varies else 0)):
        departure, extra, run.partner = own, 0.0, NONE
        if variant and happens(run.random, tuning.EXCHANGE_CHANCE):
            departure = other_departure(data, plan, run, b)
        if departure != own:
            run.partner = plan.block_of[departure]
            extra = float(_exchange_delta(data, plan, b, run.partner))
            if plan.route[run.partner].stays:
                extra += tuning.PARTNER_WEIGHT * conflicts.weight(run, run.partner)
        wait_in = _wait(data, run, b, block.arrival, variant)
        wait_out = _wait(data, run, b, departure, variant)
        repeated = variant and departure == own and not wait_in + wait_out
        extra += data.weights.wait * (wait_in + wait_out)
        if min(wait_in, wait_out) == NONE or repeated or extra >= best:
            continue
        start, end = data.event[block.arrival].time + wait_in, data.event[departure].time - wait_out
        run.trial.departure = departure
        cost = extra + find_route(data, plan, run, b, start, end, best - extra)
        if cost < best:
            best = cost
            run.chosen.stays, run.chosen.departure = run.trial.stays, departure
            for k in range(run.trial.stays):
                run.chosen.stay[k] = run.trial.stay[k]
    run.partner = NONE
    if best < limit:
        _carry_out(data, plan, run, b)
    return best < limit


@inner
def leave_standing(data: ParkingData, plan: Parked, run: ChainRun, b: int) -> None:
    """Strands a standing block that is out of the plan. Those in its way join the pool."""
    block, stay = data.block[b], plan.stay[data.block[b].row]
    stay.start, stay.end, stay.place, stay.mode = ALWAYS, FOREVER, data.leg[block.legs].place, AA
    stay.block, stay.size, stay.rank = b, block.size, block.rank
    stay.slot = stay.arrival = stay.departure = NONE
    ledger.touch(plan, b)
    conflicts.begin(run)
    conflicts.for_stranded(data, plan, run, stay)
    for at in range(run.victims):
        release(data, plan, run, run.victim[at])
    ledger.strand(data, plan, run, b, True)


@inner
def other_departure(data: ParkingData, plan: Parked, run: ChainRun, b: int) -> int:
    """A departure that block b could exchange its own for, mostly a near one; or its own."""
    block, own = data.block[b], plan.route[b].departure
    size = block.group_end - block.group
    if size < 2:
        return own
    step = int(log_uniform(run, 1.0, float(min(size, tuning.FARTHEST_EXCHANGE) + 1)))
    at = data.event[own].group_at + (-step if below(run.random, 2) else step)
    departure = data.by_group[at] if block.group <= at < block.group_end else own
    if own != block.home and happens(run.random, tuning.HOME_CHANCE):
        departure = block.home
    other = data.block[plan.block_of[departure]]
    in_time = data.event[departure].time >= data.event[block.arrival].time
    in_time = in_time and data.event[own].time >= data.event[other.arrival].time
    return departure if in_time and other.group == block.group else own


@inner
def exchange(data: ParkingData, plan: Parked, run: ChainRun, b: int, other: int) -> None:
    """Swaps two blocks' departures. Both are to be parked anew, `other` from the pool."""
    mine, theirs = plan.route[b].departure, plan.route[other].departure
    ledger.lift(data, plan, run, b)
    release(data, plan, run, other)
    ledger.give_departure(data, plan, b, theirs)
    ledger.give_departure(data, plan, other, mine)


@inner
def release(data: ParkingData, plan: Parked, run: ChainRun, b: int) -> None:
    """Takes a block out of the plan and into the pool."""
    ledger.lift(data, plan, run, b)
    if data.block[b].standing or not data.block[b].excluded:
        set_member(run.pool, b, True)


@inner
def _exchange_delta(data: ParkingData, plan: Parked, b: int, other: int) -> int:
    mine, theirs = plan.route[b].departure, plan.route[other].departure
    after = ledger.exchange_cost(data, b, theirs) + ledger.exchange_cost(data, other, mine)
    return after - ledger.exchange_cost(data, b, mine) - ledger.exchange_cost(data, other, theirs)


@inner
def _wait(data: ParkingData, run: ChainRun, b: int, event: int, variant: int) -> int:
    """Minutes on the platform at one end; NONE if a pinned wait does not fit the event."""
    block, e = data.block[b], data.event[event]
    pinned = block.wait_out if e.departs else block.wait_in
    if pinned != NONE:
        return pinned if pinned <= e.window else NONE
    if not e.window:
        return 0
    if block.accepted_stays and (run.params.copying or variant == 1):
        first = data.accepted[block.accepted]
        last = data.accepted[block.accepted + block.accepted_stays - 1]
        return max(0, min(e.window, e.time - last.end if e.departs else first.start - e.time))
    if variant and happens(run.random, tuning.WAIT_CHANCE):
        return 1 + below(run.random, e.window)
    return 0


@inner
def _carry_out(data: ParkingData, plan: Parked, run: ChainRun, b: int) -> None:
    block, route = data.block[b], run.chosen
    ledger.touch(plan, b)
    if route.departure != plan.route[b].departure:
        exchange(data, plan, run, b, plan.block_of[route.departure])
    conflicts.begin(run)
    for k in range(route.stays):
        stay = run.chosen.stay[k]
        if stay.slot != NONE:
            conflicts.for_move(data, plan, run, stay.slot)
        if k == 0 and not data.place[stay.place].platform:
            conflicts.for_passage(data, plan, run, block.arrival, stay.start)
        if k == route.stays - 1 and not data.place[stay.place].platform:
            conflicts.for_passage(data, plan, run, route.departure, stay.end)
        conflicts.for_stay(data, plan, run, stay, 0.0, IMPOSSIBLE)
        plan.stay[block.row + k] = stay
    for at in range(run.victims):
        release(data, plan, run, run.victim[at])
    ledger.put(data, plan, run, b, route.stays)
