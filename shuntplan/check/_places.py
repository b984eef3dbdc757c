"""Rules 3 to 5: what each place admits, how much it holds, and who is in whose way."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from shuntplan.check._codes import broken, some
from shuntplan.check._replay import Replay
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.depot import amount
from shuntplan.model.plan import Stay
from shuntplan.model.problems import Problem


def check_places(replay: Replay) -> Iterator[Problem]:
    for place, stays in replay.stays_on.items():
        track = replay.tracks.get(place)
        two_ends = track is not None and track.ends == 2
        for stay in stays:
            yield from _type(replay, stay)
            yield from _ends(replay, stay, two_ends)
        yield from _capacity(replay, place, stays)
        yield from _order(replay, stays, two_ends)
    yield from _closures(replay)


def minutes(stays: list[Stay]) -> Iterator[tuple[Minute, list[int], list[int]]]:
    """Each minute in which something happens, with the indices of who enters and who leaves."""
    entering, leaving = defaultdict(list), defaultdict(list)
    for index, stay in enumerate(stays):
        entering[stay.start].append(index)
        if stay.end != FOREVER:
            leaving[stay.end].append(index)
    for minute in sorted({*entering, *leaving}):
        yield minute, entering[minute], leaving[minute]


def _type(replay: Replay, stay: Stay) -> Iterator[Problem]:
    track, kind = replay.tracks.get(stay.place), replay.blocks[stay.block].type
    if track and track.types is not None and kind not in track.types:
        yield broken(
            "track-type",
            f"Block {stay.block} stands {replay.span(stay)}, which does not admit type {kind}.",
        )


def _ends(replay: Replay, stay: Stay, two_ends: bool) -> Iterator[Problem]:
    passages = (
        ("enters", stay.start, stay.enter, "A"),
        ("leaves", stay.end, stay.leave, "B"),
    )
    for verb, minute, end, through_end in passages:
        if minute in (ALWAYS, FOREVER):
            continue
        if end not in (("A", "B") if two_ends else (None, "A")):
            code = "end-missing" if end is None else "no-such-end"
            fault = "but the plan does not say at which end"
            if end is not None:
                fault = f"by end {end}, which it does not have"
        elif two_ends and replay.tracks[stay.place].through and end != through_end:
            code, fault = "through-track", f"by end {end}, but that track runs from A to B"
        else:
            continue
        yield broken(
            code, f"Block {stay.block} {verb} {stay.place} at {replay.when(minute)} {fault}."
        )


def _capacity(replay: Replay, place: str, stays: list[Stay]) -> Iterator[Problem]:
    depot = replay.case.depot
    capacity, load = depot.capacity(place), Decimal(0)
    present: dict[int, str] = {}
    for minute, entering, leaving in minutes(stays):
        for index in entering:
            present[index] = stays[index].block
            load += replay.blocks[present[index]].size
        if entering and load > capacity:
            yield broken(
                "over-capacity",
                f"At {replay.when(minute)}, {place} holds {amount(load)} {depot.unit} but has room "
                f"for {amount(capacity)}: block{'s' if len(present) > 1 else ''} "
                f"{some(present.values(), len(present))}.",
            )
        for index in leaving:
            load -= replay.blocks[present.pop(index)].size


def _order(replay: Replay, stays: list[Stay], two_ends: bool) -> Iterator[Problem]:
    # Positions grow towards end A, and each newcomer stands outermost at the end it came by.
    # A stay that does not say its end has no position: `end-missing` covers it.
    position: dict[int, int] = {}
    row: list[tuple[int, int]] = []
    for minute, entering, leaving in minutes(stays):
        for index in entering:
            end = stays[index].enter if two_ends and minute != ALWAYS else "A"
            if end in ("A", "B"):
                position[index] = index + 1 if end == "A" else -index - 1
                insort(row, (position[index], index))
        gone = [(position[index], index) for index in leaving if index in position]
        for entry in gone:
            del row[bisect_left(row, entry)]
        for entry in gone:
            stay, spot = stays[entry[1]], bisect_left(row, entry)
            end = stay.leave if two_ends else "A"
            neighbour = spot if end == "A" else spot - 1
            if end not in ("A", "B") or not 0 <= neighbour < len(row):
                continue
            other = stays[row[neighbour][1]]
            if other.block == stay.block:  # a faulty route, which rule 1 reports
                continue
            yield broken(
                "blocked",
                f"Block {stay.block} cannot leave {stay.place}"
                f"{f' by end {end}' if two_ends else ''} at {replay.when(minute)}: "
                f"block {other.block} is in the way until {replay.when(other.end)}.",
            )


def _closures(replay: Replay) -> Iterator[Problem]:
    for closure in replay.case.pins.closed:
        for stay in replay.stays_on.get(closure.place, ()):
            if stay.start <= closure.end and closure.start <= stay.end:
                yield broken(
                    "place-closed",
                    f"Block {stay.block} stands {replay.span(stay)}, which is closed from "
                    f"{replay.when(closure.start)} to {replay.when(closure.end)}.",
                )
