"""The yard at one moment of a plan, from which a mended plan or the next period goes on."""

from collections.abc import Iterable
from dataclasses import replace

from shuntplan._shunting.rules.crew import rested
from shuntplan._shunting.rules.durations import layout_of, passages
from shuntplan._shunting.rules.positions import clearances
from shuntplan._shunting.rules.states import driver_of, play, state_after
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action
from shuntplan.model.snapshot import Snapshot


def snapshot_at(case: Case, actions: Iterable[Action], at: Second) -> Snapshot:
    """After the actions that start before `at` or clear their way, and the sightings up to then."""
    past = [action for action in actions if action.start < at or action in case.pins.clearing]
    played, state = list(play(case, past)), state_after(case, past, at)
    clearance = clearances(case, played, at)
    standing = {name: replace(s, clearance=clearance[name]) for name, s in state.standing.items()}
    begun = [*(case.carried.recent if case.carried else ())]
    begun += (
        replace(s.action, blocks=s.consist) if s.action.kind == "split" else s.action
        for s in played
    )
    last_jobs = {driver_of(case, action): action for action in begun}
    recent = tuple(
        action
        for action in begun
        if _holds_until(case, action) > at
        or (action.driver and last_jobs.get(action.driver) is action)
    )
    return Snapshot(at, state.rows, standing, recent, rested(case, played, at))


def _holds_until(case: Case, action: Action) -> Second:
    held = passages(layout_of(case), action.route) if action.route else ()
    return max([action.end, *(action.start + (passage.clears or 0) for passage in held)])
