"""Parking one block: choosing its departure, waits and route, and evicting what is in the way."""

from shuntplan._engine.jit import inner
from shuntplan._engine.parking.search.kernel import conflicts
from shuntplan._engine.parking.search.kernel.chance import any_scale, below, uniform
from shuntplan._engine.parking.search.kernel.ledger import (
    exchange_cost,
    give_departure,
    lift,
    put,
    touch,
)
from shuntplan._engine.parking.search.kernel.routes import find_route
from shuntplan._engine.parking.search.kernel.state import (
    ACCEPTED,
    CHOSEN,
    IMPOSSIBLE,
    NONE,
    TRIAL,
    State,
)

_VARIANTS = 5  # other departures or waits that one insertion tries


@inner
def insert(s: State, b: int, limit: float) -> bool:
    """Parks block b if a route costs less than `limit`. Those it evicts join the pool."""
    c, block = s.control[0], s.block[b]
    best = limit
    varies = block.group_end - block.group > 1 or s.event[b].window
    varies = varies or s.event[block.departure].window
    for variant in range(1 + (_VARIANTS if varies and not c.copying else 0)):
        departure, extra = block.departure, 0.0
        if variant and uniform(s.control) < 0.8:
            departure = other_departure(s, b)
        c.partner = NONE
        if departure != block.departure:
            c.partner = s.event[departure].owner
            extra = float(_exchange_delta(s, b, c.partner))
            # The partner often fits where it was, so it weighs less than an evicted block.
            extra += 0.7 * conflicts.weight(s, c.partner) if s.block[c.partner].count else 0.0
        wait_in = _wait(s, b, b, block.wait_in, variant)
        wait_out = _wait(s, b, departure, block.wait_out, variant)
        if min(wait_in, wait_out) == NONE or (
            variant and c.partner == NONE and not wait_in + wait_out
        ):
            continue
        extra += c.wait * (wait_in + wait_out)
        if extra < best:
            start, end = s.event[b].time + wait_in, s.event[departure].time - wait_out
            cost = extra + find_route(s, b, departure, start, end, best - extra)
            if cost < best:
                best = cost
                s.drafted[CHOSEN] = s.drafted[TRIAL]
                for k in range(s.drafted[TRIAL].count):
                    s.draft[CHOSEN, k] = s.draft[TRIAL, k]
    c.partner = NONE
    if best >= limit:
        return False
    _carry_out(s, b)
    return True


@inner
def other_departure(s: State, b: int) -> int:
    """A departure that block b could exchange its own for, mostly a near one; or its own."""
    block = s.block[b]
    size = block.group_end - block.group
    if size < 2:
        return block.departure
    step = int(any_scale(s.control, 1.0, float(min(size, 300) + 1)))
    at = s.event[block.departure].group_at + (step if uniform(s.control) < 0.5 else -step)
    departure = s.by_group[at] if block.group <= at < block.group_end else block.departure
    if block.departure != block.home and uniform(s.control) < 0.2:
        departure = block.home
    other = s.event[departure].owner
    if (
        s.block[other].group != block.group
        or s.event[departure].time < s.event[b].time
        or s.event[block.departure].time < s.event[other].time
    ):
        return block.departure
    return departure


@inner
def exchange(s: State, b: int, other: int) -> None:
    """Swaps two blocks' departures. Both are to be parked anew, `other` from the pool."""
    mine, theirs = s.block[b].departure, s.block[other].departure
    lift(s, b)
    release(s, other)
    give_departure(s, b, theirs)
    give_departure(s, other, mine)


@inner
def release(s: State, b: int) -> None:
    """Takes a block out of the plan and into the pool."""
    c = s.control[0]
    lift(s, b)
    if not s.block[b].pooled and not s.block[b].excluded:
        s.block[b].pooled = 1
        s.pool[c.pool] = b
        c.pool += 1


@inner
def _exchange_delta(s: State, b: int, other: int) -> int:
    mine, theirs = s.block[b].departure, s.block[other].departure
    after = exchange_cost(s, b, theirs) + exchange_cost(s, other, mine)
    return after - exchange_cost(s, b, mine) - exchange_cost(s, other, theirs)


@inner
def _wait(s: State, b: int, event: int, pinned: int, variant: int) -> int:
    """Minutes on the platform at one end; NONE if a pinned wait does not fit the event."""
    c, e, accepted = s.control[0], s.event[event], s.route[ACCEPTED, b].count
    if pinned != NONE:
        return pinned if pinned <= e.window else NONE
    if not e.window:
        return 0
    if accepted and (c.copying or variant == 1):
        row = b * c.rows
        if event == b:
            return max(0, min(e.window, s.copy[ACCEPTED, row].start - e.time))
        return max(0, min(e.window, e.time - s.copy[ACCEPTED, row + accepted - 1].end))
    return 1 + below(s.control, e.window) if variant and uniform(s.control) < 0.6 else 0


@inner
def _carry_out(s: State, b: int) -> None:
    c, count, departure = s.control[0], s.drafted[CHOSEN].count, s.drafted[CHOSEN].departure
    touch(s, b)
    if departure != s.block[b].departure:
        exchange(s, b, s.event[departure].owner)
    conflicts.begin(s)
    for k in range(count):
        stay = s.draft[CHOSEN, k]
        if stay.slot != NONE:
            conflicts.for_move(s, stay.slot)
        if k == 0 and not s.place[stay.place].platform:
            conflicts.for_passage(s, b, stay.start)
        if k == count - 1 and not s.place[stay.place].platform:
            conflicts.for_passage(s, departure, stay.end)
        conflicts.for_stay(s, b, stay.place, stay.mode, stay.start, stay.end, stay.rank, IMPOSSIBLE)
        s.stay[b * c.rows + k] = stay
    for at in range(c.victims):
        release(s, s.victim[at])
    put(s, b, count)
