"""Everything about the pins that can be decided without a search."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from shuntplan._parking.pins import freeze as parking_freeze
from shuntplan._parking.pins.places import check_places
from shuntplan._parking.pins.routes import CannotHold, Hold, PinnedBlock, pinned_route
from shuntplan._shunting.pins import freeze as shunting_freeze
from shuntplan._shunting.pins.checks import check_shunting_pins
from shuntplan._solving.reach import longest_waits
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.depot import amount
from shuntplan.model.spots import Spots
from shuntplan.model.timetable import rematch

_CODE = "pin-cannot-hold"


def check_pins(case: Case, spots: Spots, reported: Collection[str]) -> None:
    """Leaves out the blocks in `reported`, as their pins are known to be wrong or incomplete."""
    pins = case.pins
    matched = replace(case, blocks=rematch(case.blocks, pins.departures))
    choices = _departure_choices(case)
    skipped = {*reported, *_check_departures(case, spots)}
    if case.depot.layout:
        check_shunting_pins(matched, spots, skipped, choices)
        return
    skipped |= _check_waits(matched, spots, choices, skipped)
    # Where a block really went must be as possible as where it is pinned to go.
    case = replace(case, pins=(pins := replace(pins, park=pins.park | pins.actual)))
    moves = defaultdict(list)
    for index, move in enumerate(pins.moves):
        moves[move.block].append((move, spots["moves", index]))
    holds: list[Hold] = []
    for name in dict.fromkeys([*pins.stay_on_platform, *pins.park, *moves]):
        if name not in skipped:
            pinned = PinnedBlock(matched.by_name[name], moves.get(name, ()), choices.get(name))
            try:
                holds += pinned_route(case, pinned, spots)
            except CannotHold as fault:
                fault.spot.error(_CODE, fault.message, fault.hint)
    check_places(case, holds)


def check_freeze(case: Case, spots: Spots) -> None:
    if case.pins.freeze_until is None:
        return
    if case.accepted is None:
        message = "There is no accepted plan for this period to keep."
        hint = "Run `shuntplan accept` without this key first."
        spots["freeze_until", None].error("freeze-no-plan", message, hint)
        return
    (shunting_freeze if case.depot.layout else parking_freeze).check_freeze(case, spots)


def _departure_choices(case: Case) -> dict[str, tuple[Minute, Minute]]:
    """The earliest and latest departure of each block that may be given another's."""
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
            spots["departures", name].error(_CODE, message, "Change or remove the exchange.")
        faulty.add(name)
    return faulty


def _check_waits(
    case: Case, spots: Spots, choices: Collection[str], skipped: Collection[str]
) -> set[str]:
    if not case.pins.waits:
        return set()
    faulty = set()
    for block, (free_after, free_before) in zip(case.blocks, longest_waits(case), strict=True):
        wait = case.pins.waits.get(block.name)
        if wait is None or block.name in skipped:
            continue
        sides = [("arrival", wait.after_arrival, block.arrival, free_after)]
        faults = []
        if block.name not in choices:
            sides.append(("departure", wait.before_departure, block.departure, free_before))
            if block.start + wait.after_arrival > block.end - wait.before_departure:
                faults.append("would wait for longer than it is in the yard")
        for side, minutes, event, free in sides:
            if minutes and event is None:
                faults.append(f"has no {side} to wait at")
            elif event and minutes > event.window:
                faults.append(
                    f"cannot wait {minutes} minutes, as its {side}_window is {event.window}"
                )
            elif event and minutes > free:
                faults.append(
                    f"cannot wait {minutes} minutes, as another train needs {event.platform}"
                )
        if faults:
            message = f"Block {block.name} {faults[-1]}."
            spots["waits", block.name].error(_CODE, message, "Shorten or remove the wait.")
            faulty.add(block.name)
    return faulty
