"""Pins, as trips that annealing may not take out or send elsewhere."""

from shuntplan._shunting.search.drafts.outline import Outline, blocks_of, set_blocks
from shuntplan._shunting.search.kernel import records
from shuntplan._shunting.search.kernel.records import (
    ARRIVAL,
    DEPARTURE,
    NONE,
    UNCHANGEABLE,
    Record,
)
from shuntplan._shunting.search.yard import YardCodes, mask
from shuntplan.model.case import PinnedMove

_LONGEST_RUN = 1200  # seconds; a move to a platform that starts earlier is not for a departure


def add_pins(outline: Outline) -> None:
    period, pins = outline.period, outline.period.case.pins
    for name, track in (pins.park | pins.actual).items():
        trip = outline.trains.get((ARRIVAL, period.numbers.get(name, NONE)))
        if trip is not None and trip["pinned_place"] != UNCHANGEABLE:
            _aim(period.yard, trip, track)
    frozen = {(name, a.start // 60) for a in period.anchors.script if a.route for name in a.blocks}
    for move in pins.moves:
        if move.block in period.numbers and (move.block, move.time) not in frozen:
            _pin_move(outline, move)
    for task in pins.tasks:
        if task.block in period.numbers and task.time is not None and not task.skip:
            trip = outline.add([period.numbers[task.block]], period.yard.time(60 * task.time))
            trip["pinned_time"], trip["kept"] = trip["time"], trip["mask"]
            trip["pinned_place"] = UNCHANGEABLE


def _pin_move(outline: Outline, move: PinnedMove) -> None:
    yard, anchors = outline.period.yard, outline.period.anchors.table
    block, time = outline.period.numbers[move.block], yard.time(60 * move.time)
    place = yard.places.get(move.to or "", NONE)
    trip, departure = outline.trains.get((ARRIVAL, block)), _departure(outline, move, time, place)
    if trip is None or time > trip["time"] + anchors[trip["anchor"]]["window"]:
        trip = _free_trip(outline, block, time, place) if departure is None else departure
    trip["pinned_time"] = time
    trip["kept"] |= mask([block])
    if trip is not departure:
        set_blocks(trip, list(dict.fromkeys([*blocks_of(trip), block])))
        if move.to:
            _aim(yard, trip, move.to)


def _departure(outline: Outline, move: PinnedMove, time: int, place: int) -> Record | None:
    """The first train that the block could take from `place`, if one leaves soon enough."""
    period = outline.period
    fitting = (
        trip
        for (kind, block), trip in outline.trains.items()
        if kind == DEPARTURE
        and period.classes[period.blocks[block].name] == period.classes[move.block]
        and (anchor := period.anchors.table[trip["anchor"]])["end"] >> 1 == place
        and 0 <= trip["time"] - time <= _LONGEST_RUN + anchor["window"]
    )
    return next(fitting, None)


def _free_trip(outline: Outline, block: int, time: int, place: int) -> Record:
    """The block's accepted trip of that minute, another block's with the same pin, or a new one."""
    for trip in outline.free:
        same_pin = (trip["pinned_time"], trip["pinned_place"]) == (time, place)
        if same_pin or (0 <= trip["time"] - time < 60 and block in blocks_of(trip)):
            return trip
    trip = outline.add([block], time)
    trip["target"], trip["extent"] = records.TO_PARK, records.WHOLE_CONSIST
    return trip


def _aim(yard: YardCodes, trip: Record, name: str) -> None:
    trip["pinned_place"] = place = yard.places[name]
    if trip["target"] >> 1 != place:
        ends = (yard.end(name, route.enter) for route in yard.routes if route.target == name)
        trip["target"], trip["liked"], trip["idle"] = next(ends, 2 * place), NONE, 0
