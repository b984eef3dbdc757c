"""`actual` and `immobile`: what has happened in the yard, which outranks what was planned."""

from collections.abc import Collection
from dataclasses import replace

from shuntplan.model.case import Case
from shuntplan.model.snapshot import Snapshot
from shuntplan.model.spots import Spots
from shuntplan.model.timetable import Block


def with_facts(case: Case, sidings: Collection[str], spots: Spots, reported: set[str]) -> Case:
    """Drops the pins that `actual` overrules, and puts standing blocks where they really are."""
    pins = case.pins
    actual, park, nights = dict(pins.actual), dict(pins.park), list(pins.stay_on_platform)
    for name, place in pins.actual.items():
        block, spot = case.by_name[name], spots["actual", name]
        if block.start_track and place not in sidings:
            message = f"Block {name} stands in the yard at the start, which it cannot on {place}."
            spot.error("pin-cannot-hold", message, "Name a track that allows parking.")
            reported.add(name)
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
            spots.pop((key, name)).warn("pin-overruled", message, "Remove it.")
    _check_immobile(case, spots, reported)
    blocks = tuple(_as_found(case, block, actual) for block in case.blocks)
    pins = replace(pins, actual=actual, park=park, stay_on_platform=tuple(nights))
    moved = {b.name for b in blocks if b.start_track != case.by_name[b.name].start_track}
    carried = case.carried and _without(case.carried, moved)
    return replace(case, blocks=blocks, pins=pins, carried=carried)


def _without(carried: Snapshot, names: set[str]) -> Snapshot:
    """Of a block that stands elsewhere, the period before knows nothing."""
    rows = {
        place: tuple(filter(None, (tuple(n for n in consist if n not in names) for consist in row)))
        for place, row in carried.rows.items()
    }
    standing = {name: state for name, state in carried.standing.items() if name not in names}
    return replace(carried, rows=rows, standing=standing)


def _as_found(case: Case, block: Block, actual: dict[str, str]) -> Block:
    if block.start_track and actual.get(block.name, block.start_track) != block.start_track:
        train = case.trains[case.train_of(block, "in")]
        together = all(actual.get(other.name) == actual[block.name] for other in train)
        number = block.start_train if together else ""
        block = replace(block, start_track=actual[block.name], start_train=number)
    return block


def _check_immobile(case: Case, spots: Spots, reported: set[str]) -> None:
    until = case.pins.freeze_until
    for index, move in enumerate(case.pins.moves):
        past = until is not None and not move.asked and move.time < until
        if move.block in case.pins.immobile and not past:
            message = f"Block {move.block} is immobile, and also pinned to move."
            spots["moves", index].error("pin-cannot-hold", message, "Keep one of the pins.")
            reported.add(move.block)
