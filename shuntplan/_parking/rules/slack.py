"""How late each train may be, when all else is on time, before the plan breaks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from shuntplan._parking.rules.order import (
    EntryKey,
    Mode,
    mode_of,
    obstructs,
    stays_by_place,
    with_stranded,
)
from shuntplan._parking.rules.spans import Span
from shuntplan._solving.stock import room_on, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.plan import Plan
from shuntplan.model.timetable import Block, rematch
from shuntplan.model.train import Train

Effect = Literal["traps", "trapped", "overfills", "misses", "closed"]


@dataclass(frozen=True)
class Slack:
    """Up to `minutes` of delay are harmless. One more, and `block` has the `effect`."""

    block: str
    event: Literal["arrival", "departure"]
    minutes: int
    other: str | None
    place: str
    effect: Effect
    train: Train


class Occupant(NamedTuple):
    """A stay, with what its slack depends on."""

    key: EntryKey
    end: Minute
    mode: Mode
    size: int
    last: bool  # it ends with the departure, not with a move
    block: str
    arriving: Train
    departing: Train

    @property
    def arrives(self) -> bool:
        return not self.key.moved and self.key.start != ALWAYS

    @property
    def departs(self) -> bool:
        return self.last and self.end != FOREVER


def train_slacks(case: Case, plan: Plan) -> dict[Train, Slack]:
    """The least slack of each train that can break the plan by being late, tightest first."""
    least: dict[Train, Slack] = {}
    for slack in slacks(case, plan):
        least.setdefault(slack.train, slack)
    return least


def slacks(case: Case, plan: Plan) -> list[Slack]:
    """For each block that can break the plan when its train is late, tightest first."""
    places = occupants_by_place(case, plan)
    found = (slack for place in places for slack in _place_slacks(case, place, places[place]))
    return sorted(found, key=lambda slack: slack.minutes)


def span_slacks(case: Case, place: str, held: Iterable[tuple[Span, Mode]]) -> list[Slack]:
    """For spans in entry order, which the place can hold by these ends."""
    occupants = [_occupant(case, s.block, s.key, s.end, mode, s.last) for s, mode in held]
    return list(_place_slacks(case, place, occupants))


def occupants_by_place(case: Case, plan: Plan) -> dict[str, list[Occupant]]:
    """In entry order, with the stranded blocks."""
    plan = with_stranded(case, plan)
    routes, blocks = plan.routes(), rematch(case.blocks, plan.departures)
    return {
        place: [
            _occupant(case, blocks[key.row], key, s.end, mode_of(s), s is routes[s.block][-1])
            for key, s in stays
        ]
        for place, stays in stays_by_place(case, plan).items()
    }


def closings(case: Case, place: str) -> list[Minute]:
    """When each closure of the place begins."""
    return [closure.start for closure in case.pins.closed if closure.place == place]


def _occupant(
    case: Case, block: Block, key: EntryKey, end: Minute, mode: Mode, last: bool
) -> Occupant:
    trains = case.train_of(block, "in"), case.train_of(block, "out")
    return Occupant(key, end, mode, size_units(block.size), last, block.name, *trains)


def _place_slacks(case: Case, place: str, occupants: Sequence[Occupant]) -> Iterator[Slack]:
    capacity, closes, present = room_on(case, place), closings(case, place), list[Occupant]()
    for index, this in enumerate(occupants):
        present = [other for other in present if other.end >= this.key.start]
        if this.arrives and (risk := _least(_late_arrival(occupants, index))):
            yield Slack(this.block, "arrival", *risk[:2], place, risk[2], this.arriving)
        if this.departs:
            risks = _late_departure(occupants, index, present, capacity)
            risks += [(time - this.end - 1, None, "closed") for time in closes if time > this.end]
            if risk := _least(risks):
                yield Slack(this.block, "departure", *risk[:2], place, risk[2], this.departing)
        present.append(this)


_Risk = tuple[int, str | None, Effect]


def _least(risks: list[_Risk]) -> _Risk | None:
    return min(risks, key=lambda risk: risk[0], default=None)


def _late_arrival(occupants: Sequence[Occupant], index: int) -> list[_Risk]:
    """Arriving late only changes which of two stays entered first."""
    this = occupants[index]
    start = this.key.start
    risks: list[_Risk] = []
    if this.end != FOREVER:
        risks.append((this.end - start, None, "misses"))
    for other in map(occupants.__getitem__, range(index + 1, len(occupants))):
        if other.key.start > this.end:
            break
        if not other.key.moved and other.arriving == this.arriving:
            continue
        behind = other.key.start + (this.key[1:] < other.key[1:])
        if behind <= min(this.end, other.end) and obstructs(
            other.end, other.mode, this.end, this.mode
        ):
            effect: Effect = "traps" if other.end <= this.end else "trapped"
            risks.append((behind - start - 1, other.block, effect))
            break  # those that follow enter no earlier
    return risks


def _late_departure(
    occupants: Sequence[Occupant], index: int, earlier: list[Occupant], capacity: int
) -> list[_Risk]:
    """Leaving late means outstaying a neighbour, or meeting a block that enters later."""
    this = occupants[index]

    def end_of(other: Occupant, delay: int) -> Minute:
        together = other.last and other.departing == this.departing
        return other.end + delay if together else other.end

    def outstaying(other: Occupant, first: bool) -> Iterator[_Risk]:
        """The order can only go wrong when the two first meet, leave together, or change turns."""
        meets = other.key.start - this.end
        for delay in (meets, other.end - this.end, other.end - this.end + 1):
            own, its = (this.end + delay, this.mode), (end_of(other, delay), other.mode)
            clash = delay > 0 and own[0] < FOREVER
            if clash and (obstructs(*its, *own) if first else obstructs(*own, *its)):
                yield delay - 1, other.block, "trapped" if own[0] < its[0] else "traps"

    risks = [risk for other in earlier for risk in outstaying(other, first=True)]
    present, least = list(earlier), min((risk[0] for risk in risks), default=FOREVER)
    for other in map(occupants.__getitem__, range(index + 1, len(occupants))):
        start, delay = other.key.start, other.key.start - this.end
        if delay - 1 > least:
            break
        if delay > 0:
            # A block of its own train that leaves before it has this risk among its own.
            present = [one for one in present if end_of(one, delay) >= start]
        present.append(other)
        found = list(outstaying(other, first=False))
        if delay > 0 and this.size + sum(one.size for one in present) > capacity:
            found.append((delay - 1, other.block, "overfills"))
        risks += found
        least = min([least, *(risk[0] for risk in found)])
    return risks
