"""Ways to take part of a plan apart, so that a chain can put it together differently."""

from shuntplan._engine.jit import inner
from shuntplan._engine.parking.search.kernel.chance import below, uniform
from shuntplan._engine.parking.search.kernel.insertion import exchange, other_departure, release
from shuntplan._engine.parking.search.kernel.lanes import overlapping
from shuntplan._engine.parking.search.kernel.state import (
    ALWAYS,
    COSTLY,
    FOREVER,
    NONE,
    UNPARKED,
    State,
)

_FEW = 10  # with more unparked, two picked at random seldom have to do with each other


@inner
def offer_unparked(s: State) -> None:
    """One unparked block joins the pool; or several, which one eviction might make room for."""
    release(s, _any_of(s, UNPARKED))
    if s.member[UNPARKED, -1] <= _FEW:
        while uniform(s.control) < 0.4:
            release(s, _any_of(s, UNPARKED))


@inner
def ruin(s: State) -> int:
    """Fills the pool. Returns the place that it has restricted for this chain, or NONE."""
    c, dice = s.control[0], uniform(s.control)
    if dice < 0.08:
        return _clear_place(s, below(s.control, c.places))
    b = _any_of(s, COSTLY) if dice < 0.4 and s.member[COSTLY, -1] else below(s.control, c.blocks)
    if c.free and uniform(s.control) < 0.4:
        other = s.event[other_departure(s, b)].owner
        if other != b:
            exchange(s, b, other)
    start, end = s.event[b].time, s.event[s.block[b].departure].time
    if uniform(s.control) < 0.5 and start != ALWAYS and end != FOREVER:
        start = end = start + below(s.control, end - start + 1)
    release(s, b)
    for _ in range(below(s.control, 6)):
        _thin_out(s, below(s.control, c.places), start, end)
    return NONE


@inner
def _any_of(s: State, which: int) -> int:
    return s.member[which, below(s.control, s.member[which, -1])]


@inner
def _thin_out(s: State, p: int, start: int, end: int) -> None:
    count = overlapping(s, p, start, end)
    first = below(s.control, count)
    for at in range(first, min(count, first + 1 + below(s.control, 4))):
        if s.stay[s.near[at]].block != NONE:
            release(s, s.stay[s.near[at]].block)


@inner
def _clear_place(s: State, p: int) -> int:
    """The once-per-period costs only fall when a place is emptied, or left with one type."""
    place = s.place[p]
    count = overlapping(s, p, ALWAYS, FOREVER)
    if place.banned or not place.stays:
        return NONE
    sample = s.stay[s.near[below(s.control, count)]].block
    if place.types > 1 and not place.platform and sample != NONE and uniform(s.control) < 0.8:
        place.only_type = s.block[sample].type
    else:
        place.banned = 1
    for at in range(count):
        b = s.stay[s.near[at]].block
        if b != NONE and s.block[b].type != place.only_type:
            release(s, b)
    return p
