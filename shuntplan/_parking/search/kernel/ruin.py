"""Ways to take part of a plan apart, so that a chain can put it together differently."""

from shuntplan._parking.search.kernel import merged, state, tuning
from shuntplan._parking.search.kernel.chance import any_of
from shuntplan._parking.search.kernel.insertion import exchange, other_departure, release
from shuntplan._parking.search.kernel.lanes import overlapping
from shuntplan._parking.search.kernel.state import NONE, Data, Parked, Scratch
from shuntplan._solving.chance import below, uniform
from shuntplan._solving.jit import inner
from shuntplan.model.clock import ALWAYS, FOREVER


@merged
def offer_unparked(data: Data, sol: Parked, tmp: Scratch) -> None:
    """One unparked block joins the pool; or several, which one eviction might make room for."""
    few = sol.members[state.UNPARKED] <= tuning.FEW_UNPARKED
    release(data, sol, tmp, any_of(sol, tmp.run, state.UNPARKED))
    while few and uniform(tmp.run) < tuning.ONE_MORE_CHANCE:
        release(data, sol, tmp, any_of(sol, tmp.run, state.UNPARKED))


@inner
def ruin(data: Data, sol: Parked, tmp: Scratch) -> int:
    """Fills the pool. Returns the place that it has restricted for this chain, or NONE."""
    run, dice = tmp.run, uniform(tmp.run)
    if dice < tuning.CLEAR_CHANCE:
        return _clear_place(data, sol, tmp, below(run, len(data.place)))
    costly = dice < tuning.CLEAR_OR_COSTLY_CHANCE and sol.members[state.COSTLY]
    b = any_of(sol, run, state.COSTLY) if costly else below(run, len(data.block))
    if sol.members[state.TIGHT] and uniform(run) < tuning.TIGHT_CHANCE:
        b = any_of(sol, run, state.TIGHT)
    if data.rules.free and uniform(run) < tuning.SWAP_CHANCE:
        other = sol.taker[other_departure(data, sol, tmp, b)]
        if other != b:
            exchange(data, sol, tmp, b, other)
    start, end = data.event[data.block[b].arrival].time, data.event[sol.route[b].departure].time
    if uniform(run) < tuning.MOMENT_CHANCE and start != ALWAYS and end != FOREVER:
        start = end = start + below(run, end - start + 1)
    release(data, sol, tmp, b)
    for _ in range(below(run, tuning.PLACES_THINNED)):
        count = overlapping(sol, tmp, below(run, len(data.place)), start, end)
        first = below(run, count)
        for at in range(first, min(count, first + 1 + below(run, tuning.STAYS_THINNED))):
            if sol.stay[tmp.near[at]].block != NONE:
                release(data, sol, tmp, sol.stay[tmp.near[at]].block)
    return NONE


@merged
def _clear_place(data: Data, sol: Parked, tmp: Scratch, p: int) -> int:
    """The once-per-period costs only fall when a place is emptied, or left with one type."""
    lane, count = sol.lane[p], overlapping(sol, tmp, p, ALWAYS, FOREVER)
    if lane.banned or lane.only_type != NONE or not lane.stays:
        return NONE
    sample = sol.stay[tmp.near[below(tmp.run, count)]].block
    mixed = lane.types > 1 and not data.place[p].platform
    if mixed and sample != NONE and uniform(tmp.run) < tuning.KEEP_A_TYPE_CHANCE:
        lane.only_type = data.block[sample].type
    else:
        lane.banned = 1
    for at in range(count):
        b = sol.stay[tmp.near[at]].block
        if b != NONE and data.block[b].type != lane.only_type:
            release(data, sol, tmp, b)
    return p
