"""Draws nights like a given one, of any size."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from random import Random

from shuntplan._shunting.bounds import TrainCall, train_calls
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._solving.stock import length_of
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import Minute
from shuntplan.model.timetable import Block, Event

_LONE_TRAIN_GAP = 15  # minutes between trains, where the given night has only one to go by


class NightDrawer:
    """The given night must have an arrival."""

    def __init__(self, given: Case) -> None:
        self._given, calls = given, train_calls(given)
        self._arrivals = [call for call in calls if call.direction == "in"]
        self._departures = [call for call in calls if call.direction == "out"]
        self._partners: dict[str, set[str]] = defaultdict(set)  # the types seen in one train
        for call in calls:
            for row in call.rows:
                self._partners[row.type] |= {other.type for other in call.rows}
        self._stays = [b.end - b.start for b in given.blocks if b.arrival and b.departure]

    def draw(self, units: int, random: Random) -> Case:
        given = self._given
        standing = [block for block in given.blocks if not block.arrival][:units]
        blocks = [
            replace(block, name=f"u{n + 1}", departure=None, end_track=None, locked=False)
            for n, block in enumerate([*standing, *self._arriving(units - len(standing), random)])
        ]
        share = sum(bool(block.departure) for block in given.blocks) / len(given.blocks)
        departures = self._departing(random.sample(blocks, round(share * units)), random)
        drawn = tuple(replace(block, departure=departures.get(block.name)) for block in blocks)
        return replace(given, blocks=drawn, pins=Pins(), warnings=(), carried=None, ahead=None)

    def _arriving(self, units: int, random: Random) -> list[Block]:
        """Copies of the given trains, with their tasks. The last may be cut short."""
        trains: list[tuple[Event, Sequence[Block]]] = []
        while units:
            like = random.choice(self._arrivals)
            trains.append((like.event, like.rows[:units]))
            units -= len(trains[-1][1])
        random.shuffle(trains)
        events = _timed([event for event, _ in trains], self._arrivals, random, "a")
        return [
            replace(row, arrival=replace(event, position=str(n + 1)))
            for event, (_, rows) in zip(events, trains, strict=True)
            for n, row in enumerate(rows)
        ]

    def _departing(self, blocks: list[Block], random: Random) -> dict[str, Event]:
        """Trains as long as the given ones, of types that run together, that fit their platform."""
        if not blocks:
            return {}
        first = self._departures[0].event.time
        # Where arrivals and departures overlap, a block's turn follows from a drawn stay.
        stays = self._stays if first <= self._arrivals[-1].event.time and self._stays else [0]
        if any(stays):
            blocks.sort(key=lambda block: block.start + random.choice(stays))
        trains: list[tuple[Event, list[Block]]] = []
        while blocks:
            like, train = random.choice(self._departures), [blocks.pop(0)]
            room = layout_of(self._given).sections[like.event.platform].length
            for block in list(blocks):
                suits = all(block.type in self._partners[other.type] for other in train)
                if len(train) < len(like.rows) and suits and length_of([*train, block]) <= room:
                    train.append(block)
                    blocks.remove(block)
            trains.append((like.event, train))
        ready = [max(block.start for block in train) + max(1, min(stays)) for _, train in trains]
        events = _timed([event for event, _ in trains], self._departures, random, "d", ready)
        return {
            block.name: replace(event, position=event.position and str(n + 1))
            for event, (_, train) in zip(events, trains, strict=True)
            for n, block in enumerate(train)
        }


def _timed(
    events: Sequence[Event],
    given: Sequence[TrainCall],
    random: Random,
    prefix: str,
    ready: Sequence[Minute] = (),
) -> list[Event]:
    """New numbers and rising times, within the given span while it has room.

    On one platform, trains come no closer than any two given ones do.
    """
    known = [call.event.time for call in given]
    gap = min(_closest(known), (known[-1] - known[0]) // max(1, len(events) - 1))
    times = sorted(_like(known, random) for _ in events)
    for n in range(1, len(times)):
        times[n] = max(times[n], times[n - 1] + gap)
    times = [min(time, known[-1] - gap * (len(times) - 1 - n)) for n, time in enumerate(times)]

    free_from: dict[str, Minute] = {}
    timed = []
    for n, (event, time) in enumerate(zip(events, times, strict=True)):
        time = max(time, free_from.get(event.platform, time), *ready[n : n + 1])
        here = [call.event.time for call in given if call.event.platform == event.platform]
        free_from[event.platform] = time + max(1, _closest(here))
        timed.append(replace(event, time=time, second=0, train=f"{prefix}{n + 1}"))
    return timed


def _closest(times: Sequence[Minute]) -> int:
    return min((later - earlier for earlier, later in pairwise(times)), default=_LONE_TRAIN_GAP)


def _like(known: Sequence[Minute], random: Random) -> Minute:
    """Between two neighbouring known times, so that the busy hours stay the busy ones."""
    return random.randint(*random.choice(list(pairwise(known)) or [(known[0], known[0])]))
