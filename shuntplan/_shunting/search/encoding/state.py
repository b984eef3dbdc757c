"""The snapshot that a period starts from, as the kernel's state."""

from itertools import pairwise

from shuntplan._shunting.rules.durations import least_seconds, passages, walking_seconds
from shuntplan._shunting.rules.permits import is_siding
from shuntplan._shunting.rules.time_constraints import walk_to_job
from shuntplan._shunting.search.encoding.period import KINDS, PeriodTables
from shuntplan._shunting.search.kernel.data import BOTH_SIDES, NEVER, NONE
from shuntplan._shunting.search.kernel.replay.state import (
    BlockState,
    DriverState,
    PartState,
    PlaceState,
    Replayer,
    SlotState,
)
from shuntplan._solving.records import arrays
from shuntplan._solving.stock import size_units
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action

_FACING = {"A": 1, "B": 2, None: BOTH_SIDES}


def write_state(replay: Replayer, period: PeriodTables) -> None:
    """The snapshot's recent actions get the first numbers."""
    yard, data = period.yard.data, period.data
    rows = BlockState, PlaceState, PartState, DriverState, SlotState
    counts = data.blocks, yard.places, yard.parts, yard.drivers, data.slots
    made, words = arrays(zip(rows, counts, strict=True))
    replay.block, replay.place, replay.part, replay.driver, replay.slot = made
    replay.words, replay.word_count = words, len(words)
    for part in made[2]:
        part.holder[0], part.holder[1], part.soonest = NONE, NONE, -NEVER
    for slot in made[4]:
        slot.action, slot.soonest = NONE, -NEVER
    _write_blocks(replay, period)
    _write_rows(replay, period)
    _write_drivers(replay, period)
    recent = period.carryover.snapshot.recent
    for number, action in enumerate(recent):
        _write_action(replay, period, number, action)
    replay.tally.actions = len(recent)
    replay.tally.score.changes = period.accepted_jobs if data.mending else 0
    changed_job = period.case.settings.weights.per_changed_job
    replay.tally.score.cost = replay.tally.score.changes * float(changed_job)


def _write_blocks(replay: Replayer, period: PeriodTables) -> None:
    yard, pins, snapshot = period.yard, period.case.pins, period.carryover.snapshot
    first_places = pins.park | pins.actual
    is_upset = any(
        (pins.late, pins.failed, pins.off_duty, pins.found, *(c.link for c in pins.closed))
    )
    for name, number in period.numbers.items():
        block = replay.block[number]
        block.place = block.action = block.kind = block.driver = block.settled_on = NONE
        block.driver_action, block.driven, block.soonest = NONE - 1, -NEVER, -NEVER
        block.todo, block.facing = (1 << len(period.needs[number])) - 1, BOTH_SIDES
        is_due = name not in snapshot.standing and name not in pins.failed
        block.owed_place = yard.places.get(first_places.get(name, "") if is_due else "", NONE)
        if standing := snapshot.standing.get(name):
            block.facing, block.entered = _FACING[standing.facing], yard.time(snapshot.at)
            block.since = yard.time(snapshot.at if standing.since is None else standing.since)
            block.driven = -NEVER if standing.driven is None else yard.time(standing.driven)
            block.ready = max(block.driven, block.since if standing.since is not None else 0)
            block.trapped = is_upset and not period.period.rest
            block.clearance[0], block.clearance[1] = map(size_units, standing.clearance)


def _write_rows(replay: Replayer, period: PeriodTables) -> None:
    for name, place in period.yard.places.items():
        consists = period.carryover.snapshot.rows.get(name, ())
        row = [NONE, *(period.numbers[block] for consist in consists for block in consist), NONE]
        replay.place[place].outermost[0], replay.place[place].outermost[1] = row[1], row[-2]
        siding = is_siding(period.yard.layout.sections[name])
        for before, number, after in zip(row, row[1:], row[2:], strict=False):
            block = replay.block[number]
            block.place, block.beside[0], block.beside[1] = place, before, after
            block.settled_on, block.stranded = place if siding else NONE, not siding
            replay.place[place].load += period.data.block[number].size
        for consist in consists:
            for block_name, _ in pairwise(consist):
                replay.block[period.numbers[block_name]].joined = True


def _write_drivers(replay: Replayer, period: PeriodTables) -> None:
    time, data, snapshot = period.yard.time, period.data, period.carryover.snapshot
    for name, number in period.yard.drivers.items():
        driver = replay.driver[number]
        driver.place, driver.action, driver.soonest = NONE, NONE, -NEVER
        driver.stretch, driver.told = data.shift[number].first, time(_told(period, name))
        stretch = data.stretch[driver.stretch]
        if period.period.rest:
            driver.free, rested_by = time(snapshot.at), time(snapshot.at + period.period.rest)
            driver.rested = stretch.break_window.start + stretch.break_seconds <= rested_by
        else:
            driver.rested = name in snapshot.rested and stretch.start < time(snapshot.at)


def _told(period: PeriodTables, driver: str) -> Second:
    """The freeze, unless they are on the way to their next accepted job by then."""
    layout, until = period.yard.layout, period.case.pins.freeze_until
    following = next((job for job in period.accepted if job.driver == driver), None)
    if until is None or following is None:
        return 60 * (until or 0)
    blocks = (period.case.by_name[name] for name in following.blocks)
    start_up = max(layout.type_of(block.type).start_up or 0 for block in blocks)
    own = [job for job in period.carryover.snapshot.recent if job.driver == driver]
    on_foot = walking_seconds(layout, own[-1].target, following.place) if own else 0
    walk = walk_to_job(on_foot, layout.crew.walk, same_consist=False)
    return min(60 * until, following.start - start_up - walk)


def _write_action(replay: Replayer, period: PeriodTables, number: int, action: Action) -> None:
    """What it holds, and what is needed to draw it out."""
    yard, end = period.yard, period.yard.time(action.end)
    members = [period.numbers[name] for name in action.blocks if name in period.numbers]
    driver = yard.drivers.get(action.driver, NONE)
    detail = yard.route_numbers.get(action.route, NONE)
    place = yard.places.get(action.target, NONE)
    if driver != NONE:
        state = replay.driver[driver]
        state.free, state.place, state.action = end, place, number
    if place == NONE:
        return
    for passage in passages(yard.layout, action.route) if detail != NONE else ():
        clears = end if passage.clears is None else yard.time(action.start + passage.clears)
        part = replay.part[yard.parts.get(passage.part, place)]
        if passage.part in yard.parts and clears >= part.free:
            if passage.part in yard.layout.junctions:  # it may be passed before the move comes
                part.gap_start, part.gap_end = part.free, yard.time(action.start + passage.enters)
            part.free, part.holder[0], part.holder[1] = clears, *([*members, NONE] * 2)[:2]
    if action.kind in ("reverse", "split", "couple"):
        replay.place[place].handled = max(end, replay.place[place].handled)
    if action.kind == "task" and action.facility in yard.facilities:
        detail = _write_task(replay, period, number, action)
    running = action.end >= period.carryover.snapshot.at and len(members) == len(action.blocks)
    for member in members:
        block = replay.block[member]
        if driver != NONE and block.driven <= end:
            block.driver_action = number
        block.ready = max(block.ready, end)
        if running and block.place == place and (detail != NONE or not action.route):
            block.action, block.kind, block.driver = number, KINDS.index(action.kind), driver
            block.least_end = yard.time(action.start + least_seconds(period.case, action))
            block.detail, block.width = detail, len(members)


def _write_task(replay: Replayer, period: PeriodTables, number: int, task: Action) -> int:
    """Returns its slot."""
    data, end = period.data, period.yard.time(task.end)
    facility = data.facility[period.yard.facilities[task.facility]]
    index = min(range(facility.slots.first, facility.slots.stop), key=lambda n: replay.slot[n].free)
    slot, place = replay.slot[index], period.yard.places[task.place]
    spells = (data.opening[n] for n in range(facility.spells.first, facility.spells.stop))
    slot.closes = next((spell.end for spell in spells if spell.start <= end <= spell.end), end)
    slot.free, slot.action, slot.protected = max(end, slot.free), number, facility.protected
    if facility.protected:
        until = max(end, replay.place[place].protected_until)
        replay.place[place].protected_until = replay.part[place].free = until
        replay.part[place].holder[0] = replay.part[place].holder[1] = NONE
    return index
