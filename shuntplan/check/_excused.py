"""What `freeze_until` cannot hold to: an accepted plan that was never possible, or is overtaken."""

from collections.abc import Iterator
from dataclasses import dataclass

from shuntplan.check._clashes import Clash, clashes
from shuntplan.check._codes import broken
from shuntplan.check._replay import Replay
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import ALWAYS
from shuntplan.model.problems import Problem

_MOST_WARNINGS = 5


@dataclass(frozen=True)
class Excused:
    thawed: frozenset[str] = frozenset()  # blocks that the freeze does not bind
    at_risk: frozenset[str] = frozenset()  # they keep their past if parked, but may be unparked
    warnings: tuple[Problem, ...] = ()


def excused(case: Case) -> Excused:
    accepted, pins = case.accepted, case.pins
    if accepted is None or case.depot.layout:
        return Excused()
    today, routes = {then: name for name, then in accepted.names.items()}, accepted.routes()
    until = ALWAYS if pins.freeze_until is None else pins.freeze_until
    used = {name: [stay.place for stay in route] for name, route in routes.items()}
    thawed = {name for name, place in pins.actual.items() if used.get(name, [])[:1] != [place]}
    troubled = {pins.actual[name] for name in thawed}
    for name in pins.immobile:
        troubled |= {
            *used.get(name, ()),
            pins.park.get(name) or case.by_name[name].start_track or "",
        }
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
    replay = Replay(Case(case.name, case.depot, accepted.blocks, case.clock), accepted.plan, True)
    for name, stay in replay.stranded.items():
        if not replay.blocks[name].departure:
            message = f"It leaves out block {name}, which stands on {stay.place} and never departs."
            yield stay.place, Clash(broken("standing-unparked", message), ALWAYS, (name,))
    for place in replay.tracks:
        for clash in clashes(replay, place):
            by_ends = clash.problem.code in ("pass-through", "train-both-ends")
            if by_ends or replay.stranded.keys() & clash.blocks:
                yield place, clash
