"""What goes wrong in a night: the keys `late`, `failed`, `off_duty` and `found`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.text.values import Names
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import ALWAYS, DAY, Minute, Second
from shuntplan.model.plan import Consist
from shuntplan.model.spots import Unreadable, quoted
from shuntplan.model.timetable import Block, Event, PassingTrain, event_times
from shuntplan.model.train import Direction, Train

_FOUND = "found: {S5: [2401+2402, 2407]}"


def minutes_later(text: str) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,4}", text) or abs(int(text)) > DAY:
        hint = f"Give whole minutes, from -{DAY} (earlier) to {DAY} (later)."
        raise Unreadable("bad-number", f"{quoted(text)} is not allowed.", hint)
    return int(text)


def shifted(case: Case, minutes: Mapping[Train, int]) -> tuple[Block, ...]:
    """The blocks, with these trains so many minutes later."""

    def moved(block: Block, event: Event | None, direction: Direction) -> Event | None:
        by = minutes.get(case.train_of(block, direction), 0)
        return event and replace(event, time=event.time + by)

    return tuple(
        replace(b, arrival=moved(b, b.arrival, "in"), departure=moved(b, b.departure, "out"))
        for b in case.blocks
    )


def widened(case: Case, before: int, after: int) -> Case:
    """With its horizon longer by so many seconds."""
    horizon = case.horizon[0] - max(before, 0), case.horizon[1] + max(after, 0)
    return replace(case, pins=replace(case.pins, horizon=horizon))


def with_late_trains(reader: PinReader, node: Node) -> Case:
    """The case with its trains at their new times, within a horizon that holds old and new."""
    case, delays = reader.case, _delays(reader, node)
    late = {number: minutes for (number, _), minutes in delays.items()}
    for block in case.blocks:
        comes, goes = case.train_of(block, "in"), case.train_of(block, "out")
        by = delays.get((comes.number, comes.at), 0)
        if comes.number == goes.number and block.end <= block.start + by:  # it runs through
            delays.setdefault((goes.number, goes.at), by)
    blocks = shifted(case, {t: delays.get((t.number, t.at), 0) for t in case.trains})
    old, new = event_times(case.blocks) or [0], event_times(blocks) or [0]
    case = widened(case, min(old) - min(new), max(new) - max(old))
    passing = []
    for train in case.passing:
        by = 60 * delays.get((train.train, train.start), 0)
        passing.append(replace(train, start=train.start + by, end=train.end + by))
    kept = sorted(_within(case, passing), key=lambda train: (train.start, train.end))
    return replace(case, blocks=blocks, passing=tuple(kept), pins=replace(case.pins, late=late))


def _within(case: Case, passing: Iterable[PassingTrain]) -> list[PassingTrain]:
    first, last = case.horizon
    return [train for train in passing if train.start < last and train.end > first]


def _delays(reader: PinReader, node: Node) -> dict[tuple[str, Second | None], int]:
    """Minutes, by a train's number and the time at which it is due."""
    case = reader.case
    due = [(train.number, train.at) for train in case.trains]
    due += [(train.train, train.start) for train in _within(case, case.passing)]
    runs: dict[str, set[Second]] = {}
    for number, at in due:
        if number and at is not None:
            runs.setdefault(number, set()).add(at)
    hint = "Number its trains in arrival_train and departure_train."
    numbers = Names("train", runs, "The timetable has no train {}.", hint)
    delays: dict[tuple[str, Second | None], int] = {}
    for key, entry in node.entries("late: {1004: 40}").items():
        name = entry.attempt(numbers.find, key) if case.blocks else None
        minutes = entry.read(minutes_later)
        if name and minutes is not None and reader.once("late", name, entry, "Train"):
            at = _run_meant(case, name, sorted(runs[name]), minutes)
            delays[name, at] = minutes
            reader.first_late = min(reader.first_late, at // 60, at // 60 + minutes)
    return delays


def _run_meant(case: Case, number: str, runs: list[Second], minutes: int) -> Second:
    """The first that is still to come at the freeze, or else the last.

    One that the accepted plan already has this late is still meant while it is the nearer, so
    that a later freeze does not pass the delay on to the next day's train.
    """
    if case.pins.freeze_until is None:
        return runs[0]
    now = 60 * case.pins.freeze_until
    coming = next((at for at in runs if at + 60 * max(minutes, 0) >= now), runs[-1])
    blocks = case.accepted.blocks if case.accepted else ()
    accepted = {e.at for b in blocks for e in b.events if e.train == number}
    in_force = [at for at in runs if at < coming and at + 60 * minutes in accepted - set(runs)]
    return min([coming, *in_force], key=lambda at: abs(at - now))


def read_events(reader: PinReader, keys: Keys, pins: Pins) -> Pins:
    failed, off_duty = {}, {}
    for key, entry in keys.entries("failed", '2405: "23:10"').items():
        at = entry.read(reader.second)
        name = entry.attempt(partial(reader.unit, at), key)
        if name and at is not None and reader.once("failed", name, entry):
            failed[name] = at
    for key, entry in keys.entries("off_duty", 'night2: "23:10"').items():
        driver = entry.attempt(Names("driver", reader.case.roster).find, key)
        at = entry.read(reader.second)
        if driver and at is not None and reader.once("off_duty", driver, entry, "Driver"):
            off_duty[driver] = at
    found = _found(reader, keys["found"], "freeze_until" in keys) if "found" in keys else {}
    pins = replace(pins, failed=failed, off_duty=off_duty, found=found)
    return pins if "freeze_until" in keys else _with_implied_freeze(reader, keys, pins)


def _found(reader: PinReader, node: Node, frozen: bool) -> dict[str, tuple[Consist, ...]]:
    case, rows = reader.case, {}
    if node.value and not frozen:
        hint = 'Add the time at which it was seen, like freeze_until: "23:10".'
        node.spot.error("found-needs-freeze", "This does not say when the blocks stood so.", hint)
    now = None if case.pins.freeze_until is None else 60 * case.pins.freeze_until
    earlier = [s for s in case.sightings if now is not None and s.at < now]
    seen = {place: (s.at, row) for s in earlier for place, row in s.rows.items()}
    for key, entry in node.entries(_FOUND).items():
        place = entry.attempt(reader.place, key)
        row = tuple(_consist(reader, item, now) for item in entry.items())
        if not (place and reader.once("found", place, entry, "Track")):
            continue
        if place in seen and seen[place][1] == row:
            when = case.clock.short(seen[place][0] // 60)
            message = f"The accepted plan has this as found at {when}, and goes on from then."
            entry.spot.warn("found-earlier", message, "Remove the entry.")
        else:
            rows[place] = row
    return rows


def _consist(reader: PinReader, node: Node, now: Second | None) -> Consist:
    typed = node.read(lambda text: text.split("+")) or []
    names = (node.attempt(partial(reader.unit, now), text.strip()) for text in typed)
    return tuple(name for name in names if name and reader.once("the rows found", name, node))


def _with_implied_freeze(reader: PinReader, keys: Keys, pins: Pins) -> Pins:
    """Nobody knew of a failure before it came, so the accepted plan was worked until then."""
    accepted = reader.case.accepted
    stuck = [c.span[0] for c in pins.closed if c.link and c.start != ALWAYS]
    times = {"failed": pins.failed.values(), "off_duty": pins.off_duty.values(), "closed": stuck}
    events = [(at // 60, key) for key, seconds in times.items() for at in seconds]
    if not events or accepted is None or accepted.shift:
        return pins
    first, key = min(events)
    until: Minute = min(first, reader.first_late)
    spot = reader.spots["freeze_until", None] = keys[key].spot
    message = f"The accepted plan is kept up to {reader.case.clock.short(until)}, the first event."
    spot.warn("freeze-implied", message, "Set freeze_until to the time at which it is now.")
    return replace(pins, freeze_until=until)
