"""Seeded timetables: shuffled copies of real ones, and weeks built around a known plan."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from random import Random

from benchmarks.cases import large_case
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, Minute
from shuntplan.model.depot import Track
from shuntplan.model.plan import End, Plan, Stay
from shuntplan.model.timetable import Block, Event, rematch

_SIZES = {"short": Decimal("42.6"), "medium": Decimal("69.4"), "long": Decimal("83.8")}
# The daily rhythm of week-1027: first and last hour, and the share of the yard then full.
_WAVES = (
    (8.5, 11, Decimal("0.58")),
    (13, 17, Decimal("0.17")),
    (17, 26, Decimal("0.95")),
    (28, 32.5, Decimal("0.17")),
)


def shuffled(case: Case, seed: int) -> Case:
    """The same arrivals and departures, paired anew among blocks of one type and size."""
    return replace(case, blocks=rematch(case.blocks, _deal(case.blocks, Random(seed))))


def two_ended_week(seed: int = 0) -> tuple[Case, Plan]:
    """Every other track has two ends, and the plan that comes with it uses both."""
    week = large_case("week-1027")
    tracks = {
        name: replace(track, ends=2 - row % 2)
        for row, (name, track) in enumerate(week.depot.tracks.items())
    }
    yard = replace(week, name="two-ended/week", depot=replace(week.depot, tracks=tracks))
    return _plant(yard, Random(seed))


def free_matching_week(seed: int = 0) -> tuple[Case, Plan]:
    """The listed pairing is shuffled; the plan that comes with it exchanges departures back."""
    rng = Random(seed)
    case, plan = _plant(replace(large_case("week-1027"), name="free-matching/week"), rng)
    listed = _deal(case.blocks, rng)
    settings = case.settings.model_copy(update={"matching": "free"})
    back = {owner: taker for taker, owner in listed.items() if taker != owner}
    return (
        replace(case, blocks=rematch(case.blocks, listed), settings=settings),
        replace(plan, departures=back),
    )


def _deal(blocks: Sequence[Block], rng: Random) -> dict[str, str]:
    """Gives each departure, in time order, to a random like block that is in the yard by then."""
    coming = deque(sorted(blocks, key=lambda block: block.start))
    present: dict[tuple[str, Decimal], list[str]] = {}
    taken = {}
    for owner in sorted(blocks, key=lambda block: block.end):
        like = present.setdefault((owner.type, owner.size), [])
        # A block that arrives in the very minute is called on only if there is no other.
        while coming and (coming[0].start < owner.end or not like):
            block = coming.popleft()
            present.setdefault((block.type, block.size), []).append(block.name)
        taken[like.pop(rng.randrange(len(like)))] = owner.name
    return taken


class _Yard:
    """Makes up a timetable by filling and emptying the tracks at random, within the rules."""

    def __init__(self, tracks: Sequence[Track], rng: Random) -> None:
        self.rng = rng
        self.rows: dict[Track, deque[int]] = {track: deque() for track in tracks}  # B to A
        self.blocks: list[Block] = []
        self.stays: list[Stay] = []

    def load(self, track: Track) -> Decimal:
        return sum((self.blocks[index].size for index in self.rows[track]), Decimal(0))

    def stock(self) -> Decimal:
        return sum(map(self.load, self.rows), Decimal(0))

    def arrive(self, time: Minute) -> bool:
        """Brings in a block that leaves its track able to fill up well, if there is room."""
        fitting = [
            (track, kind, _least_waste(room - size) <= track.capacity * Decimal("0.06"))
            for track in self.rows
            for room in [track.capacity - self.load(track)]
            for kind, size in _SIZES.items()
            if size <= room
        ]
        if not fitting:
            return False
        track, kind, _ = self.rng.choice([each for each in fitting if each[2]] or fitting)
        index, end = len(self.blocks), self._end(track)
        (self.rows[track].appendleft if end == "B" else self.rows[track].append)(index)
        self.blocks.append(Block(str(index), kind, _SIZES[kind], self._event(track, time), None))
        self.stays.append(Stay(str(index), track.name, time, time, end))
        return True

    def depart(self, time: Minute) -> None:
        tracks = list(self.rows)
        (track,) = self.rng.choices(tracks, [len(self.rows[each]) for each in tracks])
        end = self._end(track)
        index = self.rows[track].popleft() if end == "B" else self.rows[track].pop()
        self.blocks[index] = replace(self.blocks[index], departure=self._event(track, time))
        self.stays[index] = replace(self.stays[index], end=time, leave=end)

    def _end(self, track: Track) -> End | None:
        ends: tuple[End, End] = ("A", "B")
        return self.rng.choice(ends) if track.ends == 2 else None

    def _event(self, track: Track, time: Minute) -> Event:
        return Event(time, self.rng.choice(track.platforms))


def _plant(case: Case, rng: Random) -> tuple[Case, Plan]:
    yard = _Yard(list(case.depot.tracks.values()), rng)
    capacity = sum(track.capacity for track in yard.rows)
    for first, last, share in _week():
        level, minutes = capacity * share, range(first, last)
        # The wave's size is known only afterwards, so draw a few more minutes than it can need.
        most = min(int(abs(level - yard.stock()) / 55) + 6, len(minutes))
        filling = yard.stock() < level
        for minute in sorted(rng.sample(minutes, most)):
            if filling and (yard.stock() >= level or not yard.arrive(case.clock.origin + minute)):
                break
            if not filling and yard.stock() > level:
                yard.depart(case.clock.origin + minute)
    return replace(case, blocks=tuple(yard.blocks)), Plan(tuple(yard.stays))


def _week() -> Iterator[tuple[int, int, Decimal]]:
    for day in range(7):
        for first, last, share in _WAVES:
            closing = (day, last) == (6, _WAVES[-1][1])
            yield int(day * DAY + first * 60), int(day * DAY + last * 60), share * (not closing)


@cache
def _least_waste(room: Decimal) -> Decimal:
    return min(
        (_least_waste(room - size) for size in _SIZES.values() if size <= room), default=room
    )
