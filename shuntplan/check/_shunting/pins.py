"""What the override file demands of a shunting plan: its pins, and its frozen past."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from shuntplan.check._shunting.record import ReplayRecord, Visit
from shuntplan.model.case import PinnedMove, PinnedTask
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action


def check_pinned_actions(record: ReplayRecord) -> None:
    """A block that has failed is bound by no pin that needs a move."""
    case, pins = record.case, record.case.pins
    for name in (*pins.park, *pins.actual, *(move.block for move in pins.moves)):
        if name not in record.visits and name not in record.left_out:
            message = f"Block {name} is pinned, but unparked."
            record.report("pin-unparked", 60 * case.by_name[name].start, message)
    for code, places in (("pin-park", pins.park), ("pin-actual", pins.actual)):
        for name, place in places.items():
            if visits := record.visits.get(name):
                stop = _stop(record, visits, place)
                if stop.place != place and _is_decided(record, stop) and name not in pins.failed:
                    message = f"Block {name} is pinned to {place}, but goes first to {stop.place}."
                    record.report(code, stop.start, message)
    for move in pins.moves:
        if move.block not in pins.failed:
            _check_move(record, move)
    for name in pins.immobile:
        _check_immobile(record, name)
    tasks: defaultdict[tuple[str, str], list[Action]] = defaultdict(list)
    for action in (action for action in record.actions if action.kind == "task"):
        tasks["+".join(action.blocks), action.task].append(action)
    for pin in pins.tasks:
        _check_task(record, pin, tasks[pin.block, pin.task])


def _is_decided(record: ReplayRecord, stop: Visit) -> bool:
    """At the end of a frozen past, a block may still be on its way."""
    return not record.only_past or (stop.settled and stop.place in record.case.depot.tracks)


def _stop(record: ReplayRecord, visits: Sequence[Visit], wanted: str | None) -> Visit:
    """The first visit to `wanted`, or the one to another track where the block settles before."""
    tracks = record.case.depot.tracks
    stops = (v for v in visits if v.place == wanted or (v.settled and v.place in tracks))
    return next(stops, visits[-1])


def _check_move(record: ReplayRecord, pin: PinnedMove) -> None:
    visits = record.visits.get(pin.block, [])
    starts = [n for n in range(1, len(visits)) if visits[n].start // 60 == pin.time]
    stops = [_stop(record, visits[n:], pin.to) for n in starts]
    kept = (pin.to in (None, stop.place) or not _is_decided(record, stop) for stop in stops)
    if visits and not any(kept):
        pinned = f"move{f' to {pin.to}' if pin.to else ''} at {record.case.clock.text(pin.time)}"
        instead = f"goes to {stops[0].place}" if stops else "does not"
        message = f"Block {pin.block} is pinned to {pinned}, but {instead}."
        record.report("pin-move", 60 * pin.time, message)


def _check_immobile(record: ReplayRecord, name: str) -> None:
    """From its first place it may only be driven straight to its departure."""
    pins, visits = record.case.pins, record.visits.get(name)
    if not visits:
        return
    stop = _stop(record, visits, pins.actual.get(name, pins.park.get(name)))
    later = visits[visits.index(stop) + 1 :]
    until = pins.freeze_until
    if until is not None and name not in pins.thawed:  # what has happened cannot be undone
        later = [visit for visit in later if visit.start >= 60 * until]
    tracks = record.case.depot.tracks
    if elsewhere := next((v for v in later if v.settled and v.place in tracks), None):
        message = f"Block {name} is immobile on {stop.place}, but is moved to {elsewhere.place}."
        record.report("pin-immobile", elsewhere.start, message)


def _check_task(record: ReplayRecord, pin: PinnedTask, done: Sequence[Action]) -> None:
    case = record.case
    if not (done or pin.skip or pin.block in case.pins.failed) and pin.block in record.visits:
        message = f"The task {pin.task} of block {pin.block} is pinned, but left undone."
        due = case.horizon[1] if pin.time is None else 60 * pin.time
        record.report("pin-task", due, message)
    for action in done:
        if pin.skip:
            record.refuse("pin-task", action, "is pinned to be left out")
        if pin.time not in (None, action.start // 60):
            record.refuse("pin-task", action, f"is pinned to {case.clock.text(pin.time or 0)}")
        if pin.facility not in (None, action.facility):
            record.refuse("pin-task", action, f"is pinned to {pin.facility}")


def check_frozen_actions(record: ReplayRecord) -> None:
    case = record.case
    if case.pins.freeze_until is None:
        return
    until = 60 * case.pins.freeze_until
    frozen = f"The plan is frozen until {case.clock.text(case.pins.freeze_until)}"
    if case.accepted is None:
        record.report("freeze-no-plan", until, f"{frozen}, but no plan has been accepted.")
        return
    made = Counter(_so_far(action, until) for action in filter(record.is_frozen, record.actions))
    kept = Counter(_so_far(action, until) for action in case.frozen_actions)
    for action in kept - made:
        message = f"{frozen}, but the accepted {record.told(action)} is changed or missing."
        record.report("freeze-dropped", action.start, message)
    changed = {(action.start, action.kind, action.blocks) for action in kept - made}
    for action in made - kept:
        if (action.start, action.kind, action.blocks) not in changed:
            message = f"{frozen}, but the {record.told(action)} is not in the accepted plan."
            record.report("freeze-added", action.start, message)


def _so_far(action: Action, until: Second) -> Action:
    """What is known of an action at `until`: one that is still running has no end yet."""
    return replace(action, end=min(action.end, until), blocks=tuple(sorted(action.blocks)))
