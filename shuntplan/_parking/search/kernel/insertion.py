"""Parking one block: choosing its departure, waits and route, and evicting what is in the way."""

from shuntplan._parking.rules.order import AA
from shuntplan._parking.search.kernel import conflicts, ledger, merged, routes, state, tuning
from shuntplan._parking.search.kernel.chance import any_scale
from shuntplan._parking.search.kernel.state import NONE, Data, Params, Parked, Scratch
from shuntplan._solving.chance import below, uniform
from shuntplan._solving.jit import inlined, inner
from shuntplan.model.clock import ALWAYS, FOREVER


@inner
def insert(data: Data, sol: Parked, tmp: Scratch, par: Params, b: int, limit: float) -> bool:
    """Parks block b if a route costs less than `limit`. Those it evicts join the pool."""
    run, block, own, best = tmp.run, data.block[b], sol.route[b].departure, limit
    varies = block.group_end - block.group > 1 or data.event[block.arrival].window
    varies = (varies or data.event[own].window) and not par.copying
    for variant in range(1 + (tuning.VARIANTS if varies else 0)):
        departure, extra, run.partner = own, 0.0, NONE
        if variant and uniform(run) < tuning.EXCHANGE_CHANCE:
            departure = other_departure(data, sol, tmp, b)
        if departure != own:
            run.partner = sol.taker[departure]
            extra = float(_exchange_delta(data, sol, b, run.partner))
            if sol.route[run.partner].count:
                extra += tuning.PARTNER_WEIGHT * conflicts.weight(tmp, run.partner)
        wait_in = _wait(data, tmp, par, b, block.arrival, variant)
        wait_out = _wait(data, tmp, par, b, departure, variant)
        repeated = variant and departure == own and not wait_in + wait_out
        extra += data.weights.wait * (wait_in + wait_out)
        if min(wait_in, wait_out) == NONE or repeated or extra >= best:
            continue
        start, end = data.event[block.arrival].time + wait_in, data.event[departure].time - wait_out
        tmp.drafted[state.TRIAL].departure = departure
        cost = extra + routes.find_route(data, sol, tmp, par, b, start, end, best - extra)
        if cost < best:
            best = cost
            tmp.drafted[state.CHOSEN] = tmp.drafted[state.TRIAL]
            for k in range(tmp.drafted[state.TRIAL].count):
                tmp.draft[state.CHOSEN, k] = tmp.draft[state.TRIAL, k]
    run.partner = NONE
    if best < limit:
        _carry_out(data, sol, tmp, b)
    return best < limit


@inner
def leave_standing(data: Data, sol: Parked, tmp: Scratch, b: int) -> None:
    """Strands a standing block that is out of the plan. Those in its way join the pool."""
    block, stay = data.block[b], sol.stay[data.block[b].row]
    stay.start, stay.end, stay.place, stay.mode = ALWAYS, FOREVER, data.leg[block.legs].place, AA
    stay.block, stay.length, stay.rank = b, block.length, block.rank
    stay.slot = stay.arrival = stay.departure = NONE
    ledger.touch(sol, b)
    conflicts.begin(tmp)
    conflicts.for_stranded(data, sol, tmp, stay)
    for at in range(tmp.run.victims):
        release(data, sol, tmp, tmp.victim[at])
    ledger.strand(data, sol, tmp, b, True)


@inner
def other_departure(data: Data, sol: Parked, tmp: Scratch, b: int) -> int:
    """A departure that block b could exchange its own for, mostly a near one; or its own."""
    block, own = data.block[b], sol.route[b].departure
    size = block.group_end - block.group
    if size < 2:
        return own
    step = int(any_scale(tmp.run, 1.0, float(min(size, tuning.FARTHEST_EXCHANGE) + 1)))
    at = data.event[own].group_at + (-step if below(tmp.run, 2) else step)
    departure = data.by_group[at] if block.group <= at < block.group_end else own
    if own != block.home and uniform(tmp.run) < tuning.HOME_CHANCE:
        departure = block.home
    other = data.block[sol.taker[departure]]
    in_time = data.event[departure].time >= data.event[block.arrival].time
    in_time = in_time and data.event[own].time >= data.event[other.arrival].time
    return departure if in_time and other.group == block.group else own


@merged
def exchange(data: Data, sol: Parked, tmp: Scratch, b: int, other: int) -> None:
    """Swaps two blocks' departures. Both are to be parked anew, `other` from the pool."""
    mine, theirs = sol.route[b].departure, sol.route[other].departure
    ledger.lift(data, sol, tmp, b)
    release(data, sol, tmp, other)
    ledger.give_departure(data, sol, b, theirs)
    ledger.give_departure(data, sol, other, mine)


@inner
def release(data: Data, sol: Parked, tmp: Scratch, b: int) -> None:
    """Takes a block out of the plan and into the pool."""
    ledger.lift(data, sol, tmp, b)
    if not tmp.mark[b].pooled and (data.block[b].standing or not data.block[b].excluded):
        tmp.mark[b].pooled = 1
        tmp.pool[tmp.run.pooled] = b
        tmp.run.pooled += 1


@inner
def _exchange_delta(data: Data, sol: Parked, b: int, other: int) -> int:
    mine, theirs = sol.route[b].departure, sol.route[other].departure
    after = ledger.exchange_cost(data, b, theirs) + ledger.exchange_cost(data, other, mine)
    return after - ledger.exchange_cost(data, b, mine) - ledger.exchange_cost(data, other, theirs)


@inlined
def _wait(data: Data, tmp: Scratch, par: Params, b: int, event: int, variant: int) -> int:
    """Minutes on the platform at one end; NONE if a pinned wait does not fit the event."""
    block, e = data.block[b], data.event[event]
    pinned = block.wait_out if e.departs else block.wait_in
    if pinned != NONE:
        return pinned if pinned <= e.window else NONE
    if not e.window:
        return 0
    if block.accepted_stays and (par.copying or variant == 1):
        first, last = data.accepted[block.row], data.accepted[block.row + block.accepted_stays - 1]
        return max(0, min(e.window, e.time - last.end if e.departs else first.start - e.time))
    return 1 + below(tmp.run, e.window) if variant and uniform(tmp.run) < tuning.WAIT_CHANCE else 0


@merged
def _carry_out(data: Data, sol: Parked, tmp: Scratch, b: int) -> None:
    block, route = data.block[b], tmp.drafted[state.CHOSEN]
    ledger.touch(sol, b)
    if route.departure != sol.route[b].departure:
        exchange(data, sol, tmp, b, sol.taker[route.departure])
    conflicts.begin(tmp)
    for k in range(route.count):
        stay = tmp.draft[state.CHOSEN, k]
        if stay.slot != NONE:
            conflicts.for_move(data, sol, tmp, stay.slot)
        if k == 0 and not data.place[stay.place].platform:
            conflicts.for_passage(data, sol, tmp, block.arrival, stay.start)
        if k == route.count - 1 and not data.place[stay.place].platform:
            conflicts.for_passage(data, sol, tmp, route.departure, stay.end)
        conflicts.for_stay(data, sol, tmp, stay, 0.0, state.IMPOSSIBLE)
        sol.stay[block.row + k] = stay
    for at in range(tmp.run.victims):
        release(data, sol, tmp, tmp.victim[at])
    ledger.put(data, sol, tmp, b, route.count)
