"""What can be decided about the standing blocks and the pins of any depot without a search."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from shuntplan._solving.engine import Departures, Engine
from shuntplan._solving.facts import with_facts
from shuntplan._solving.move_times import try_move_times
from shuntplan._solving.reach import admits
from shuntplan._solving.stock import fit_on, length_of
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.depot import amount
from shuntplan.model.spots import Spot, Spots, listed

CANNOT_HOLD = "pin-cannot-hold"


def check_pins(
    engine: Engine[Any],
    case: Case,
    rows: Mapping[str, Spot],
    spots: Spots,
    reported: set[str],
    freeze: bool,
) -> Case:
    case = engine.with_past(with_facts(case, engine.sidings(case), spots, reported), spots)
    reported |= _check_standing(case, rows, engine.first_minute(case))
    case, failures = try_move_times(case)
    for index, problem in failures.items():
        if (block := case.pins.moves[index].block) not in reported:
            spot = spots["moves", index]
            spot.report.add(replace(problem, where=spot.where))
            reported.add(block)
    skipped = reported | _check_departures(case, spots)
    engine.check_pins(case, spots, skipped, _departure_choices(case))
    if freeze and not reported and case.pins.freeze_until is not None:
        if case.accepted:
            engine.check_freeze(case, spots)
        else:
            message = "There is no accepted plan for this period to keep."
            hint = "Run `shuntplan accept` without this key first."
            spots["freeze_until", None].error("freeze-no-plan", message, hint)
    return case


def _check_standing(case: Case, rows: Mapping[str, Spot], start: Minute) -> set[str]:
    """Returns the blocks on the tracks that were reported."""
    standing = defaultdict(list)
    for block in case.blocks:
        if block.start_track:
            standing[block.start_track].append(block)
    closed = {c.place for c in case.pins.closed if c.start <= start < c.end and not c.facility}
    faulty = set()
    for name, blocks in standing.items():
        track = case.depot.tracks[name]
        if not fit_on(case, name, blocks):
            total = amount(length_of(blocks))
            fault = f"holds {amount(track.capacity)} {case.depot.unit}, not {total}"
            hint = "Correct start_track, a size or the capacity."
        elif barred := [block for block in blocks if not admits(track, block)]:
            blocks, fault = barred, f"does not take the type {barred[0].type}"
            hint = "Correct start_track, or the track's types."
        elif name in closed:
            fault = "the override file closes from the start"
            hint = "Give the closure a `from`, late enough for the track to be cleared."
        else:
            continue
        names = [block.name for block in blocks]
        who = f"Blocks {listed(names)} stand" if names[1:] else f"Block {names[0]} stands"
        message = f"{who} at the start on {name}, which {fault}."
        rows[names[-1]].at("start_track").error("cannot-stand", message, hint)
        faulty.update(names)
    return faulty


def _departure_choices(case: Case) -> Departures:
    frozen = (
        case.accepted.departures() if case.accepted and case.pins.freeze_until is not None else {}
    )
    groups = defaultdict(list)
    for block in case.blocks:
        free = case.settings.matching == "free" and not block.locked
        if (free or block.name in frozen) and block.name not in case.pins.departures:
            groups[block.type, block.size].append(block)
    choices: dict[str, tuple[Minute, Minute]] = {}
    for blocks in groups.values():
        if len(blocks) > 1:
            ends = [block.end for block in blocks]
            choices |= dict.fromkeys((block.name for block in blocks), (min(ends), max(ends)))
    return choices


def _check_departures(case: Case, spots: Spots) -> set[str]:
    faulty = set()
    for name, giver in case.pins.departures.items():
        block, other = case.by_name[name], case.by_name[giver]
        if (block.type, block.size) != (other.type, other.size):
            kinds = (f"{each.type} of size {amount(each.size)}" for each in (block, other))
            fault = "one is {}, the other {}".format(*kinds)
        elif other.locked and giver not in case.pins.immobile:
            fault = "it is locked"
        elif other.end < block.start:
            fault = f"it leaves at {case.clock.text(other.end)}, before block {name} arrives"
        else:
            continue
        if giver not in faulty or case.pins.departures[giver] != name:
            message = f"Block {name} cannot take the departure of block {giver}: {fault}."
            spots["departures", name].error(CANNOT_HOLD, message, "Change or remove the exchange.")
        faulty.add(name)
    return faulty
