"""How late each arrival and departure may be, on its own, before the plan breaks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from shuntplan._rules.order import EntryKey, Mode, mode_of, obstructs, stays_by_place
from shuntplan._rules.units import size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.plan import Plan

Effect = Literal["traps", "trapped", "overfills", "misses"]


@dataclass(frozen=True)
class Slack:
    """Up to `minutes` of delay are harmless. One more, and `block` has the `effect`."""

    block: str
    event: Literal["arrival", "departure"]
    minutes: int
    other: str | None
    place: str
    effect: Effect


class Occupant(NamedTuple):
    """A stay, with what its slack depends on."""

    key: EntryKey
    end: Minute
    mode: Mode
    size: int
    last: bool  # it ends with the departure, not with a move
    block: str


def slacks(case: Case, plan: Plan) -> list[Slack]:
    """Every event that can break the plan by being late, tightest first."""
    routes = plan.routes()
    found: list[Slack] = []
    for place, stays in stays_by_place(case, plan).items():
        occupants = [
            Occupant(
                key,
                stay.end,
                mode_of(stay),
                size_units(case.by_name[stay.block].size),
                stay is routes[stay.block][-1],
                stay.block,
            )
            for key, stay in stays
        ]
        found += place_slacks(place, size_units(case.depot.capacity(place)), occupants)
    return sorted(found, key=lambda slack: slack.minutes)


def place_slacks(place: str, capacity: int, occupants: Sequence[Occupant]) -> Iterator[Slack]:
    """The slacks of a valid place's occupants, which come in entry order."""
    present: list[Occupant] = []
    for index, this in enumerate(occupants):
        start, moved = this.key[:2]
        present = [other for other in present if other.end >= start]
        if not moved and start != ALWAYS and (risk := _late_arrival(occupants, index)):
            yield Slack(this.block, "arrival", risk[0], risk[1], place, risk[2])
        if (
            this.last
            and this.end != FOREVER
            and (risk := _late_departure(occupants, index, present, capacity))
        ):
            yield Slack(this.block, "departure", risk[0], risk[1], place, risk[2])
        present.append(this)


_Risk = tuple[int, str | None, Effect]


def _late_arrival(occupants: Sequence[Occupant], index: int) -> _Risk | None:
    """Arriving late only changes which of two stays entered first."""
    this = occupants[index]
    start = this.key[0]
    risks: list[_Risk] = []
    if this.end != FOREVER:
        risks.append((this.end - start, None, "misses"))
    for other in map(occupants.__getitem__, range(index + 1, len(occupants))):
        if other.key[0] > this.end:
            break
        behind = other.key[0] + ((other.key[0], *this.key[1:]) < other.key)
        if behind <= min(this.end, other.end) and obstructs(
            other.end, other.mode, this.end, this.mode
        ):
            effect: Effect = "traps" if other.end < this.end else "trapped"
            risks.append((behind - start - 1, other.block, effect))
    return min(risks, key=lambda risk: risk[0], default=None)


def _late_departure(
    occupants: Sequence[Occupant], index: int, earlier: list[Occupant], capacity: int
) -> _Risk | None:
    """Leaving late means outstaying a neighbour, or meeting a block that enters later."""
    this = occupants[index]
    risks: list[_Risk] = [
        (other.end - this.end, other.block, "traps")
        for other in earlier
        if this.end <= other.end < FOREVER
        and obstructs(other.end, other.mode, other.end + 1, this.mode)
    ]
    present = earlier
    for other in map(occupants.__getitem__, range(index + 1, len(occupants))):
        start = other.key[0]
        if risks and start - this.end - 1 > min(risk[0] for risk in risks):
            break
        present = [one for one in present if one.end >= start] + [other]
        if start > this.end:
            if start < other.end and obstructs(start, this.mode, other.end, other.mode):
                risks.append((start - this.end - 1, other.block, "trapped"))
            if this.size + sum(one.size for one in present) > capacity:
                risks.append((start - this.end - 1, other.block, "overfills"))
        if this.end <= other.end < FOREVER and obstructs(
            other.end + 1, this.mode, other.end, other.mode
        ):
            risks.append((other.end - this.end, other.block, "traps"))
    return min(risks, key=lambda risk: risk[0], default=None)
