"""How late each train may be, when all else is on time, before the plan breaks."""

from collections.abc import Iterator, Sequence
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
from shuntplan._solving.stock import room_on, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.plan import Plan
from shuntplan.model.timetable import rematch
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
    train: Train | None = None


class Occupant(NamedTuple):
    """A stay, with what its slack depends on."""

    key: EntryKey
    end: Minute
    mode: Mode
    size: int
    last: bool  # it ends with the departure, not with a move
    block: str
    arriving: Train | None = None  # the block's trains; None is a train of its own
    departing: Train | None = None


def train_slacks(case: Case, plan: Plan) -> dict[Train, Slack]:
    """The least slack of each train that can break the plan by being late, tightest first."""
    least: dict[Train, Slack] = {}
    for slack in slacks(case, plan):
        assert slack.train
        least.setdefault(slack.train, slack)
    return least


def slacks(case: Case, plan: Plan) -> list[Slack]:
    """For each block that can break the plan when its train is late, tightest first."""
    plan = with_stranded(case, plan)
    routes = plan.routes()
    blocks = {block.name: block for block in rematch(case.blocks, plan.departures)}
    found: list[Slack] = []
    for place, stays in stays_by_place(case, plan).items():
        occupants = [
            Occupant(
                key,
                stay.end,
                mode_of(stay),
                size_units(blocks[stay.block].size),
                stay is routes[stay.block][-1],
                stay.block,
                case.train_of(blocks[stay.block], "in"),
                case.train_of(blocks[stay.block], "out"),
            )
            for key, stay in stays
        ]
        found += place_slacks(place, room_on(case, place), occupants, closings(case, place))
    return sorted(found, key=lambda slack: slack.minutes)


def closings(case: Case, place: str) -> list[Minute]:
    """When each closure of the place begins."""
    return [closure.start for closure in case.pins.closed if closure.place == place]


def place_slacks(
    place: str, capacity: int, occupants: Sequence[Occupant], closes: Sequence[Minute] = ()
) -> Iterator[Slack]:
    """The slacks of a valid place's occupants, which come in entry order."""
    present: list[Occupant] = []
    for index, this in enumerate(occupants):
        start, moved = this.key[:2]
        present = [other for other in present if other.end >= start]
        if not moved and start != ALWAYS and (risk := _least(_late_arrival(occupants, index))):
            yield Slack(this.block, "arrival", *risk[:2], place, risk[2], this.arriving)
        if this.last and this.end != FOREVER:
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
    start = this.key[0]
    risks: list[_Risk] = []
    if this.end != FOREVER:
        risks.append((this.end - start, None, "misses"))
    for other in map(occupants.__getitem__, range(index + 1, len(occupants))):
        if other.key[0] > this.end:
            break
        if this.arriving and not other.key[1] and other.arriving == this.arriving:
            continue
        behind = other.key[0] + ((other.key[0], *this.key[1:]) < other.key)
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
        together = this.departing and other.last and other.departing == this.departing
        return other.end + delay if together else other.end

    def outstaying(other: Occupant, first: bool) -> Iterator[_Risk]:
        """The order can only go wrong when the two first meet, leave together, or change turns."""
        meets = other.key[0] - this.end
        for delay in (meets, other.end - this.end, other.end - this.end + 1):
            own, its = (this.end + delay, this.mode), (end_of(other, delay), other.mode)
            clash = delay > 0 and own[0] < FOREVER
            if clash and (obstructs(*its, *own) if first else obstructs(*own, *its)):
                yield delay - 1, other.block, "trapped" if own[0] < its[0] else "traps"

    risks = [risk for other in earlier for risk in outstaying(other, first=True)]
    present, least = list(earlier), min((risk[0] for risk in risks), default=FOREVER)
    for other in map(occupants.__getitem__, range(index + 1, len(occupants))):
        start, delay = other.key[0], other.key[0] - this.end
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
