"""`freeze_until`: what has happened is as accepted, unless it never could or is overtaken."""

from collections.abc import Iterator
from dataclasses import dataclass

from shuntplan.check._parking.codes import broken
from shuntplan.check._parking.places import Clash, clashes
from shuntplan.check._parking.replay import Replay
from shuntplan.model import validation
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import ALWAYS
from shuntplan.model.plan import Stay
from shuntplan.model.problems import Problem

_MOST_WARNINGS = 5


@dataclass(frozen=True)
class Excused:
    thawed: frozenset[str] = frozenset()  # blocks that the freeze does not bind
    at_risk: frozenset[str] = frozenset()  # they keep their past if parked, but may be unparked
    warnings: tuple[Problem, ...] = ()


def check_freeze(replay: Replay) -> Iterator[Problem]:
    until, accepted = replay.case.pins.freeze_until, replay.case.accepted
    excuses = excused(replay.case)
    yield from excuses.warnings
    if until is None:
        return
    frozen = f"The plan is frozen until {replay.when(until)}"
    if accepted is None:
        yield broken("freeze-no-plan", f"{frozen}, but no plan has been accepted.")
        return
    before = accepted.routes()
    for name, block in replay.blocks.items():
        if not replay.is_frozen(block.start):
            continue
        now = replay.routes.get(name, [])
        then = None if name in excuses.thawed else before.get(name)
        if not now and name in excuses.at_risk:
            continue
        if then is not None and _first_place(now) != _first_place(then):
            yield broken(
                "freeze-place",
                f"{frozen}, but block {name} is {_first_place(now)}, not {_first_place(then)}.",
            )
        elif (made := _past_moves(replay, now)) != (kept := _past_moves(replay, then or [])):
            yield broken(
                "freeze-move",
                f"{frozen}, but before then block {name} moves {_told(replay, made)}, "
                f"where the accepted plan moves it {_told(replay, kept)}.",
            )
    for name, owner in _accepted_departures(replay).items():
        taken = replay.departures.get(name, name)
        times = (replay.case.by_name[owner].end, replay.case.by_name[taken].end)
        if taken != owner and replay.is_frozen(min(times)):
            yield broken(
                "freeze-departure",
                f"{frozen}, but block {name} takes the departure of block {taken}, "
                f"not that of block {owner}.",
            )


def frozen_departures(replay: Replay) -> dict[str, str]:
    """The accepted exchanges of each round in which a departure has gone: none can be undone."""
    case, begun = replay.case, dict[str, str]()
    taken = case.accepted.departures() if case.accepted else {}
    for name in (
        name for name, owner in taken.items() if replay.is_frozen(case.by_name[owner].end)
    ):
        while name in taken and name not in begun:
            begun[name] = taken[name]
            name = taken[name]
    return begun


def _accepted_departures(replay: Replay) -> dict[str, str]:
    """For the frozen blocks whose accepted departure is still in the timetable."""
    accepted = replay.case.accepted
    if accepted is None:
        return {}
    today = {then: name for name, then in accepted.names.items() if name in replay.blocks}
    return {
        name: today[owner]
        for then, name in today.items()
        if replay.is_frozen(replay.blocks[name].start)
        and (owner := accepted.plan.departures.get(then, then)) in today
    }


def _first_place(route: list[Stay]) -> str:
    return f"first on {route[0].place}" if route else "unparked"


def _past_moves(replay: Replay, route: list[Stay]) -> list[tuple[int, str]]:
    return [(stay.start, stay.place) for stay in route[1:] if replay.is_frozen(stay.start)]


def _told(replay: Replay, moves: list[tuple[int, str]]) -> str:
    return " and ".join(f"to {place} at {replay.when(time)}" for time, place in moves) or "nowhere"


def excused(case: Case) -> Excused:
    accepted, pins = case.accepted, case.pins
    if accepted is None:
        return Excused()
    today, routes = {then: name for name, then in accepted.names.items()}, accepted.routes()
    until = ALWAYS if pins.freeze_until is None else pins.freeze_until
    used = {name: [stay.place for stay in route] for name, route in routes.items()}
    thawed = {name for name, place in pins.actual.items() if used.get(name, [])[:1] != [place]}
    troubled = {pins.actual[name] for name in thawed}
    for name in pins.immobile:
        troubled.update(used.get(name, ()))
        troubled.add(pins.park.get(name) or case.by_name[name].start_track or "")
    faults, unparked = list(_faults(case, accepted)), set(accepted.plan.unparked)
    for place, clash in faults:
        troubled.add(place)
        names = clash.blocks if clash.minute < until else unparked.intersection(clash.blocks)
        thawed |= {today[name] for name in names if name in today}
    at_risk: set[str] = set()
    # A standing block that is unparked stays where it stood, and troubles that track in turn.
    while more := {name for name in used if troubled.intersection(used[name])} - at_risk:
        at_risk |= more
        troubled |= {case.by_name[name].start_track or "" for name in more}
    told = "The accepted plan cannot be carried out, and is not kept where it fails."
    warnings = (
        broken("accepted-breaks-rule", f"{told} {clash.problem.message}", warning=True)
        for _, clash in faults[:_MOST_WARNINGS]
    )
    return Excused(frozenset(thawed), frozenset(at_risk), tuple(warnings))


def _faults(case: Case, accepted: Accepted) -> Iterator[tuple[str, Clash]]:
    """What the plan breaks on its own timetable, of the rules that plans could once break."""
    if not accepted.plan.unparked and not any(s.enter or s.leave for s in accepted.plan.stays):
        return
    with validation.postponed():  # that timetable may name a place which has gone since
        then = Case(case.name, case.depot, accepted.blocks, case.clock)
    replay = Replay(then, accepted.plan, moves_pinned=True)
    for name, stay in replay.stranded.items():
        if not replay.blocks[name].departure:
            message = f"It leaves out block {name}, which stands on {stay.place} and never departs."
            yield stay.place, Clash(broken("standing-unparked", message), ALWAYS, (name,))
    for place in replay.tracks:
        for clash in clashes(replay, place):
            by_ends = clash.problem.code in ("pass-through", "train-both-ends")
            if by_ends or replay.stranded.keys() & clash.blocks:
                yield place, clash
