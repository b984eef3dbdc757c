"""`freeze_until`: what has already happened is as accepted."""

from collections.abc import Iterator

from shuntplan.check._codes import broken
from shuntplan.check._excused import excused
from shuntplan.check._replay import Replay
from shuntplan.model.plan import Stay
from shuntplan.model.problems import Problem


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
        now, then = (
            replay.routes.get(name, []),
            None if name in excuses.thawed else before.get(name),
        )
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
    """Block -> the block whose departure it has already left with."""
    return {
        name: owner
        for name, owner in _accepted_departures(replay).items()
        if replay.is_frozen(replay.case.by_name[owner].end)
    }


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
