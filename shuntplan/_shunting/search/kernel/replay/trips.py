"""A trip: one driver takes the moving group along a way, without a pause.

One that is late is a violation, and then counts as on time, so that it causes no others.
"""

from shuntplan._shunting.rules.time_constraints import PIN_SECONDS
from shuntplan._shunting.search.kernel.data import MOVE, NEVER, NONE, REVERSE
from shuntplan._shunting.search.kernel.replay import (
    crew,
    handling,
    holds,
    pins,
    rows,
    steering,
    tasks,
    waiting,
    ways,
)
from shuntplan._shunting.search.kernel.replay.calendar import next_spell
from shuntplan._shunting.search.kernel.replay.costs import GRAVE, charge, late, perform, violate
from shuntplan._shunting.search.kernel.replay.state import (
    BAD_ROUTE,
    BLOCKED,
    ROUTE_OCCUPIED,
    Replayer,
)
from shuntplan._shunting.search.kernel.solution import Job
from shuntplan._solving.jit import inner

_MOST_POSTPONEMENTS = 4
_HEAD_START = 590  # seconds that a late trip tries to gain by starting early, at no cost


@inner
def travel(replay: Replayer, job: Job, end: int) -> None:
    """To `end`. A departure may also enter by the other end of its platform."""
    group, yard = replay.moving, replay.yard
    pressed, price = replay.train != NONE or not yard.place[group.place].siding, steering.NO_WAY
    if job.route != NONE and _may_take(replay, job.route):
        ways.compose(yard, replay.way, job.route, NONE, NONE)
        price = 0.0
    else:
        price = steering.choose_way(replay, job, end, price, pressed)
        if replay.train != NONE and yard.place[end >> 1].reversing:
            price = steering.choose_way(replay, job, end ^ 1, price, pressed)
    if price < steering.NO_WAY:
        _drive(replay, job, _start(replay, job))
        return
    violate(replay, BAD_ROUTE, GRAVE)
    time = replay.trace.time = max(replay.trace.time, min(group.ready, replay.period.end))
    rows.lift(replay, group, group.ready, False)
    rows.put(replay, group, end, 0, time)
    perform(replay, NONE, group, time, time, NONE, NONE)


@inner
def _may_take(replay: Replayer, number: int) -> bool:
    route, group = replay.yard.route[number], replay.moving
    return route.source >> 1 == group.place and not route.barred & group.types


@inner
def _start(replay: Replayer, job: Job) -> int:
    """Prepares the group for `replay.way`, and chooses its driver."""
    way, group, period = replay.way, replay.moving, replay.period
    end = replay.yard.route[way.route[way.legs - 1]].target
    seconds = way.seconds + (way.legs - 1) * group.reversal
    preferred, latest, busy_until, leaves = job.start, period.end - seconds, job.end, 0
    if replay.train != NONE:
        train = period.train[replay.train]
        reversal = group.reversal if end == train.end else 0
        latest, leaves = train.time - reversal - seconds, train.time
        busy_until = train.time - train.window - reversal
        preferred = min(busy_until - seconds, NEVER if job.start == NONE else job.start)
    earliest, pin = 0, NONE if job.pinned_leg == NONE else pins.next_pin(replay, group)
    if pin != NONE:
        earliest = preferred = period.pin[pin].time - _leg_offset(replay, job.pinned_leg)
        latest = min(latest, preferred + PIN_SECONDS)
    if replay.blockers[way.side]:
        violate(replay, BLOCKED, replay.blockers[way.side])
        edge = group.block[group.count - 1 if way.side else 0]
        replay.trace.culprit = replay.block[edge].beside[way.side]
    earliest = max(earliest, handling.prepare(replay, way.side, preferred, True))
    latest = min(latest, waiting.latest_start(replay, group))
    for at in range(0 if replay.frozen else group.count):
        latest = min(latest, period.block[group.block[at]].fails - seconds)
    if preferred == NONE and not replay.yard.place[end >> 1].siding:
        preferred = _useful_arrival(replay, job, end >> 1, earliest + seconds) - seconds
    preferred, start = max(earliest, min(preferred, latest)), NEVER
    for _ in range(2):
        start = _first_start(replay, job, preferred, seconds, busy_until, leaves)
        if start <= latest or preferred == earliest:
            break
        preferred = max(earliest, preferred - _HEAD_START)
    late(replay, start - latest)
    return start if start <= latest else min(preferred, latest) if start >= NEVER else latest


@inner
def _leg_offset(replay: Replayer, leg: int) -> int:
    seconds = 0
    for earlier in range(min(leg, replay.way.legs - 1)):
        seconds += replay.yard.route[replay.way.route[earlier]].seconds + replay.moving.reversal
    return seconds


@inner
def _useful_arrival(replay: Replayer, job: Job, place: int, time: int) -> int:
    """When, from `time` on, to reach a place that forbids parking so as to find it of use."""
    yard = replay.yard
    night = next_spell(yard.spell, yard.nights, time)
    if yard.place[place].night_room and night < yard.nights.stop:
        return max(time, yard.spell[night].start)
    start = tasks.first_task(replay, job, place, time)
    return start if start < NEVER else time


@inner
def _first_start(
    replay: Replayer, job: Job, time: int, seconds: int, busy_until: int, leaves: int
) -> int:
    """With a driver who can stay to `busy_until`, and a target that is open until it `leaves`."""
    time = holds.first_clear(replay, replay.way, time, max(0, leaves - time - seconds))
    for _ in range(_MOST_POSTPONEMENTS):
        busy = max(seconds, busy_until - time)
        start = crew.first_start(replay, replay.moving, time, busy, job.driver)
        if start == time or start >= NEVER:
            return start
        time = holds.first_clear(replay, replay.way, start, max(0, leaves - start - seconds))
        if time == start:
            return start
    return NEVER


@inner
def _drive(replay: Replayer, job: Job, time: int) -> None:
    way, group, yard, score = replay.way, replay.moving, replay.yard, replay.tally.score
    driver, replay.trace.time = replay.chosen_driver, time
    if not replay.trace.violations:
        waiting.wait(replay, group, time)
    crew.engage(replay, group, time)
    replay.named.first, replay.named.stop = 0, group.count
    for leg in range(way.legs):
        route = yard.route[way.route[leg]]
        if leg:
            replay.trace.reverses_at = route.source if leg == 1 else replay.trace.reverses_at
            perform(replay, REVERSE, group, time, time + group.reversal, driver, NONE)
            time += group.reversal
            replay.place[group.place].handled = time
        for number in range(route.through.first, route.through.stop):
            if replay.place[yard.through[number]].load:
                violate(replay, ROUTE_OCCUPIED, 1.0)
                replay.trace.culprit = replay.place[yard.through[number]].outermost[0]
        holds.take_route(replay, route, time)
        rows.lift(replay, group, time, False)
        perform(replay, MOVE, group, time, time + route.seconds, driver, way.route[leg])
        if replay.period.has_pins:
            pins.note_move(replay, group, time, route.target >> 1)
        entered = time + yard.hold[route.holds.stop - 1].enters
        rows.put(replay, group, route.target, route.source & 1, entered)
        time += route.seconds
        for at in range(group.count):
            replay.block[group.block[at]].since = time
        score.cost += replay.prices.move
        score.energy += replay.prices.move_price
        charge(replay, yard.place[group.place].penalty * group.count)
    crew.release(replay, group, time)
    score.energy += (time - replay.trace.time) * replay.prices.second_price
    waiting.draw_out(replay, group, job.end)
