"""Whether each pin of a shunting case can hold, whatever the other blocks do."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import chain, product

from shuntplan._shunting.rules.calendar import (
    Spell,
    driver_spells,
    facility_spells,
    outages,
    part_spells,
)
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.permits import may_pass
from shuntplan._shunting.rules.plans import tasks_due
from shuntplan._shunting.rules.time_constraints import PIN_SECONDS
from shuntplan._solving.pins import CANNOT_HOLD
from shuntplan._solving.reach import admits, serves
from shuntplan.model.case import Case, PinnedTask
from shuntplan.model.clock import Minute, Second
from shuntplan.model.depot import amount
from shuntplan.model.layout import Facility
from shuntplan.model.spots import Spot, Spots
from shuntplan.model.timetable import Block


def check_shunting_pins(
    case: Case, spots: Spots, skipped: Collection[str], exchangeable: Collection[str]
) -> None:
    """The blocks of `case` have the departures that the pins give them."""
    for name, spot, fault in _faults(case, spots, exchangeable):
        if fault and name not in skipped:
            spot.error(CANNOT_HOLD, f"Block {name} {fault}.", "Change or remove the pin.")
    for place, row in case.pins.found.items():
        if fault := _not_found(case, place, [case.by_name[name] for name in chain(*row)]):
            spots["found", place].error("cannot-be-found", f"{fault}.", "Correct the row.")


def _not_found(case: Case, place: str, blocks: Sequence[Block]) -> str | None:
    until, room = case.pins.freeze_until, layout_of(case).sections[place].length
    if late := [block for block in blocks if until is not None and block.start >= until]:
        when = case.clock.text(late[0].start)
        return f"Block {late[0].name} arrives at {when}, which is not before freeze_until"
    if (size := sum((block.size for block in blocks), Decimal(0))) > room:
        return f"These are {amount(size)} {case.depot.unit}, but {place} holds {amount(room)}"
    return None


def _faults(
    case: Case, spots: Spots, exchangeable: Collection[str]
) -> Iterator[tuple[str, Spot, str | None]]:
    def life(name: str) -> tuple[Minute, Minute]:
        block, (first, last) = case.by_name[name], case.horizon
        end = last // 60 if name in exchangeable else min(block.end, last // 60)
        return max(block.start, first // 60), end

    for key, places in (("park", case.pins.park), ("actual", case.pins.actual)):
        for name, place in places.items():
            yield name, spots[key, name], _first_place(case, case.by_name[name], place, life(name))
    seen: Counter[tuple[str, Minute]] = Counter()
    for index, move in enumerate(case.pins.moves):
        seen[move.block, move.time] += 1
        fault = _outside(case, move.time, life(move.block))
        if not fault and seen[move.block, move.time] > 1:
            fault = f"is pinned to move twice at {case.clock.text(move.time)}"
        if not fault and move.to:
            span = (move.time, life(move.block)[1])
            fault = _unfit(case, case.by_name[move.block], move.to, span)
        yield move.block, spots["moves", index], fault
    for pin in case.pins.tasks:
        fault = _skip(case, pin) if pin.skip else _task(case, pin, life(pin.block))
        yield pin.block, spots["tasks", (pin.block, pin.task)], fault


def _first_place(case: Case, block: Block, place: str, life: tuple[Minute, Minute]) -> str | None:
    if place in case.depot.platforms:
        return f"cannot be pinned to the platform {place}: with a layout, name a track"
    if block.start_track not in (None, place):
        return f"stands on {block.start_track} at the start, not on {place}"
    if block.arrival and not serves(case.depot.tracks[place], block.arrival):
        return f"arrives at {block.arrival.platform}, from where no route leads to {place}"
    return _unfit(case, block, place, life)


def _unfit(case: Case, block: Block, place: str, span: tuple[Minute, Minute]) -> str | None:
    room, track = layout_of(case).sections[place].length, case.depot.tracks.get(place)
    if block.size > room:
        sizes = f"{amount(block.size)} {case.depot.unit} do not fit on {place}, which holds"
        return f"is too long: its {sizes} {amount(room)}"
    if track and not admits(track, block):
        return f"is of type {block.type}, which {place} does not take"
    if not may_pass(case, block.type, place):
        return f"is of the electric type {block.type}, and {place} has no wires"
    if any(start <= 60 * span[0] and 60 * span[1] < end for start, end in outages(case, place)):
        return f"cannot go to {place} while that is closed"
    return None


def _outside(case: Case, time: Minute, life: tuple[Minute, Minute]) -> str | None:
    if life[0] <= time <= life[1]:
        return None
    text = case.clock.text
    return f"is not in the yard at {text(time)}, but from {text(life[0])} to {text(life[1])}"


def _skip(case: Case, pin: PinnedTask) -> str | None:
    if layout_of(case).rule_of(pin.task).required and case.by_name[pin.block].departure:
        return f"cannot skip its task {pin.task}, which the depot requires before it departs"
    return None


def _task(case: Case, pin: PinnedTask, life: tuple[Minute, Minute]) -> str | None:
    layout, block = layout_of(case), case.by_name[pin.block]
    offered = (f for f in layout.facilities.values() if pin.task in f.tasks)
    facilities = [facility for facility in offered if pin.facility in (None, facility.name)]
    if not facilities:
        return f"cannot have its task {pin.task} at {pin.facility}, which does not offer it"
    unfit = [_unfit(case, block, track, life) for f in facilities for track in f.tracks]
    if all(unfit):
        return f"cannot have its task {pin.task}, since it {unfit[0]}"
    if pin.time is not None and (fault := _outside(case, pin.time, life)):
        return fault
    seconds = next(task.seconds for task in block.tasks if task.name == pin.task)
    ready, earlier = _ready(case, block, pin.task, 60 * life[0])
    first, last = ready, 60 * life[1] + 59 - seconds
    if pin.time is not None:
        if ready > 60 * pin.time + PIN_SECONDS:
            when = case.clock.text(pin.time)
            return f"cannot start its task {pin.task} at {when}: it must first have {earlier}"
        first, last = 60 * pin.time, min(last, 60 * pin.time + PIN_SECONDS)
    spells = (spell for facility in facilities for spell in _usable(case, facility))
    if any(max(first, opens) <= min(last, shuts - seconds) for opens, shuts in spells):
        return None
    when = "while it is in the yard" if pin.time is None else f"from {case.clock.text(pin.time)}"
    why = "it leaves too soon" if last < first else f"{pin.facility or 'its facility'} is not open"
    return f"cannot have its task {pin.task} done whole {when}: {why}"


def _ready(case: Case, block: Block, task: str, arrival: Second) -> tuple[Second, str]:
    """When the tasks that come before this one can be over at the soonest, and their names."""
    pinned = {pin.task: pin.time for pin in case.pins.tasks if pin.block == block.name}
    after = layout_of(case).rule_of(task).after
    earlier = [other for other in tasks_due(case, block) if other.name in after]
    ends = [60 * at + t.seconds for t in earlier if (at := pinned.get(t.name)) is not None]
    ready = max([arrival + sum(other.seconds for other in earlier), *ends])
    return ready, " and ".join(other.name for other in earlier)


def _usable(case: Case, facility: Facility) -> Iterator[Spell]:
    """When it is open, one of its tracks is free, and a driver is there if it needs one."""
    free = [spell for track in facility.tracks for spell in part_spells(case, track)]
    crew = [spell for driver in case.roster for spell in driver_spells(case, driver)]
    for spells in product(
        facility_spells(case, facility), free, crew if facility.driver else [case.horizon]
    ):
        yield max(start for start, _ in spells), min(end for _, end in spells)
