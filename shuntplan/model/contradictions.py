"""Rules of a depot that contradict each other, or its timetable.

The readers report these at a file's line, and `validation` for a case that a program builds.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from shuntplan.model.clock import DAY_SECONDS, Clock
from shuntplan.model.layout import Layout, Section, Shift, TaskRule, reached_from
from shuntplan.model.spots import listed, quoted
from shuntplan.model.timetable import Block
from shuntplan.model.train import Train

_NO_BREAK_SECONDS = 2 * 3600  # at each end of a shift, by default


class Contradiction(NamedTuple):
    name: str  # of a place, task, shift or block
    key: str  # its key or column
    code: str
    message: str
    hint: str


def of_places(layout: Layout) -> Iterator[Contradiction]:
    sections = layout.sections
    lacking = [name for name, section in sections.items() if section.at is None]
    if 0 < len(lacking) < len(sections):
        message = f"Other places have an 'at' or a 'path', but not {listed(lacking)}."
        hint = "Drivers' walks need the middle of every place, like at: [120, -15], or of none."
        yield Contradiction(lacking[0], "at", "missing-position", message, hint)
    hint = "Check its direction, and which junctions list its ends."
    for name, fault in _dead_roads(layout):
        message = f"{name} is one-way, and {fault}."
        yield Contradiction(name, "direction", "dead-one-way", message, hint)


def _dead_roads(layout: Layout) -> list[tuple[str, str]]:
    """One road the wrong way round cuts off others, so only the nearest causes are given."""
    platforms = {name for name, section in layout.sections.items() if section.line}
    shut, cut_off = [], []
    for name, section in layout.sections.items():
        if section.entry is None:
            continue
        onward = reached_from(layout, name, "forwards")
        before = reached_from(layout, name, "backwards")
        if name in platforms:  # it may serve only arrivals, or only departures
            if onward == before == {name}:
                shut.append((name, "no move can enter it or leave it"))
        elif onward == {name}:
            way_out = "B" if section.entry == "A" else "A"
            shut.append((name, f"no move can leave it by end {way_out}"))
        elif before == {name}:
            shut.append((name, f"no move can enter it by end {section.entry}"))
        elif platforms & onward and not platforms & before:
            cut_off.append((name, "no route leads to it from a platform"))
        elif platforms & before and not platforms & onward:
            cut_off.append((name, "no route leads from it back to a platform"))
    return shut or cut_off


def of_tasks(rules: Mapping[str, TaskRule]) -> Iterator[Contradiction]:
    try:
        TopologicalSorter({name: rule.after for name, rule in rules.items()}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"No task of this circle could ever start: {' after '.join(circle)}."
        yield Contradiction(circle[0], "after", "circle-of-tasks", message, "Remove one 'after'.")


def of_shift(name: str, shift: Shift) -> Iterator[Contradiction]:
    if window := shift.break_within:
        opens = (window.start - shift.start) % DAY_SECONDS
        starts = (opens, opens - DAY_SECONDS)  # the window may open before the shift starts
        room = max(min(start + window.seconds, shift.seconds) - max(start, 0) for start in starts)
        where, hint = "of break_within lie in the shift", "Correct break_within, break or hours."
    else:
        room = shift.seconds - 2 * _NO_BREAK_SECONDS
        where = "lie between the shift's first and last two hours"
        hint = "Say when it may be taken with break_within, or shorten it."
    if (room := max(room, 0)) < shift.break_seconds:
        message = (
            f"A break of {shift.break_seconds // 60} minutes does not fit: "
            f"{room // 60} minutes {where}."
        )
        yield Contradiction(name, "break", "break-does-not-fit", message, hint)


def of_roster(roster: Mapping[str, Shift | None], clock: Clock) -> Iterator[Contradiction]:
    for name, shift in roster.items():
        if shift and shift.days is not None and clock.kind == "hours":
            message = f"The shift {name} has days, but the timetable's times name no day."
            hint = "Give the timetable dates or weekdays, or use the setting dates."
            yield Contradiction(name, "days", "days-without-dates", message, hint)


def of_blocks(layout: Layout, blocks: Iterable[Block], carried: bool) -> Iterator[Contradiction]:
    """What is `carried` from the period before stands wherever that one left it."""
    for block in blocks:
        places = {
            "arrival_platform": block.arrival and block.arrival.platform,
            "departure_platform": block.departure and block.departure.platform,
            "start_track": None if carried else block.start_track,
            "end_track": block.end_track,
        }
        for column, place in places.items():
            section = layout.sections.get(place or "")
            if section and (fault := _barred(layout, section, block.type, column)):
                message = f"Block {block.name} cannot be on {place}, which {fault[0]}."
                hint = f"Correct {column}, or {fault[1]} in depot.yaml."
                yield Contradiction(block.name, column, "cannot-stand", message, hint)


def _barred(layout: Layout, section: Section, kind: str, column: str) -> tuple[str, str] | None:
    if layout.type_of(kind).electric and not section.electrified:
        return "has no wires", f"give the type {quoted(kind)} electric: false"
    if section.max_stay is not None and section.parking and column.endswith("track"):
        return "has a max_stay", "remove the max_stay"
    return None


def of_trains(layout: Layout, trains: Mapping[Train, Sequence[Block]]) -> Iterator[Contradiction]:
    """A type without a family belongs to that of the types which trains join it to."""
    joined: dict[str, frozenset[str]] = {}
    for train, blocks in trains.items():
        kinds = frozenset().union(*(joined.get(block.type, {block.type}) for block in blocks))
        families = sorted({f for kind in kinds if (f := layout.type_of(kind).family)})
        if len(families) < 2:
            joined |= dict.fromkeys(kinds, kinds)
            continue
        own = listed(dict.fromkeys(block.type for block in blocks))
        message = (
            f"Train {quoted(train.number)} couples the types {own}, "
            f"and so joins the families {listed(families)}."
        )
        hint = "Correct a type or the train's number, or give the types one family."
        column = "arrival_train" if train.direction == "in" else "departure_train"
        yield Contradiction(blocks[-1].name, column, "two-families", message, hint)
