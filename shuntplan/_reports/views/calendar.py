"""The event calendar: everything that happens in the yard, in the order it is done."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from shuntplan._reports.views.words import at_end
from shuntplan._reports.views.yard import Positions, entry_order
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Minute
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, rematch

NOT_PARKED = "NOT PARKED"


@dataclass(frozen=True)
class Step:
    time: Minute  # ALWAYS for a block that stands in the yard at the start
    block: Block
    action: str
    train: str
    source: str  # as people read it, with the end of a track that has two
    target: str
    note: str = ""
    change: Decimal = Decimal(0)  # of the stock
    stock: Decimal = Decimal(0)  # afterwards, unparked blocks included


# Within a minute, all that enters goes before all that leaves.
_ARRIVING, _MOVING, _LEAVING = range(3)
_Ranked = tuple[tuple[int, Decimal | int], Step]


def calendar(case: Case, plan: Plan, positions: Mapping[Stay, Positions]) -> list[Step]:
    routes = plan.routes()
    turn = {stay: index for index, stay in enumerate(entry_order(case, plan))}
    ranked: list[_Ranked] = []
    for row, block in enumerate(rematch(case.blocks, plan.departures)):
        route = routes.get(block.name, [])
        ranked += (((_ARRIVING, row), step) for step in _coming(block, route))
        ranked += (((_MOVING, turn[b]), _move(block, a, b)) for a, b in pairwise(route))
        behind = _behind(case, route[-1], positions) if route else 0
        going = _going(block, route, plan.departures.get(block.name))
        ranked += (((_LEAVING, behind), step) for step in going)
    ranked.sort(key=lambda item: (item[1].time, item[0]))
    steps, stock = [], Decimal(0)
    for _, step in ranked:
        stock += step.change
        steps.append(replace(step, stock=stock))
    return steps


def _behind(case: Case, stay: Stay, positions: Mapping[Stay, Positions]) -> Decimal:
    """How far the block is from the end by which it leaves; the nearest goes first."""
    offset = positions[stay][-1][1]
    return offset if stay.leave == "B" else case.depot.capacity(stay.place) - offset


def _coming(block: Block, route: list[Stay]) -> Iterator[Step]:
    place = at_end(route[0].place, route[0].enter) if route else NOT_PARKED
    event = block.arrival
    if event is None:
        yield Step(ALWAYS, block, "stands", "", "", place, _notes(block), block.size)
        return
    train, platform = event.train, event.platform
    wait = route[0].start - event.time if route else 0
    if wait:
        note = _notes(block, f"waits {wait} min")
        yield Step(event.time, block, "arrives", train, platform, platform, note, block.size)
        yield Step(route[0].start, block, "shunts in", train, platform, place)
    else:
        note = _notes(block, "stays on platform" if place == platform else "")
        yield Step(event.time, block, "arrives", train, platform, place, note, block.size)


def _notes(block: Block, more: str = "") -> str:
    notes = ("detached" if block.detached else "", more, "" if block.departure else "remains")
    return ", ".join(filter(None, notes))


def _move(block: Block, old: Stay, new: Stay) -> Step:
    source, target = at_end(old.place, old.leave), at_end(new.place, new.enter)
    return Step(new.start, block, "moves", "", source, target)


def _going(block: Block, route: list[Stay], instead_of: str | None) -> Iterator[Step]:
    event = block.departure
    if event is None:
        return
    train, platform = event.train, event.platform
    place = at_end(route[-1].place, route[-1].leave) if route else NOT_PARKED
    if wait := event.time - route[-1].end if route else 0:
        yield Step(route[-1].end, block, "shunts out", train, place, platform, f"waits {wait} min")
        place = platform
    notes = ("attached" if event.coupled else "", f"instead of {instead_of}" if instead_of else "")
    note = ", ".join(filter(None, notes))
    yield Step(event.time, block, "departs", train, place, platform, note, -block.size)
