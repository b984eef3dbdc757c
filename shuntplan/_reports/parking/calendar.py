"""The event calendar: everything that happens in the yard, in the order it is done."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from shuntplan._reports.parking.sequence import Turn, turns
from shuntplan._reports.views.words import NOT_PARKED, at_end, listing
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Minute
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, rematch


@dataclass(frozen=True)
class Step:
    time: Minute  # ALWAYS for a block that stands in the yard at the start
    block: Block
    action: str
    train: str
    source: str  # as people read it, with the end of a track that has two
    target: str
    note: str = ""
    stock: Decimal = Decimal(0)  # afterwards, unparked blocks included


# Within a minute: arrivals by their rows, work in the yard, then departures that need none.
_ARRIVING, _IN_YARD, _LEAVING = range(3)
_STOCK_SIGNS = {"stands": 1, "arrives": 1, "departs": -1}


def calendar(case: Case, plan: Plan) -> list[Step]:
    routes = plan.routes()
    blocks = {block.name: block for block in rematch(case.blocks, plan.departures)}
    ranked: list[tuple[int, Step]] = []
    for name, block in blocks.items():
        route = routes.get(name, [])
        ranked += ((_ARRIVING, step) for step in _coming(block, route))
        if block.departure and not (route and route[-1].end == block.end):
            source = block.departure.platform if route else NOT_PARKED
            ranked.append((_LEAVING, _departure(block, source, plan)))
    for turn in turns(case, plan):
        ranked.append((_IN_YARD, _leaving(blocks[turn.leaves.block], turn, plan)))
    ranked.sort(key=lambda item: (item[1].time, item[0]))
    steps, stock = [], Decimal(0)
    for _, step in ranked:
        stock += _STOCK_SIGNS.get(step.action, 0) * step.block.size
        steps.append(replace(step, stock=stock))
    return steps


def _coming(block: Block, route: list[Stay]) -> Iterator[Step]:
    event = block.arrival
    if event is None:
        yield Step(ALWAYS, block, "stands", "", "", block.start_track or "", _notes(block))
        return
    place = at_end(route[0].place, route[0].enter) if route else NOT_PARKED
    train, platform = event.train, event.platform
    wait = route[0].start - event.time if route else 0
    if wait:
        note = _notes(block, f"waits {wait} min")
        yield Step(event.time, block, "arrives", train, platform, platform, note)
        yield Step(route[0].start, block, "shunts in", train, platform, place)
    else:
        note = _notes(block, "stays on platform" if place == platform else "")
        yield Step(event.time, block, "arrives", train, platform, place, note)


def _notes(block: Block, more: str = "") -> str:
    notes = ("detached" if block.detached else "", more, "" if block.departure else "remains")
    return ", ".join(filter(None, notes))


def _leaving(block: Block, turn: Turn, plan: Plan) -> Step:
    old, new, waits_for = turn
    source = at_end(old.place, old.leave)
    if new:
        note = f"draw out, and go in after {listing(waits_for)}" if waits_for else ""
        return Step(old.end, block, "moves", "", source, at_end(new.place, new.enter), note)
    assert block.departure
    if wait := block.end - old.end:
        train, platform = block.departure.train, block.departure.platform
        return Step(old.end, block, "shunts out", train, source, platform, f"waits {wait} min")
    return _departure(block, source, plan)


def _departure(block: Block, source: str, plan: Plan) -> Step:
    event, other = block.departure, plan.departures.get(block.name)
    assert event
    if source == NOT_PARKED and block.start_track:
        note = f"stays on {block.start_track}"
        return Step(event.time, block, "cannot depart", event.train, source, event.platform, note)
    notes = ("attached" if event.coupled else "", f"instead of {other}" if other else "")
    note = ", ".join(filter(None, notes))
    return Step(event.time, block, "departs", event.train, source, event.platform, note)
