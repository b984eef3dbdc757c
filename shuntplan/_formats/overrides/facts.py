"""`actual` and `immobile`: what has happened in the yard, which outranks what was planned."""

from dataclasses import replace

from shuntplan._formats.overrides.reading import PinReader
from shuntplan.model.case import Case
from shuntplan.model.timetable import Block


def with_facts(case: Case, reader: PinReader) -> Case:
    """Drops the pins that `actual` overrules, and puts standing blocks where they really are."""
    pins = case.pins
    actual, park, nights = dict(pins.actual), dict(pins.park), list(pins.stay_on_platform)
    for name, place in pins.actual.items():
        block, spot = case.by_name[name], reader.spots["actual", name]
        if block.start_track and not _may_stand(case, place):
            message = f"Block {name} stands in the yard at the start, which it cannot on {place}."
            spot.error("pin-cannot-hold", message, "Name a track that allows parking.")
            reader.reported.add(name)
            del actual[name]
            continue
        overruled = []
        if park.get(name, place) != place:
            del park[name]
            overruled.append("park")
        if name in nights and block.arrival and block.arrival.platform != place:
            nights.remove(name)
            overruled.append("stay_on_platform")
        for key in overruled:
            message = f"Block {name} really went to {place}, so this pin is ignored."
            reader.spots.pop((key, name)).warn("pin-overruled", message, "Remove it.")
    _check_immobile(case, reader)
    blocks = tuple(_as_found(case, block, actual) for block in case.blocks)
    pins = replace(pins, actual=actual, park=park, stay_on_platform=tuple(nights))
    return replace(case, blocks=blocks, pins=pins)


def _may_stand(case: Case, place: str) -> bool:
    layout = case.depot.layout
    return place in case.depot.tracks and (layout is None or layout.sections[place].parking)


def _as_found(case: Case, block: Block, actual: dict[str, str]) -> Block:
    if block.start_track and actual.get(block.name, block.start_track) != block.start_track:
        train = case.trains[case.train_of(block, "in")]
        together = all(actual.get(other.name) == actual[block.name] for other in train)
        number = block.start_train if together else ""
        block = replace(block, start_track=actual[block.name], start_train=number)
    # No other block may be sent in its place, nor it in another's.
    if case.depot.layout and block.name in case.pins.immobile:
        block = replace(block, locked=True)
    return block


def _check_immobile(case: Case, reader: PinReader) -> None:
    until = case.pins.freeze_until
    for index, move in enumerate(case.pins.moves):
        past = until is not None and not move.asked and move.time < until
        if move.block in case.pins.immobile and not past:
            message = f"Block {move.block} is immobile, and also pinned to move."
            reader.spots["moves", index].error("pin-cannot-hold", message, "Keep one of the pins.")
            reader.reported.add(move.block)
