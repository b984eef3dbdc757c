"""The seam: the moment at which a period hands its yard over to the next.

It is the start of the earlier plan's last lull before the later period needs the yard. In a lull
nothing is under way, and every block stands where it may stay.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from shuntplan.model.case import Case, Closure
from shuntplan.model.clock import ALWAYS, FOREVER, Minute, Second
from shuntplan.model.depot import Depot
from shuntplan.model.layout import Layout
from shuntplan.model.plan import Action, Plan
from shuntplan.model.timetable import Block, rematch

Busy = tuple[Second, Second]  # up to, not including, the second

NEXT = "@next"  # ends the name of a block that arrives in the next period

_TO_FETCH = 3600  # seconds that the later period keeps for its first departure


def latest_seam(earlier: Sequence[Block], later: Sequence[Block]) -> Second:
    """The later period's first arrival, or in good time for its first departure.

    The times of both are on one line, and `later` has an event.
    """
    arrives = min((block.arrival.at for block in later if block.arrival), default=60 * FOREVER)
    departs = min((block.departure.at for block in later if block.departure), default=arrives)
    before = (event.at for block in earlier for event in block.events if event.at <= departs)
    half = (departs - max(before, default=departs - 2 * _TO_FETCH)) // 2
    # Tasks that only the later table asks for can only be done in its own time.
    has_work = any(block.tasks and not block.arrival for block in later)
    return min(arrives, departs - (half if has_work else min(half, _TO_FETCH)))


def last_lull(busy: Iterable[Busy], limit: Second) -> Second | None:
    """When the last lull starts that does so by `limit`. None if nothing has ended by then."""
    lull, until = None, None
    for start, end in sorted(busy):
        if until is not None and until <= start:
            lull = until
        until = end if until is None else max(until, end)
        if until > limit:
            return lull
    return until


def busy_shunting(layout: Layout, actions: Iterable[Action]) -> Iterator[Busy]:
    """Also from one action of a block to its next, if it is where it may not stay."""
    passing_since: dict[str, Second] = {}
    for action in actions:
        start = min(passing_since.pop(name, action.start) for name in action.blocks)
        yield start, max(action.end, action.start + 1)
        place = layout.sections.get(action.target)
        if action.kind != "depart" and place and not (place.parking and place.max_stay is None):
            passing_since |= dict.fromkeys(action.blocks, action.start)


def busy_parking(depot: Depot, blocks: Sequence[Block], plan: Plan) -> Iterator[Busy]:
    """Each minute with an event or a move, and all the time that a block is on a platform."""
    routes = plan.routes()
    for block in rematch(blocks, plan.departures):
        if route := routes.get(block.name):
            spans = [(block.start, route[0].start), (route[-1].end, block.end)]
            spans += [(s.start, s.end if s.place in depot.platforms else s.start) for s in route]
            yield from ((60 * a, 60 * b + 1) for a, b in spans if a not in (ALWAYS, FOREVER))


def own_minutes(case: Case) -> tuple[Minute, Minute]:
    """The first and last minute for a move that keeps the gap to the periods before and after."""
    first, last = case.pins.horizon
    return (
        ALWAYS if first is None else first // 60 + case.move_gap,
        FOREVER if last is None else last // 60 - case.move_gap,
    )


def going_on(case: Case, blocks: Sequence[Block]) -> Case:
    """The case with the departures and arrivals that `blocks` has in the next period.

    With the blocks of `case.ahead`, it brings that up to date after any change to the case.
    """
    later = {block.name: block for block in blocks}
    own = (
        replace(block, departure=then.departure, locked=block.locked or then.locked)
        if not block.departure and (then := later.get(block.name)) and then.departure
        else block
        for block in case.blocks
    )
    closed, seam = list(case.pins.closed), case.horizon[1]
    layout = case.depot.layout_or_empty
    # A task that waits until after the seam is undone in this period, so none should.
    closed += (
        Closure(facility.name, seam // 60, facility=True)
        for facility in layout.facilities.values()
        if not any(layout.rule_of(task).required for task in facility.tasks)
    )
    pins = replace(case.pins, closed=tuple(closed), horizon=(case.pins.horizon[0], None))
    arriving = (block for block in blocks if block.name.endswith(NEXT))
    return replace(case, blocks=(*own, *arriving), pins=pins, ahead=None)


def until_seam(case: Case, actions: Sequence[Action]) -> tuple[Action, ...]:
    """Without the tail that runs on into the next period."""
    assert case.depot.layout
    seam = last_lull(busy_shunting(case.depot.layout, actions), case.horizon[1])
    return tuple(action for action in actions if seam is not None and action.start < seam)
