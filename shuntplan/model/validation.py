"""Refuses a case whose parts do not fit together, however it was made.

The readers say the same with file and row, and more. This is for cases that a program builds.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from itertools import chain, starmap
from numbers import Integral, Real
from typing import Protocol

from pydantic import ValidationError

from shuntplan.model import contradictions
from shuntplan.model.clock import Clock
from shuntplan.model.depot import Depot
from shuntplan.model.layout import Layout, Shift
from shuntplan.model.pins import Pins
from shuntplan.model.plan import END_TRACK
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.settings import Settings
from shuntplan.model.snapshot import Snapshot
from shuntplan.model.timetable import Block, PassingTrain
from shuntplan.model.train import Train

_MOST_SHOWN = 20
_postponed = ContextVar("postponed", default=False)
_last_sound: ContextVar[tuple[object, object] | None] = ContextVar("last_sound", default=None)


class _Fields(Protocol):
    """What is checked of a case, which calls on this module as it is made."""

    @property
    def depot(self) -> Depot: ...
    @property
    def blocks(self) -> tuple[Block, ...]: ...
    @property
    def by_name(self) -> dict[str, Block]: ...
    @property
    def trains(self) -> dict[Train, tuple[Block, ...]]: ...
    @property
    def clock(self) -> Clock: ...
    @property
    def settings(self) -> Settings: ...
    @property
    def pins(self) -> Pins: ...
    @property
    def passing(self) -> tuple[PassingTrain, ...]: ...
    @property
    def carried(self) -> Snapshot | None: ...
    @property
    def roster(self) -> dict[str, Shift | None]: ...


@contextmanager
def postponed() -> Iterator[None]:
    """For a reader, which goes on past what it has reported."""
    token = _postponed.set(True)
    try:
        yield
    finally:
        _postponed.reset(token)


def validate(case: _Fields) -> None:
    if _postponed.get():
        return
    # The planner tries many pins and settings on one timetable, which needs checking only once.
    last = _last_sound.get()
    known = last is not None and last[0] is case.blocks and last[1] is case.depot
    problems = [*_settings(case), *_pins(case)]
    if not known:
        problems += [*_depot(case.depot), *_blocks(case)]
    if layout := case.depot.layout:
        problems += _shunting_pins(case, layout)
        if not known:
            problems += _layout(case, layout)
            problems += () if problems else _contradictions(case, layout)
    else:
        problems += _parking(case)
    if problems:
        raise InputError(problems[:_MOST_SHOWN])
    if isinstance(case.blocks, tuple):
        _last_sound.set((case.blocks, case.depot))


def _unknown(
    kind: str, names: Iterable[object], known: Collection[object], where: str
) -> Iterator[Problem]:
    for name in names:
        if name is not None and name not in known:
            yield Problem(f"unknown-{kind}", f"There is no {kind} {name!r}.", where=where)


def _amount(value: object, where: str, may_be_zero: bool = True) -> Iterator[Problem]:
    exact = isinstance(value, int) or (isinstance(value, Decimal) and value.is_finite())
    if not (exact and (value >= 0 if may_be_zero else value > 0)):  # type: ignore[operator]
        least = "0 or more" if may_be_zero else "above 0"
        yield Problem("bad-number", f"{value!r} is not a Decimal that is {least}.", where=where)


def _settings(case: _Fields) -> Iterator[Problem]:
    try:  # model_copy checks nothing
        Settings.model_validate(Settings.model_dump(case.settings, warnings=False))
    except ValidationError as error:
        for fault in error.errors():
            where, message = ".".join(map(str, fault["loc"])), f"{fault['input']!r} is not allowed."
            yield Problem("bad-setting", message, where=where, hint=f"{fault['msg']}.")


def _depot(depot: Depot) -> Iterator[Problem]:
    for name in depot.tracks.keys() & depot.platforms.keys():
        yield Problem("duplicate-place", f"{name!r} is both a track and a platform.")
    for name, place in (depot.platforms | depot.tracks).items():
        if name != place.name:
            yield Problem("bad-name", f"The place {place.name!r} is listed as {name!r}.")
        yield from _amount(place.capacity, f"{name}, capacity")
    for name, track in depot.tracks.items():
        yield from _unknown("platform", track.platforms, depot.platforms, f"track {name}")
        yield from _amount(track.penalty, f"{name}, penalty")
        if track.ends not in (1, 2):
            yield Problem("bad-number", f"Track {name} has {track.ends!r} ends, not 1 or 2.")


def _layout(case: _Fields, layout: Layout) -> Iterator[Problem]:
    places = [*case.depot.platforms, *case.depot.tracks]
    yield from _unknown("place", places, layout.sections, "layout")
    yield from _unknown("place", layout.sections, set(places), "layout")
    for name, junction in layout.junctions.items():
        links = (link for link in (*junction.a, *junction.b) if not layout.end_of(link))
        yield from _unknown("link", links, layout.junctions, f"junction {name}")
    for name, facility in layout.facilities.items():
        yield from _unknown("place", facility.tracks, layout.sections, f"facility {name}")
    offered = {task for facility in layout.facilities.values() for task in facility.tasks}
    for block in case.blocks:
        needed = [task.name for task in block.tasks]
        yield from _unknown("task", needed, offered, f"block {block.name}")
    positive = {"headway": layout.headway, "walk_speed": layout.crew.walk_speed}
    positive |= {f"{name}, max_stay": place.max_stay for name, place in layout.sections.items()}
    for where, value in positive.items():
        if value is not None and not (isinstance(value, Real) and value > 0):
            yield Problem("bad-number", f"{value!r} is not a number above 0.", where=where)
    for name, section in layout.sections.items():
        yield from _unknown("end", (section.line, section.entry), ("A", "B"), name)
    for name, rule in layout.tasks.items():
        yield from _unknown("task", (name, *rule.after), offered, "tasks")
        if rule.weight is not None:
            yield from _amount(rule.weight, f"task {name}, weight", may_be_zero=False)
    for name, shift in layout.crew.shifts.items():
        yield from _unknown("weekday", shift.days or (), range(7), f"shift {name}")


def _contradictions(case: _Fields, layout: Layout) -> Iterator[Problem]:
    for name, key, code, message, hint in chain(
        contradictions.of_places(layout),
        contradictions.of_tasks(layout.tasks),
        *starmap(contradictions.of_shift, layout.crew.shifts.items()),
        contradictions.of_roster(case.roster, case.clock),
        contradictions.of_trains(layout, case.trains),
        contradictions.of_blocks(layout, case.blocks, bool(case.carried)),
    ):
        yield Problem(code, message, where=f"{name}, {key}", hint=hint)


def _blocks(case: _Fields) -> Iterator[Problem]:
    depot = case.depot
    for name, count in Counter(block.name for block in case.blocks).items():
        if count > 1:
            yield Problem("duplicate-block", f"{count} blocks are named {name!r}.")
    standing: defaultdict[str, Decimal] = defaultdict(Decimal)
    for block in case.blocks:
        problems = list(_block(block, depot, case.pins.late))
        yield from problems
        if block.start_track and not problems:
            standing[block.start_track] += block.size
    for name, total in standing.items():
        if isinstance(room := depot.tracks[name].capacity, Decimal | int) and total > room:
            message = f"Blocks of {total} in all stand at the start on {name}, which holds {room}."
            yield Problem("cannot-stand", message)


def _block(block: Block, depot: Depot, late: Collection[str]) -> Iterator[Problem]:
    where, arrival, departure = f"block {block.name}", block.arrival, block.departure
    if not isinstance(block.name, str):
        yield Problem("bad-name", f"The name {block.name!r} is not text.")
    yield from _amount(block.size, f"{where}, size", may_be_zero=False)
    if arrival and block.start_track:
        yield Problem("arrives-and-stands", "It has an arrival and a start_track.", where=where)
    elif not (arrival or block.start_track):
        yield Problem("missing-value", "It has no arrival and no start_track.", where=where)
    yield from _unknown("platform", [e.platform for e in block.events], depot.platforms, where)
    delayed = any(event.train in late for event in block.events)  # it may then miss its departure
    if not all(isinstance(event.time, Integral) for event in block.events):
        yield Problem("bad-time", "Its times are not whole minutes.", where=where)
    elif arrival and departure and departure.at < arrival.at and not delayed:
        yield Problem("departure-before-arrival", "It departs before it arrives.", where=where)
    yield from _unknown("track", (block.start_track, block.end_track), depot.tracks, where)


def _pins(case: _Fields) -> Iterator[Problem]:
    pins, depot, blocks = case.pins, case.depot, case.by_name
    named = [*pins.park, *pins.stay_on_platform, *pins.waits, *pins.immobile, *pins.actual]
    named += [*pins.departures, *pins.departures.values()]
    named += [move.block for move in pins.moves] + [task.block for task in pins.tasks]
    yield from _unknown("block", dict.fromkeys(named), blocks, "pins")
    places = {*depot.tracks, *depot.platforms}
    targets = [*pins.park.values(), *pins.actual.values(), *(move.to for move in pins.moves)]
    yield from _unknown("place", targets, places, "pins")
    if set(pins.departures) != set(pins.departures.values()):
        message = "Not every departure is taken by exactly one block."
        yield Problem("departures-not-exchanged", message, where="pins")


def _parking(case: _Fields) -> Iterator[Problem]:
    pins, places = case.pins, case.depot.tracks.keys() | case.depot.platforms.keys()
    yield from _unknown("place", [closure.place for closure in pins.closed], places, "pins")
    if isinstance(drivers := case.settings.drivers, int) and drivers > 2:
        yield Problem("bad-setting", "More than 2 drivers need a layout.", where="drivers")
    if pins.tasks or pins.failed or pins.off_duty or pins.found or case.passing:
        yield Problem("needs-layout", "Tasks, events and passing trains need a layout.")


def _shunting_pins(case: _Fields, layout: Layout) -> Iterator[Problem]:
    pins, parts = case.pins, layout.sections.keys() | layout.junctions.keys()
    closed = [closure.place for closure in pins.closed]
    yield from _unknown("place", closed, parts | layout.facilities.keys(), "pins")
    for pin in pins.tasks:
        yield from _unknown("facility", [pin.facility], layout.facilities, "pins")
        if block := case.by_name.get(pin.block):
            needed = [task.name for task in block.tasks] + [END_TRACK] * bool(block.end_track)
            yield from _unknown("task", [pin.task], needed, f"block {pin.block}")
    seen = [name for row in pins.found.values() for consist in row for name in consist]
    yield from _unknown("block", [*pins.failed, *seen], case.by_name, "pins")
    yield from _unknown("place", pins.found, layout.sections, "found")
    if pins.found and pins.freeze_until is None:
        yield Problem("found-needs-freeze", "It needs a freeze_until.", where="found")
    if len(set(seen)) < len(seen):
        yield Problem("duplicate-pin", "A block is in two places.", where="found")
    for closure in (closure for closure in pins.closed if closure.link):
        junction = layout.junctions.get(closure.place)
        known = (*junction.a, *junction.b) if junction else ()
        yield from _unknown("link", [closure.link], known, f"closure of {closure.place}")
    for train in case.passing:
        where = f"passing train {train.train}"
        yield from _unknown("place", train.uses, parts, where)
        if train.end < train.start:
            yield Problem("bad-time", "It ends before it starts.", where=where)
