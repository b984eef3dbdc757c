"""How a consist passes the time between two actions, where it may not simply stand.

A pause lies within a train's window, or the action before it is drawn out, or it is a night.
"""

from shuntplan._shunting.search.kernel.data import ARRIVE, MOVE, NEVER, NONE, TASK
from shuntplan._shunting.search.kernel.replay import crew, holds, pins
from shuntplan._shunting.search.kernel.replay.calendar import next_spell
from shuntplan._shunting.search.kernel.replay.costs import (
    charge,
    lateness,
    strand,
    violate,
)
from shuntplan._shunting.search.kernel.replay.state import IDLING, BlockGroup, BlockState, Replayer
from shuntplan._shunting.search.kernel.replay.time_constraints import overstays
from shuntplan._solving.jit import inner


@inner
def latest_start(replay: Replayer, consist: BlockGroup) -> int:
    """Of the consist's next action."""
    place = replay.yard.place[consist.place]
    if place.siding or _last_to_end(replay, consist).stranded:
        return NEVER
    if place.max_stay != NONE:
        return max(consist.ready, replay.block[consist.block[0]].since + place.max_stay)
    excused = _excused_until(replay, consist)
    latest = max(excused, _longest_end(replay, consist), _night_end(replay, consist, excused))
    return NEVER if latest >= _excused_from(replay, consist) else latest


@inner
def wait(replay: Replayer, consist: BlockGroup, time: int) -> None:
    """Until its next action starts, at `time`."""
    place = replay.yard.place[consist.place]
    if time <= consist.ready:
        return
    if place.siding or place.max_stay != NONE:
        if replay.period.has_pins:
            pins.settle(replay, consist)
        return
    start, end = _excused_until(replay, consist), min(time, _excused_from(replay, consist))
    if start >= end:
        return
    longest, night_end = _longest_end(replay, consist), _night_end(replay, consist, start)
    if end <= longest and not (_last_to_end(replay, consist).overnight and end <= night_end):
        _extend(replay, consist, end)
    elif end <= night_end:
        _spend_night(replay, consist, start, end)
    elif _last_to_end(replay, consist).stranded:
        strand(replay, end - start)
    else:
        violate(replay, IDLING, lateness(end - max(start, longest)))
        replay.trace.culprit = consist.block[0]


@inner
def draw_out(replay: Replayer, group: BlockGroup, end: int) -> None:
    """Has the group's last action go on until `end`, if it can."""
    if group.ready < end <= _longest_end(replay, group):
        _extend(replay, group, end)


@inner
def _excused_until(replay: Replayer, consist: BlockGroup) -> int:
    until = NEVER
    for at in range(consist.count):
        unit = replay.period.block[consist.block[at]]
        until = min(until, unit.window_ends if unit.platform == consist.place else 0)
    return max(until, consist.ready)


@inner
def _excused_from(replay: Replayer, consist: BlockGroup) -> int:
    opens = 0
    for at in range(consist.count):
        due = replay.plan.due[consist.block[at]] if replay.train == NONE else replay.train
        train = replay.period.train[due]
        opens = max(opens, train.time - train.window if train.end >> 1 == consist.place else NEVER)
    return opens


@inner
def _last_to_end(replay: Replayer, consist: BlockGroup) -> BlockState:
    last = replay.block[consist.block[0]]
    for at in range(1, consist.count):
        if replay.block[consist.block[at]].ready > last.ready:
            last = replay.block[consist.block[at]]
    return last


@inner
def _longest_end(replay: Replayer, consist: BlockGroup) -> int:
    """Of its last action, whose driver, route and facility must have had no other work since."""
    last, place = _last_to_end(replay, consist), replay.place[consist.place]
    if last.kind == NONE or last.kind == ARRIVE:
        return last.ready
    siding = replay.yard.place[consist.place].siding
    if last.kind == MOVE:
        siding &= replay.yard.place[replay.yard.route[last.detail].source >> 1].siding
    longest = NEVER if siding else last.least_end + replay.yard.max_overstay
    if last.driver != NONE:
        if replay.driver[last.driver].action != last.action:
            return last.ready
        longest = min(longest, crew.may_stay_until(replay, last.driver))
    if last.kind == TASK:
        slot = replay.slot[last.detail]
        shunted = place.handled > last.ready or replay.part[consist.place].free > last.ready
        if slot.action != last.action or (slot.protected and shunted):
            return last.ready
        return max(last.ready, min(longest, slot.closes))
    number, held = place.outermost[0], 0
    while number != NONE:
        held += replay.block[number].action == last.action
        number = replay.block[number].beside[1]
    if held != last.width or place.protected_until > last.ready:
        return last.ready
    if last.kind == MOVE:
        route = replay.yard.route[last.detail]
        longest = min(longest, holds.may_hold_until(replay, route, consist, last.ready))
        for at in range(consist.count):
            longest = min(longest, replay.period.block[consist.block[at]].fails)
    return max(last.ready, longest)


@inner
def _extend(replay: Replayer, consist: BlockGroup, end: int) -> None:
    last, place = _last_to_end(replay, consist), replay.place[consist.place]
    paid = overstays(last.ready - last.least_end)
    charge(replay, replay.prices.overstay * (overstays(end - last.least_end) - paid))
    if last.driver != NONE:
        replay.tally.score.energy += (end - last.ready) * replay.prices.second_price
        replay.driver[last.driver].free = end
    if last.kind == MOVE:
        holds.hold_until(replay, replay.yard.route[last.detail], end)
    elif last.kind != TASK:
        place.handled = max(place.handled, end)
    else:
        replay.slot[last.detail].free = end
        if replay.slot[last.detail].protected:
            place.protected_until = replay.part[consist.place].free = end
    if replay.recording:
        replay.log[last.action].end = end
    number = place.outermost[0]
    while number != NONE:
        block = replay.block[number]
        if block.action == last.action:
            block.ready, block.since = end, end if last.kind == MOVE else block.since
        if last.driver != NONE and block.driver_action == last.action:
            block.driven = end
        number = block.beside[1]
    consist.ready, consist.earliest = end, max(end, consist.earliest)


@inner
def _night_end(replay: Replayer, consist: BlockGroup, start: int) -> int:
    """Until when the consist may be parked on its platform, from `start` on."""
    yard, place = replay.yard, replay.place[consist.place]
    if place.load > yard.place[consist.place].night_room or place.last_call > start:
        return 0
    night = next_spell(yard.spell, yard.nights, start)
    if night == yard.nights.stop or yard.spell[night].start > start:
        return 0
    return yard.spell[night].end


@inner
def _spend_night(replay: Replayer, consist: BlockGroup, start: int, end: int) -> None:
    place, score = replay.place[consist.place], replay.tally.score
    if place.parked_until == 0:
        score.cost += replay.prices.platform
        score.energy += replay.prices.night_price
    night = replay.yard.spell[next_spell(replay.yard.spell, replay.yard.nights, start)]
    earlier = place.parked_until > night.start
    place.parked_from = min(start, place.parked_from) if earlier else start
    place.parked_until = max(end, place.parked_until)
    for other in range(replay.yard.platforms):
        start = max(start, replay.place[other].parked_from)
        end = min(end, replay.place[other].parked_until)
    if start < end:  # no platform is free
        violate(replay, IDLING, 1.0)
    for at in range(consist.count):
        replay.block[consist.block[at]].slept = True
