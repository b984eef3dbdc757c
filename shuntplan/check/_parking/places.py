"""Rules 2 to 5: what each place admits, how much it holds, and who is in whose way."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from shuntplan.check._parking.codes import MOST_NAMES, broken
from shuntplan.check._parking.replay import Replay
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.depot import amount
from shuntplan.model.plan import Stay
from shuntplan.model.problems import Problem
from shuntplan.model.spots import listed
from shuntplan.model.train import Train


class Clash(NamedTuple):
    problem: Problem
    minute: Minute
    blocks: tuple[str, ...]


def check_places(replay: Replay) -> Iterator[Problem]:
    for place, stays in replay.stays_on.items():
        for stay in stays:
            yield from _type(replay, stay)
            yield from _ends(replay, stay, replay.has_two_ends(place))
        yield from (clash.problem for clash in clashes(replay, place))
    yield from _closures(replay)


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


def _closures(replay: Replay) -> Iterator[Problem]:
    for closure in replay.case.pins.closed:
        for stay in replay.stays_on.get(closure.place, ()):
            if stay.start <= closure.end and closure.start <= stay.end:
                yield broken(
                    "place-closed",
                    f"Block {stay.block} stands {replay.span(stay)}, which is closed from "
                    f"{replay.when(closure.start)} to {replay.when(closure.end)}.",
                )


def clashes(replay: Replay, place: str) -> Iterator[Clash]:
    yield from _capacity(replay, place)
    yield from _order(replay, place)
    if replay.has_two_ends(place):
        yield from _train_ends(replay, place)


def minutes(stays: list[Stay]) -> Iterator[tuple[Minute, list[int], list[int]]]:
    """Each minute in which something happens, with the indices of who enters and who leaves."""
    entering, leaving = defaultdict(list), defaultdict(list)
    for index, stay in enumerate(stays):
        entering[stay.start].append(index)
        if stay.end != FOREVER:
            leaving[stay.end].append(index)
    for minute in sorted({*entering, *leaving}):
        yield minute, entering[minute], leaving[minute]


def _capacity(replay: Replay, place: str) -> Iterator[Clash]:
    depot, stays = replay.case.depot, replay.occupants[place]
    capacity, load = depot.capacity(place), Decimal(0)
    present: dict[int, str] = {}
    for minute, entering, leaving in minutes(stays):
        for index in entering:
            present[index] = stays[index].block
            load += replay.blocks[present[index]].size
        if entering and load > capacity:
            names = (_named(replay, name) for name in present.values())
            message = (
                f"At {replay.when(minute)}, {place} holds {amount(load)} {depot.unit} but has room "
                f"for {amount(capacity)}: block{'s' if len(present) > 1 else ''} "
                f"{listed(names, MOST_NAMES)}."
            )
            yield Clash(broken("over-capacity", message), minute, tuple(present.values()))
        for index in leaving:
            load -= replay.blocks[present.pop(index)].size


def _order(replay: Replay, place: str) -> Iterator[Clash]:
    # Positions grow towards end A, and each newcomer stands outermost at the end it came by.
    # A stay that does not say its end has no position: `end-missing` covers it.
    stays, two_ends = replay.occupants[place], replay.has_two_ends(place)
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
            message = (
                f"Block {stay.block} cannot leave {place}{f' by end {end}' if two_ends else ''} "
                f"at {replay.when(minute)}: block {_named(replay, other.block)} is in the way "
                f"until {replay.when(other.end)}."
            )
            yield Clash(broken("blocked", message), minute, (stay.block, other.block))
        if len(gone) > 1:
            yield from _same_minute(replay, [stays[index] for _, index in sorted(gone)], two_ends)


def _same_minute(replay: Replay, leaving: list[Stay], two_ends: bool) -> Iterator[Clash]:
    """`leaving` runs from end B to end A."""
    by_end: dict[str | None, list[Stay]] = defaultdict(list)
    for stay in leaving:
        end = stay.leave if two_ends else "A"
        if end == "B" and by_end["A"]:
            other = by_end["A"][-1].block
            message = (
                f"Blocks {stay.block} and {other} leave {stay.place} at {replay.when(stay.end)} "
                f"through each other: {stay.block} by end B, {other} by end A."
            )
            yield Clash(broken("pass-through", message), stay.end, (stay.block, other))
        by_end[end].append(stay)
    for in_turn in (by_end["A"][::-1], by_end["B"]):
        if len({*map(replay.departing_train, in_turn)} - {None}) > 1:
            names, stay = tuple(stay.block for stay in in_turn), in_turn[0]
            message = (
                f"Blocks {listed(names, MOST_NAMES)} leave {stay.place} at {replay.when(stay.end)} "
                "by one end but not in one train, so they must go in that order."
            )
            yield Clash(broken("trains-same-minute", message, warning=True), stay.end, names)


def _train_ends(replay: Replay, place: str) -> Iterator[Clash]:
    first: dict[Train, tuple[str, str, Minute]] = {}
    for stay in replay.stays_on[place]:
        for train, end, minute, verb in (
            (replay.arriving_train(stay), stay.enter, stay.start, "enter"),
            (replay.departing_train(stay), stay.leave, stay.end, "leave"),
        ):
            if train and end:
                other, its_end, its_minute = first.setdefault(train, (stay.block, end, minute))
                if its_end != end:
                    message = (
                        f"Blocks {other} and {stay.block} are both in train {train.number}, but "
                        f"{verb} {place} by opposite ends at {replay.when(minute)}."
                    )
                    problem = broken("train-both-ends", message)
                    yield Clash(problem, max(minute, its_minute), (other, stay.block))


def _named(replay: Replay, name: str) -> str:
    return f"{name} (unparked, so still there)" if name in replay.stranded else name
