"""Changes that add trips, take them out, or share their blocks out anew."""

from shuntplan._shunting.search.kernel import itineraries, journal
from shuntplan._shunting.search.kernel.chance import below, happens, member
from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.itineraries import aim, any_wish, leaves, somewhere
from shuntplan._shunting.search.kernel.journal import after, at, before, edit, is_free
from shuntplan._shunting.search.kernel.records import (
    HERE,
    NONE,
    TO_PARK,
    TO_WORK,
    UP_TO_A,
    WHOLE_CONSIST,
    Record,
)


@inner
def insert(data: Record, plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """One more trip for a block, before or after this one."""
    trip = at(plan, position)
    block = member(scratch, trip)
    first, last = position, after(plan, position, block)
    if leaves(data, trip) or (trip.anchor == NONE and happens(scratch, 0.5)):
        first, last = before(plan, position, block), position
    following = at(plan, last)
    target = HERE if happens(scratch, 0.03) else any_wish(scratch)
    new = journal.insert(plan, memory, somewhere(scratch, first, last), target)
    journal.add(new, block)
    if happens(scratch, 0.4):
        new.extent = WHOLE_CONSIST if happens(scratch, 0.8) else UP_TO_A + below(scratch, 2)
    elif happens(scratch, 0.7):
        together = happens(scratch, 0.3) or first == NONE
        for number in range(following.count):
            if together or journal.has(at(plan, first), following.block[number]):
                journal.add(new, following.block[number])


@inner
def stop_over(data: Record, plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """The trip goes elsewhere, and a later one takes its blocks on to its old target."""
    trip = at(plan, position)
    if not leaves(data, trip):
        to = somewhere(scratch, position, journal.neighbour(plan, position, 1))
        journal.add_all(journal.insert(plan, memory, to, trip.target), trip)
        aim(data, plan, memory, position, TO_WORK if happens(scratch, 0.4) else TO_PARK)


@inner
def detour(data: Record, plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """A trip to a facility, and one back."""
    block = member(scratch, at(plan, position))
    if data.block[block].facilities == 0:
        return
    first = before(plan, position, block) if leaves(data, at(plan, position)) else position
    last = after(plan, first, block)
    out = somewhere(scratch, first, last)
    time = (at(plan, out - 1).time if out else 0) + itineraries.work_seconds(data, block)
    back = (
        journal.by_time(plan, out, last, time)
        if happens(scratch, 0.7)
        else somewhere(scratch, out - 1, last)
    )
    home = at(plan, first).target if first != NONE and happens(scratch, 0.5) else any_wish(scratch)
    whole = first != NONE and happens(scratch, 0.6)
    for to, target in ((back, home), (out, TO_WORK)):
        new = journal.insert(plan, memory, to, target)
        journal.add(new, block)
        new.extent = WHOLE_CONSIST if whole else new.extent


@inner
def delete(data: Record, plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """One trip less, or two. The trips before it may take over its target."""
    trip = at(plan, position)
    if not is_free(trip):
        return
    if happens(scratch, 0.2):
        later = journal.neighbour(plan, position, 1)
        if is_free(at(plan, later)):
            journal.remove(plan, memory, later)
    if happens(scratch, 0.5):
        target, last = trip.target if happens(scratch, 0.7) else any_wish(scratch), NONE
        for number in range(trip.count):
            feeder = before(plan, position, trip.block[number])
            if feeder != NONE and feeder != last:
                aim(data, plan, memory, feeder, target)
            last = feeder
    journal.remove(plan, memory, position)


@inner
def divide(plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """A block leaves a trip, and stays or gets one of its own."""
    trip = at(plan, position)
    if trip.anchor != NONE or trip.count == 1:
        return
    block = member(scratch, trip)
    first, last = before(plan, position, block), after(plan, position, block)
    journal.replace(edit(plan, memory, position), block, NONE)
    if happens(scratch, 0.7):
        near = happens(scratch, 0.6)
        to = position + below(scratch, 2) if near else somewhere(scratch, first, last)
        target = trip.target if happens(scratch, 0.3) else any_wish(scratch)
        journal.add(journal.insert(plan, memory, to, target), block)


@inner
def merge(plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """A trip takes more blocks from its track, and their own trip from there may go."""
    trip = at(plan, position)
    if trip.anchor != NONE:
        return
    if happens(scratch, 0.25):
        extent = WHOLE_CONSIST if happens(scratch, 0.5) else UP_TO_A + below(scratch, 2)
        edit(plan, memory, position).extent = extent
        return
    step = 1 if happens(scratch, 0.5) else -1
    other = position + step
    while 0 <= other < plan.trips - 1 and at(plan, other).source != trip.source:
        other += step
    if 0 <= other < plan.trips - 1 and not journal.shares(trip, at(plan, other)):
        journal.add_all(edit(plan, memory, position), at(plan, other))
        if is_free(at(plan, other)) and (step < 0 or happens(scratch, 0.7)):
            journal.remove(plan, memory, other)
