"""Whether the stays that pins demand can hold together."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal

from shuntplan._parking.pins.blocks import CannotHold, Hold, PinnedBlock, pinned_route
from shuntplan._parking.rules.order import entry_key, obstructs, place_modes
from shuntplan._solving.engine import Departures
from shuntplan._solving.pins import CANNOT_HOLD
from shuntplan._solving.reach import longest_waits
from shuntplan._solving.stock import fit_on, length_of
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.depot import amount
from shuntplan.model.spots import Spots, listed
from shuntplan.model.timetable import rematch

_CODE = "pins-conflict"
_HINT = "Change or remove one of these pins."


def check_pins(
    case: Case, spots: Spots, skipped: Collection[str], open_departures: Departures
) -> None:
    matched = replace(case, blocks=rematch(case.blocks, case.pins.departures))
    skipped = {*skipped, *_check_waits(matched, spots, open_departures, skipped)}
    # Where a block really went must be as possible as where it is pinned to go.
    pins = replace(case.pins, park=case.pins.park | case.pins.actual)
    case = replace(case, pins=pins)
    moves = defaultdict(list)
    for index, move in enumerate(pins.moves):
        moves[move.block].append((move, spots["moves", index]))
    holds: list[Hold] = []
    for name in dict.fromkeys([*pins.stay_on_platform, *pins.park, *moves]):
        if name not in skipped:
            block = matched.by_name[name]
            pinned = PinnedBlock(block, moves.get(name, ()), open_departures.get(name))
            try:
                holds += pinned_route(case, pinned, spots)
            except CannotHold as fault:
                fault.spot.error(CANNOT_HOLD, fault.message, fault.hint)
    _check_places(case, holds)


def _check_waits(
    case: Case, spots: Spots, choices: Collection[str], skipped: Collection[str]
) -> set[str]:
    if not case.pins.waits:
        return set()
    faulty, longest = set(), list(zip(case.blocks, longest_waits(case), strict=True))
    by_exchange: defaultdict[tuple[str, Decimal], int] = defaultdict(int)
    for block, (_, free_before) in longest:
        if block.name in choices:
            kind = block.type, block.size
            by_exchange[kind] = max(by_exchange[kind], free_before)
    for block, (free_after, free_before) in longest:
        wait = case.pins.waits.get(block.name)
        if wait is None or block.name in skipped:
            continue
        sides = [("arrival", wait.after_arrival, block.arrival, free_after)]
        faults = []
        bound = block.name not in choices
        if bound or wait.before_departure > by_exchange[block.type, block.size]:
            sides.append(("departure", wait.before_departure, block.departure, free_before))
        if bound and block.start + wait.after_arrival > block.end - wait.before_departure:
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
            spots["waits", block.name].error(CANNOT_HOLD, message, "Shorten or remove the wait.")
            faulty.add(block.name)
    return faulty


def _check_places(case: Case, holds: Sequence[Hold]) -> None:
    rows = {block.name: row for row, block in enumerate(case.blocks)}
    certain = sorted(
        (hold for hold in holds if hold.place and hold.start <= hold.end),
        key=lambda hold: entry_key(hold.start, hold.end, not hold.first, rows[hold.block.name]),
    )
    by_place = defaultdict(list)
    for hold in certain:
        by_place[hold.place or ""].append(hold)
    for place, on_place in by_place.items():
        _check_place(case, place, on_place)
    on_platforms = [hold for hold in certain if hold.place in case.depot.platforms]
    _check_one_free(case, on_platforms)
    _check_undisturbed(case, on_platforms, holds)


def _check_place(case: Case, place: str, holds: Sequence[Hold]) -> None:
    """A stay that is reported is left out from then on, so that it is reported once."""
    mode, *other_modes = place_modes(case, place)
    present: list[Hold] = []
    for hold in holds:
        present = [other for other in present if other.end >= hold.start]
        blocks = [other.block for other in (*present, hold)]
        rivals = (other for other in present if other.exact and hold.exact and not other_modes)
        if not fit_on(case, place, blocks):
            message = (
                f"At {case.clock.text(hold.start) or 'the start'} blocks "
                f"{listed(block.name for block in blocks)} would be {amount(length_of(blocks))} "
                f"{case.depot.unit} on {place}, which holds {amount(case.depot.capacity(place))}."
            )
            hold.spot.error(_CODE, message, _HINT)
        elif rival := next((h for h in rivals if obstructs(h.end, mode, hold.end, mode)), None):
            trapped, by = sorted((rival, hold), key=lambda each: each.end)
            message = (
                f"Block {trapped.block.name} must leave {place} at "
                f"{case.clock.text(trapped.end)}, but block {by.block.name} is in its way."
            )
            hold.spot.error(_CODE, message, _HINT)
        else:
            present.append(hold)


def _check_one_free(case: Case, holds: Sequence[Hold]) -> None:
    longest: dict[str | None, Hold] = {}
    for hold in holds:
        others = [h for place, h in longest.items() if place != hold.place and h.end >= hold.start]
        if len(others) + 1 == len(case.depot.platforms):
            who = listed(f"block {h.block.name} on {h.place}" for h in [*others, hold])
            message = f"At {case.clock.text(hold.start)} no platform would be free: {who}."
            hold.spot.error(_CODE, message, "One platform must hold nothing at every minute.")
        elif hold.end >= longest.get(hold.place, hold).end:
            longest[hold.place] = hold


def _check_undisturbed(case: Case, nights: Sequence[Hold], holds: Sequence[Hold]) -> None:
    """Rule 6, against blocks that must be parked and whose own stay is elsewhere."""
    calls: defaultdict[str, list[tuple[Minute, str, str]]] = defaultdict(list)
    for hold in holds:
        if hold.place is None and case.settings.automatic:
            continue
        block = hold.block
        for verb, event in (
            ("arrives at", block.arrival if hold.first else None),
            ("departs from", block.departure if hold.last and hold.exact else None),
        ):
            if event and event.platform != hold.place:
                calls[event.platform].append((event.time, block.name, verb))
    for passing in calls.values():
        passing.sort()
    for night in nights:
        passing = calls[night.place or ""]
        first = bisect_right(passing, night.start, key=lambda call: call[0])
        last = bisect_left(passing, night.end, key=lambda call: call[0])
        for time, name, verb in passing[first:last]:
            if name != night.block.name:
                message = (
                    f"Block {night.block.name} would stand on {night.place} when block {name}, "
                    f"which is pinned elsewhere, {verb} it at {case.clock.text(time)}."
                )
                night.spot.error(_CODE, message, _HINT)
                break
