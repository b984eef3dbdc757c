"""Tasks start as soon as their block stands at a facility with room, unless a job says more."""

from shuntplan._shunting.rules.time_constraints import PIN_SECONDS
from shuntplan._shunting.search.kernel.data import NEVER, NONE, TASK, FacilityData
from shuntplan._shunting.search.kernel.replay import crew, pins, rows, waiting
from shuntplan._shunting.search.kernel.replay.calendar import fitting_spell
from shuntplan._shunting.search.kernel.replay.costs import perform
from shuntplan._shunting.search.kernel.replay.state import BlockGroup, Replayer
from shuntplan._shunting.search.kernel.solution import Job
from shuntplan._solving.jit import inner

_MOST_POSTPONEMENTS = 4


@inner
def start_tasks(replay: Replayer, job: Job, group: BlockGroup) -> None:
    """On a siding, one with a pinned time waits for a job of its own, so as not to take a slot."""
    place = replay.yard.place[group.place]
    for at in range(group.count):
        block = group.block[at]
        unit, state = replay.period.block[block], replay.block[block]
        if job.idle >> (block & 63) & 1 or not unit.facilities & place.facilities:
            continue
        needs = unit.needs.stop - unit.needs.first
        for turn in range(needs + job.first_need % needs):
            number = (job.first_need + turn) % needs
            need = replay.period.need[unit.needs.first + number]
            own_job = need.pinned_time != NONE and place.siding
            if state.todo >> number & 1 and not (own_job or job.skipped >> (need.task & 31) & 1):
                _try(replay, block, number, 0, NONE, NONE)


@inner
def do_task(replay: Replayer, job: Job) -> bool:
    """A TASK job. Says whether it took place."""
    block = replay.listed[0]
    needs, state = replay.period.block[block].needs, replay.block[block]
    replay.trace.source = state.place
    for number in range(needs.stop - needs.first):
        if replay.period.need[needs.first + number].task == job.task and state.todo >> number & 1:
            start = _try(replay, block, number, job.start, job.facility, job.driver)
            if start < NEVER:
                replay.trace.time = start
                waiting.draw_out(replay, replay.single, job.end)
                return True
    return False


@inner
def _try(
    replay: Replayer, block: int, number: int, preferred: int, facility: int, driver: int
) -> int:
    """Returns the task's start, or NEVER if it cannot be done here."""
    consist, state = replay.consist, replay.block[block]
    need = replay.period.need[replay.period.block[block].needs.first + number]
    place = replay.yard.place[state.place]
    if not need.facilities & place.facilities or state.todo & need.after:
        return NEVER
    rows.select_consist(replay, consist, block)
    latest = waiting.latest_start(replay, consist)
    latest -= need.seconds if place.max_stay != NONE else 0
    time = max(state.ready, min(preferred, latest))
    start = first_start(replay, block, number, state.place, time, facility)
    for _ in range(_MOST_POSTPONEMENTS):
        if start > latest or start >= NEVER:
            return NEVER
        if not replay.period.facility[replay.chosen_facility].driver:
            _start(replay, block, number, start, NONE)
            return start
        time = start if preferred else max(start, consist.driven)
        if place.siding:
            time = crew.first_start_in_any_pause(replay, consist, time, need.seconds, driver)
        else:
            time = crew.first_start(replay, consist, time, need.seconds, driver)
        start = first_start(replay, block, number, state.place, time, replay.chosen_facility)
        if start == time and start <= latest and start < NEVER:
            _start(replay, block, number, start, replay.chosen_driver)
            return start
    return NEVER


@inner
def _start(replay: Replayer, block: int, number: int, start: int, driver: int) -> None:
    consist, state, period = replay.consist, replay.block[block], replay.period
    need = period.need[period.block[block].needs.first + number]
    facility, slot = period.facility[replay.chosen_facility], replay.slot[replay.chosen_slot]
    end = start + need.seconds
    waiting.wait(replay, consist, start)
    if period.has_pins:
        pins.settle(replay, consist)
    if driver != NONE:
        crew.engage(replay, consist, start)
        replay.tally.score.energy += need.seconds * replay.prices.second_price
    rows.select(replay, replay.single, block, block)
    perform(replay, TASK, replay.single, start, end, driver, need.task)
    if driver != NONE:
        crew.release(replay, consist, end)
    state.todo, state.detail = state.todo & ~(1 << number), replay.chosen_slot
    slot.free, slot.action, slot.protected = end, state.action, facility.protected
    spell = fitting_spell(period.opening, facility.spells, start, end - start)
    slot.closes = period.opening[spell].end
    if facility.protected:
        place, part = replay.place[state.place], replay.part[state.place]
        place.handled = _unshunted_from(replay, state.place)
        place.protected_until = part.free = max(end, place.protected_until)
        part.holder[0] = part.holder[1] = NONE
    price = replay.prices.undone_price * need.share * replay.prices.block_weight[block]
    replay.tally.score.energy -= price


@inner
def _unshunted_from(replay: Replayer, number: int) -> int:
    place, free = replay.place[number], replay.part[number].free
    return max(place.handled, free if free > place.protected_until else 0)


@inner
def first_start(
    replay: Replayer, block: int, number: int, place: int, time: int, wanted: int
) -> int:
    """Of one need, drivers aside, or NEVER. Sets `chosen_facility` and `chosen_slot`."""
    period, best = replay.period, NEVER
    unit = period.block[block]
    need = period.need[unit.needs.first + number]
    offered = need.facilities & replay.yard.place[place].facilities
    if wanted != NONE and offered >> wanted & 1:
        offered = 1 << wanted
    time = max(time, need.pinned_time, 0 if replay.frozen else unit.earliest)
    for index in range(64):
        if offered >> index == 0:
            break
        if not offered >> index & 1:
            continue
        facility = period.facility[index]
        start = max(time, _unshunted_from(replay, place)) if facility.protected else time
        slot = _best_slot(replay, facility, start)
        start = max(start, replay.slot[slot].free)
        spell = fitting_spell(period.opening, facility.spells, start, need.seconds)
        if spell < facility.spells.stop and max(start, period.opening[spell].start) < best:
            best = max(start, period.opening[spell].start)
            replay.chosen_facility, replay.chosen_slot = index, slot
    missed = need.pinned_time != NONE and best > need.pinned_time + PIN_SECONDS
    return NEVER if missed or best + need.seconds > unit.latest else best


@inner
def _best_slot(replay: Replayer, facility: FacilityData, time: int) -> int:
    """The one that is free last but by `time`, or else the one that is free first."""
    slot = facility.slots.first
    for other in range(slot + 1, facility.slots.stop):
        free, so_far = replay.slot[other].free, replay.slot[slot].free
        if (so_far > time and free < so_far) or so_far < free <= time:
            slot = other
    return slot


@inner
def first_task(replay: Replayer, job: Job, place: int, time: int) -> int:
    """When the moving group could start work at `place`, if it came at `time`."""
    best, group = NEVER, replay.moving
    for at in range(group.count):
        block = group.block[at]
        needs, todo = replay.period.block[block].needs, replay.block[block].todo
        for number in range(0 if job.idle >> (block & 63) & 1 else needs.stop - needs.first):
            if todo >> number & 1 and not todo & replay.period.need[needs.first + number].after:
                best = min(best, first_start(replay, block, number, place, time, NONE))
    return best
