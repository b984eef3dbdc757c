"""A plan's moves, platform nights, waits and exchanges, each with its reason and its pin."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from shuntplan._reports.views.report import Decision
from shuntplan._reports.views.words import at_end
from shuntplan._solving.overrides import decision_keys, to_yaml
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.results import Reason
from shuntplan.model.timetable import Block, rematch


def block_keys(
    case: Case, plan: Plan, route: Sequence[Stay], name: str, tracks: bool
) -> dict[str, Any]:
    """The override for one block. Only its own stays are read, so all blocks take linear time."""
    return decision_keys(case, Plan(tuple(route), (), plan.departures), [name], tracks)


def decisions(case: Case, plan: Plan, reasons: Sequence[Reason]) -> list[Decision]:
    """In time order."""
    sentences = {_subject(r.kind, r.block, r.time): r.sentence for r in reasons}
    pinned_moves = {(move.block, move.time): move.to for move in case.pins.moves}
    routes = plan.routes()
    found = []
    for block in rematch(case.blocks, plan.departures):
        name, route = block.name, routes.get(block.name, [])
        taken = [*_places(case, route, pinned_moves), *_timings(case, plan, block, route)]
        yaml = to_yaml(block_keys(case, plan, route, name, tracks=False)) if taken else ""
        for kind, time, what, pinned in taken:
            why = sentences.get(_subject(kind, name, time), "")
            found.append(Decision(kind, name, time, what, pinned, why, yaml))
    return sorted(found, key=lambda decision: decision.time)


def _subject(kind: str, block: str, time: Minute) -> tuple[str, str, Minute | None]:
    """A block has one reason for its exchange, and one for its waits."""
    return kind, block, time if kind in ("move", "platform") else None


_Taken = Iterator[tuple[str, Minute, str, bool]]


def _places(
    case: Case, route: list[Stay], pinned_moves: dict[tuple[str, Minute], str | None]
) -> _Taken:
    for old, new in pairwise(route):
        what = f"Moves from {at_end(old.place, old.leave)} to {at_end(new.place, new.enter)}"
        yield "move", new.start, what, (new.block, new.start) in pinned_moves
    for stay in route:
        if stay.place in case.depot.platforms:
            pinned = (
                stay.block in case.pins.stay_on_platform
                or pinned_moves.get((stay.block, stay.start)) == stay.place
                or (
                    stay is route[0]
                    and (stay.block in case.pins.park or stay.block in case.pins.actual)
                )
            )
            what = f"Stays on platform {stay.place} until {case.clock.short(stay.end)}"
            yield "platform", stay.start, what, pinned


def _timings(case: Case, plan: Plan, block: Block, route: list[Stay]) -> _Taken:
    pinned = block.name in case.pins.waits
    if route and block.arrival and (wait := route[0].start - block.start):
        what = f"Waits {wait} min at {block.arrival.platform} after it arrives"
        yield "wait", block.start, what, pinned
    if route and block.departure and (wait := block.end - route[-1].end):
        what = f"Waits {wait} min at {block.departure.platform} before it departs"
        yield "wait", route[-1].end, what, pinned
    if other := plan.departures.get(block.name):
        what = f"{'Departs' if block.departure else 'Remains'} instead of {other}"
        yield "exchange", block.end, what, case.pins.departures.get(block.name) == other
