"""The blocks of a shunting case whose past cannot be as accepted, so that no freeze binds them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from shuntplan.check import check_past
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Action
from shuntplan.model.spots import Spot, Spots, listed
from shuntplan.model.timetable import Block, Event


def check_freeze(case: Case, spots: Spots) -> None:
    for fault in check_past(case):
        message = f"The frozen past of the accepted plan no longer holds. {fault.problem.message}"
        hint = "Undo that, or set freeze_until earlier."
        spots["freeze_until", None].error("freeze-cannot-hold", message, hint)


def with_thawed(case: Case, spot: Spot) -> Case:
    until, accepted = case.pins.freeze_until, case.accepted
    if until is None or accepted is None or case.depot.layout is None:
        return case
    past = [action for action in accepted.actions() if action.start < 60 * until]
    changed = dict(_changed(case, accepted, until))
    for name, place in case.pins.actual.items():
        if not _goes_first_to(case, accepted, name, place):
            changed[name] = f"really went to {place}"
    thawed = _with_companions(case, set(changed), past)
    if thawed:
        reasons = listed((f"block {name} {reason}" for name, reason in changed.items()), 4)
        message = (
            f"The freeze does not hold for {listed(thawed)}: {reasons}. "
            "Their actions before it are planned anew."
        )
        spot.warn("freeze-thawed", message, "Pin what really happened with actual and moves.")
    return replace(case, pins=replace(case.pins, thawed=thawed))


def _changed(case: Case, accepted: Accepted, until: Minute) -> Iterator[tuple[str, str]]:
    today = {then: name for name, then in accepted.names.items()}
    for block in case.blocks:
        old = accepted.by_name.get(accepted.names.get(block.name, ""))
        if old is None:
            if block.start < until:
                yield block.name, "is new"
            continue
        row = accepted.plan.departures.get(old.name, old.name)
        then, now = accepted.by_name[row], case.by_name.get(today.get(row, ""))
        if min(block.start, old.start) < until and _start(block) != _start(old):
            yield block.name, "has another arrival, start or size"
        elif min(then.end, (now or then).end) < until and not (
            now and _call(now.departure) == _call(then.departure)
        ):
            yield block.name, "has another departure"
    for action in accepted.plan.actions:
        if action.start < 60 * until and not all(name in today for name in action.blocks):
            for name in filter(None, map(today.get, action.blocks)):
                yield name, "ran with a block that is gone"


def _start(block: Block) -> tuple[object, ...]:
    return _call(block.arrival), block.start_track, block.start_train, block.type, block.size


def _call(event: Event | None) -> tuple[object, ...] | None:
    return (event.at, event.platform, event.train, event.position, event.end) if event else None


def _goes_first_to(case: Case, accepted: Accepted, name: str, place: str) -> bool:
    """Whether the accepted plan takes the block there before it settles on another track."""
    old = accepted.by_name.get(accepted.names.get(name, ""))
    if old is None or old.start_track:
        return old is None or old.start_track == place
    own = [action for action in accepted.plan.actions if old.name in action.blocks]
    for before, action in pairwise(own):
        runs_on = action.kind in ("move", "reverse") and action.start == before.end
        if not runs_on and before.target in case.depot.tracks:
            return False
        if action.target == place:
            return True
    return False


def _with_companions(case: Case, seeds: set[str], past: Sequence[Action]) -> tuple[str, ...]:
    """Adds every block that has been in one consist with them."""
    groups = [action.blocks for action in past]
    groups += [
        tuple(block.name for block in blocks)
        for train, blocks in case.trains.items()
        if train.direction == "in" and blocks[0].start < (case.pins.freeze_until or 0)
    ]
    companions: defaultdict[str, set[str]] = defaultdict(set)
    for group in groups:
        for name in group:
            companions[name].update(group)
    found, waiting = set(seeds), list(seeds)
    while waiting:
        waiting += (new := companions[waiting.pop()] - found)
        found |= new
    return tuple(name for name in case.by_name if name in found)
