"""Ways to take part of a plan apart, so that a chain can put it together differently."""

from shuntplan._parking.search.kernel import tuning
from shuntplan._parking.search.kernel.data import NONE, ParkingData
from shuntplan._parking.search.kernel.insertion import exchange, other_departure, release
from shuntplan._parking.search.kernel.run import ChainRun, any_of
from shuntplan._parking.search.kernel.solution import Parked
from shuntplan._parking.search.kernel.timelines import overlapping
from shuntplan._solving.chance import below, happens, uniform
from shuntplan._solving.jit import inner
from shuntplan.model.clock import ALWAYS, FOREVER


@inner
def offer_unparked(data: ParkingData, plan: Parked, run: ChainRun) -> None:
    """One unparked block joins the pool; or several, which one eviction might make room for."""
    few = plan.unparked.size <= tuning.FEW_UNPARKED
    release(data, plan, run, any_of(run, plan.unparked))
    while few and happens(run.random, tuning.ONE_MORE_CHANCE):
        release(data, plan, run, any_of(run, plan.unparked))


@inner
def ruin(data: ParkingData, plan: Parked, run: ChainRun) -> int:
    """Fills the pool. Returns the place that it has restricted for this chain, or NONE."""
    dice = uniform(run.random)
    if dice < tuning.CLEAR_CHANCE:
        return _clear_place(data, plan, run, below(run.random, data.places))
    costly = dice < tuning.CLEAR_OR_COSTLY_CHANCE and plan.costly.size
    b = any_of(run, plan.costly) if costly else below(run.random, data.blocks)
    if plan.tight.size and happens(run.random, tuning.TIGHT_CHANCE):
        b = any_of(run, plan.tight)
    if data.free_matching and happens(run.random, tuning.SWAP_CHANCE):
        other = plan.block_of[other_departure(data, plan, run, b)]
        if other != b:
            exchange(data, plan, run, b, other)
    start, end = data.event[data.block[b].arrival].time, data.event[plan.route[b].departure].time
    if happens(run.random, tuning.MOMENT_CHANCE) and start != ALWAYS and end != FOREVER:
        start = end = start + below(run.random, end - start + 1)
    release(data, plan, run, b)
    for _ in range(below(run.random, tuning.PLACES_THINNED)):
        count = overlapping(plan, run, below(run.random, data.places), start, end)
        first = below(run.random, count)
        for at in range(first, min(count, first + 1 + below(run.random, tuning.STAYS_THINNED))):
            if plan.stay[run.near[at]].block != NONE:
                release(data, plan, run, plan.stay[run.near[at]].block)
    return NONE


@inner
def _clear_place(data: ParkingData, plan: Parked, run: ChainRun, p: int) -> int:
    """The once-per-period costs only fall when a place is emptied, or left with one type."""
    line, count = plan.timeline[p], overlapping(plan, run, p, ALWAYS, FOREVER)
    if line.banned or line.only_type != NONE or not line.stays:
        return NONE
    sample = plan.stay[run.near[below(run.random, count)]].block
    mixed = line.types > 1 and not data.place[p].platform
    if mixed and sample != NONE and happens(run.random, tuning.KEEP_A_TYPE_CHANCE):
        line.only_type = data.block[sample].type
    else:
        line.banned = True
    for at in range(count):
        b = plan.stay[run.near[at]].block
        if b != NONE and data.block[b].type != line.only_type:
            release(data, plan, run, b)
    return p
