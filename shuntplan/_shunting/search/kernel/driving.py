"""When a trip's moves happen. One that is late counts as a fault, and as being on time."""

from shuntplan._shunting.search.kernel import chores, crew, rows, tasks
from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.faults import charge, fault, late, note
from shuntplan._shunting.search.kernel.hours import clear_from, closing
from shuntplan._shunting.search.kernel.records import (
    COUPLE,
    DAY,
    MOVE,
    NEVER,
    NONE,
    REVERSE,
    Record,
)

STORY_FACTOR, STORY_MASK = 257, 2**30 - 1  # of the hash of a block's targets
_MOST_POSTPONEMENTS = 4


@inner
def prepare(data: Record, state: Record, scratch: Record, params: Record, side: int) -> int:
    """Readies the blocks to leave by `side`. Returns the seconds of the chores that are left.

    Where the blocks may not be parked, the chores come straight before the first move.
    """
    chores.list_chores(data, state, scratch, params, side)
    if scratch.blockers[side]:
        fault(state, scratch, params, scratch.blockers[side] * params.blocked_price)
        edge = scratch.row[scratch.stop - 1 if side else scratch.first]
        scratch.culprit = state.block[edge].beside[side]
    if data.place[scratch.source].parking:
        chores.book_chores(data, state, scratch, params)
    seconds = 0
    for number in range(scratch.chores):
        seconds += scratch.chore[number].seconds
        if scratch.chore[number].kind == COUPLE or (
            number and scratch.chore[number].kind != REVERSE
        ):
            fault(state, scratch, params, params.apart_price)  # some part would stand idle
    return seconds


@inner
def limits(data: Record, state: Record, scratch: Record, busy: int) -> tuple[int, int]:
    """The first and last moment at which work of `busy` seconds on the place may begin."""
    if data.place[scratch.source].parking:
        return chores.ready(data, state, scratch, scratch.first, scratch.stop), NEVER
    ready, excused = chores.ready(data, state, scratch, 0, scratch.width), NEVER
    for at in range(scratch.width):
        excused = min(excused, state.block[scratch.row[at]].excused)
    night = state.fill[scratch.source].night
    if night and excused == night:
        return ready, night - busy
    for at in range(scratch.width):
        excused = max(excused, state.block[scratch.row[at]].ready)
    return ready, excused


@inner
def drive(
    data: Record, state: Record, scratch: Record, params: Record, trip: Record, line: int
) -> int:
    """Drives the trip in hand by `scratch.way`, and returns when it is there.

    For a departure, `line` is the side by which the train goes on.
    """
    way = scratch.way_pool[scratch.way]
    side, end = way.signature & 1, data.route[way.route[way.legs - 1]].target
    before = prepare(data, state, scratch, params, side)
    after = scratch.turning if end & 1 == line else 0
    seconds = before + way.seconds + (way.legs - 1) * scratch.turning + after
    earliest, latest = limits(data, state, scratch, before + data.route[way.route[0]].seconds)
    if trip.pinned_time != NONE:
        pinned = trip.pinned_time - before
        if line != NONE:
            pinned -= _pinned_leg(
                data, scratch, way, data.anchor[trip.anchor].time - seconds - pinned
            )
        if pinned > latest and scratch.chores:  # the driver waits in the cab
            waited, pinned = pinned - latest, latest
            scratch.chore[scratch.chores - 1].seconds += waited
            before, seconds = before + waited, seconds + waited
            charge(state, params, params.overstay * (waited // tasks.OVERSTAY_SECONDS))
        earliest, latest = max(earliest, pinned), min(latest, pinned + tasks.PIN_SECONDS)
    earliest = max(earliest, tracks_free(data, state, scratch, way, before))
    wished, until = earliest, 0
    if line != NONE:
        anchor = data.anchor[trip.anchor]
        until = anchor.time - anchor.window
        latest = min(latest, anchor.time - seconds)
        wished = max(earliest, min(until - seconds, latest))
        if data.buffer:
            could = _first_start(data, state, scratch, way, earliest, before, seconds)
            short = min(data.buffer, max(0, data.buffer - (latest - could)))
            charge(state, params, params.buffer * ((short + 59) // 60))
    elif not data.place[end >> 1].parking:
        welcome = _welcome(data, state, scratch, end >> 1, earliest, seconds)
        wished = max(earliest, min(welcome, latest))
        if welcome > earliest and not data.place[end >> 1].platform:
            until = welcome + seconds
    start = _first_start(data, state, scratch, way, wished, before, seconds)
    if start > latest:
        late(state, scratch, params, start - latest)
        start = latest
    start = min(start, NEVER)
    # A last action that ends too early for its train, or for its task, is drawn out.
    finish = max(start + seconds, until)
    if finish > start + seconds:
        extra, last = finish - start - seconds, data.route[way.route[way.legs - 1]]
        charge(state, params, params.overstay * (extra // tasks.OVERSTAY_SECONDS))
        again = _first_start(data, state, scratch, way, start, before, finish - start)
        again += clear_from(data, last.closures, finish - extra, extra) - (finish - extra)
        late(state, scratch, params, again - start)
    crew.engage(data, state, scratch, start, finish, scratch.first, scratch.stop)
    state.score.energy += (finish - start - before) * params.second_price
    scratch.time = start
    start = leave(data, state, scratch, params, start)
    run(data, state, scratch, params, way, start, finish, line)
    return finish


@inner
def _pinned_leg(data: Record, scratch: Record, way: Record, spare: int) -> int:
    """When the pinned move of a departure starts: the first that need not be earlier."""
    offset = 0
    for leg in range(way.legs - 1):
        if spare + offset < 0:
            offset += data.route[way.route[leg]].seconds + scratch.turning
    return offset


@inner
def leave(data: Record, state: Record, scratch: Record, params: Record, start: int) -> int:
    """Ends the wait on a place that forbids parking, and does the chores that are left."""
    place = data.place[scratch.source]
    if not place.parking and not place.platform:
        tasks.end_holds(state, scratch, params, start)
    for number in range(scratch.chores):
        start = chores.do_chore(state, scratch, params, scratch.chore[number], start)
    return start


@inner
def tracks_free(data: Record, state: Record, scratch: Record, way: Record, offset: int) -> int:
    time, resource = 0, state.resource
    for leg in range(way.legs):
        route = data.route[way.route[leg]]
        free = max(resource[route.source >> 1].free, resource[route.target >> 1].free)
        for use in range(route.first, route.stop):
            free = max(free, resource[data.uses[use]].free)
        time, offset = max(time, free - offset), offset + route.seconds + scratch.turning
    return time


@inner
def _first_start(
    data: Record, state: Record, scratch: Record, way: Record, time: int, before: int, seconds: int
) -> int:
    """The first moment, from `time` on, with a driver and with no closure on the way."""
    for _ in range(_MOST_POSTPONEMENTS):
        start = time = crew.first_free(
            data, state, scratch, time, seconds, scratch.first, scratch.stop
        )
        offset = before
        for leg in range(way.legs if data.any_closure else 0):
            route = data.route[way.route[leg]]
            held = route.seconds + (scratch.turning if leg + 1 < way.legs else 0)
            time = clear_from(data, route.closures, time + offset, held) - offset
            offset += held
        if time == start:
            return start
    return NEVER


@inner
def _welcome(
    data: Record, state: Record, scratch: Record, place: int, time: int, seconds: int
) -> int:
    """When to set out for a place that forbids parking, so as to find it open."""
    if data.place[place].platform:
        night_ends = closing(data.night, time)
        return time if time <= night_ends else night_ends + DAY - data.night.seconds
    start = tasks.first_task(data, state, scratch, place, time + seconds)
    return start - seconds if start < NEVER else time


@inner
def run(
    data: Record,
    state: Record,
    scratch: Record,
    params: Record,
    way: Record,
    time: int,
    finish: int,
    line: int,
) -> None:
    first, stop, resource = scratch.first, scratch.stop, state.resource
    entered, end = time, 0
    for leg in range(way.legs):
        route, last = data.route[way.route[leg]], leg + 1 == way.legs
        entered, end = time, route.target
        time = finish - scratch.turning * (end & 1 == line) if last else time + route.seconds
        resource[route.source >> 1].free = resource[end >> 1].free = time
        for use in range(route.first, route.stop):
            resource[data.uses[use]].free = time
        if leg == 0:
            rows.lift(data, state, scratch, params, time)
        state.score.cost += params.move
        state.score.energy += params.move_price
        charge(state, params, data.place[end >> 1].penalty * (stop - first))
        for at in range(first, stop if params.change else first):
            standing = state.block[scratch.row[at]]
            standing.story = (standing.story * STORY_FACTOR + (end >> 1) + 1) & STORY_MASK
        turned = finish if last else time + scratch.turning
        if scratch.recording:
            action = note(scratch, MOVE, entered, time, route.source >> 1, first, stop)
            action.detail, action.worker = way.route[leg], scratch.driver
            if not last or end & 1 == line:
                note(scratch, REVERSE, time, turned, end >> 1, first, stop).worker = scratch.driver
        time = turned
    rows.put(data, state, scratch, params, end, way.signature & 1 ^ (way.legs - 1) & 1)
    for at in range(first, stop):
        standing = state.block[scratch.row[at]]
        standing.ready, standing.since, standing.excused = finish, entered, 0
