"""Who does an action, and how soon: shifts, walks, start-ups and breaks.

A break is the first pause that is long enough. No job may leave too little of the window for it.
"""

from shuntplan._shunting.rules.amendments import MOVED_SECONDS
from shuntplan._shunting.search.kernel.data import BOTH_SIDES, NEVER, NONE, StretchData
from shuntplan._shunting.search.kernel.replay.state import GAPS, BlockGroup, Replayer
from shuntplan._shunting.search.kernel.replay.time_constraints import (
    back_from_break,
    break_due,
    walk_to_job,
)
from shuntplan._solving.jit import inner

_LONG_GAP = 3600  # any longer is worth no more
_AGEING = 16  # seconds after which a gap is worth one less
_SPOILT_BREAK = 600  # seconds of walking that it is worth to let a break go on
_IDLE_WEIGHT = 64  # seconds of a driver's pause that count as one of walking


@inner
def first_start(replay: Replayer, group: BlockGroup, time: int, seconds: int, wanted: int) -> int:
    """When a driver can start on the group, after all their work so far. Sets `chosen_driver`.

    The `wanted` one is passed over only if another can start much sooner.
    """
    replay.chosen_gap, replay.chosen_driver = NONE, max(0, wanted)
    if wanted != NONE or replay.yard.drivers == 1:
        start = _start_of(replay, replay.chosen_driver, group, time, seconds)
        if start <= time + MOVED_SECONDS or replay.frozen or replay.yard.drivers == 1:
            return start
    best, least = NEVER, NEVER
    for driver in range(replay.yard.drivers):
        state = replay.driver[driver]
        if state.free > best:
            continue
        start = _start_of(replay, driver, group, time, seconds)
        if start <= best and start < NEVER:
            waste = _walk(replay, state.place, state.action, group)
            waste += min(start - state.free, _LONG_GAP) // _IDLE_WEIGHT
            waste += _SPOILT_BREAK * _spoils_break(replay, driver, start)
            waste = -1 if driver == wanted else waste
            if start < best or waste < least:
                best, least, replay.chosen_driver = start, waste, driver
    return best


@inner
def first_start_in_any_pause(
    replay: Replayer, group: BlockGroup, time: int, seconds: int, wanted: int
) -> int:
    """As `first_start`, for work that needs no route, and so fits between earlier jobs too."""
    best, chosen, tally = NEVER, NONE, replay.tally
    for number in range(tally.gaps):
        gap = tally.gap[number]
        if gap.end >= time + seconds and (wanted == NONE or wanted == gap.driver):
            there = gap.start + _walk(replay, gap.source, gap.action, group)
            start = _with_start_up(group, max(time, there), there)
            back = start + seconds + _distance(replay, group.place, gap.target)
            if back <= gap.end and start < best:
                best, chosen = start, number
    if chosen == NONE or (replay.yard.drivers > 1 and best > time):
        start = first_start(replay, group, time, seconds, wanted)
        if chosen == NONE or start < best:
            return start
    replay.chosen_gap, replay.chosen_driver = chosen, tally.gap[chosen].driver
    return best


@inner
def _start_of(replay: Replayer, driver: int, group: BlockGroup, time: int, seconds: int) -> int:
    state = replay.driver[driver]
    for number in range(state.stretch, replay.period.shift[driver].stop):
        stretch = replay.period.stretch[number]
        if stretch.end < time + seconds:
            continue
        walk = _walk(replay, state.place, state.action, group)
        there = max(max(state.free, state.told) + walk, stretch.start)
        start = _with_start_up(group, max(time, there), there)
        rested = state.rested and number == state.stretch
        if not rested and start + seconds > _break_due(stretch):
            there = max(there, max(state.free + walk, stretch.start) + stretch.break_seconds)
            back = _break_end(stretch, state.free, walk)
            start = _with_start_up(group, max(start, there, back), there)
        if start + seconds <= stretch.end and start <= stretch.last_start:
            return start
    return NEVER


@inner
def _with_start_up(group: BlockGroup, start: int, there: int) -> int:
    return max(start, there + group.start_up) if start >= group.start_up_from else start


@inner
def _break_due(stretch: StretchData) -> int:
    seconds = stretch.break_seconds
    return break_due(stretch.break_window.end, seconds) if seconds else NEVER


@inner
def _break_end(stretch: StretchData, free: int, approach: int) -> int:
    return back_from_break(free, approach, stretch.break_window.start, stretch.break_seconds)


@inner
def _spoils_break(replay: Replayer, driver: int, start: int) -> bool:
    state = replay.driver[driver]
    stretch = replay.period.stretch[state.stretch]
    back = _break_end(stretch, state.free, 0)
    return not state.rested and stretch.break_window.start < start < back


@inner
def _distance(replay: Replayer, source: int, target: int) -> int:
    return replay.yard.walking[source * replay.yard.places + target]


@inner
def _walk(replay: Replayer, source: int, action: int, group: BlockGroup) -> int:
    """From a driver's last action to the group."""
    if source == NONE:
        return 0
    same_consist = False
    for at in range(group.count if replay.yard.walk else 0):
        same_consist |= replay.block[group.block[at]].driver_action == action
    return walk_to_job(_distance(replay, source, group.place), replay.yard.walk, same_consist)


@inner
def engage(replay: Replayer, group: BlockGroup, start: int) -> None:
    """Has the chosen driver go to the group. `release` must follow each of their actions."""
    driver, tally = replay.chosen_driver, replay.tally
    start_up = group.start_up if start >= group.start_up_from else 0
    leaves = start - start_up - replay.yard.walk
    if start >= group.cold_from:
        group.facing = BOTH_SIDES
        for at in range(group.count):
            replay.block[group.block[at]].facing = BOTH_SIDES
    if replay.chosen_gap != NONE:
        gap = tally.gap[replay.chosen_gap]
        since, source, action = gap.start, gap.source, gap.action
        gap.start = -NEVER  # so that it stays, until `release` gives it its new start
        _remember(replay, since, leaves, source, group.place, action)
        return
    state, stretches = replay.driver[driver], replay.period.shift[driver]
    walk = _walk(replay, state.place, state.action, group)
    tally.score.energy += (walk + start_up) * replay.prices.second_price
    while state.stretch + 1 < stretches.stop:
        if replay.period.stretch[state.stretch + 1].start > start:
            break
        state.stretch, state.rested = state.stretch + 1, False
    stretch = replay.period.stretch[state.stretch]
    since = max(state.free, stretch.start)
    if stretch.break_seconds and not state.rested:
        there = max(state.free + walk, stretch.start)
        state.rested = start >= _break_end(stretch, there, start_up)
        since = _break_end(stretch, since, 0) if state.rested else since
    _remember(replay, max(since, state.told), leaves, state.place, group.place, state.action)


@inner
def release(replay: Replayer, group: BlockGroup, end: int) -> None:
    """After an action of the chosen driver."""
    action = replay.tally.actions - 1
    for at in range(group.count):
        block = replay.block[group.block[at]]
        block.driven, block.driver_action = max(block.driven, end), action
    if replay.chosen_gap == NONE:
        state = replay.driver[replay.chosen_driver]
        state.free, state.place, state.action = end, group.place, action
    else:
        gap = replay.tally.gap[replay.chosen_gap]
        gap.start, gap.source, gap.action = end, group.place, action


@inner
def may_stay_until(replay: Replayer, driver: int) -> int:
    """In their last action."""
    state = replay.driver[driver]
    stretch = replay.period.stretch[state.stretch]
    return stretch.end if state.rested else min(stretch.end, _break_due(stretch))


@inner
def _remember(
    replay: Replayer, start: int, end: int, source: int, target: int, action: int
) -> None:
    tally = replay.tally
    if end - start < replay.yard.shortest_job:
        return
    at = tally.gaps
    if at < GAPS:
        tally.gaps += 1
    else:
        least = 2 * NEVER
        for number in range(GAPS):
            gap = tally.gap[number]
            worth = min(gap.end - gap.start, _LONG_GAP) + gap.end // _AGEING
            if worth < least and gap.start != -NEVER:
                least, at = worth, number
    gap = tally.gap[at]
    gap.driver, gap.start, gap.end = replay.chosen_driver, start, end
    gap.source, gap.target, gap.action = source, target, action
