"""The plan in force, as the sheets that people hold tell it."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace

from shuntplan._reports.shunting.instructions import Instruction, Words, instructions_of, words_of
from shuntplan._shunting.rules.crew import breaks
from shuntplan._shunting.rules.positions import stopping_points
from shuntplan._shunting.rules.states import Played, play
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted, Case, Pins
from shuntplan.model.plan import Action, Consist
from shuntplan.model.problems import InputError

# The checker's codes after which a plan no longer says where each block is.
_UNPLAYABLE = (
    *("unknown-block", "unknown-place", "wrong-place", "not-a-consist", "not-in-yard"),
    *("bad-route", "task-unknown"),
)


class Issued:
    """By today's names. It has no jobs, breaks or stops if it no longer plays in this depot.

    `renumbered` has the blocks that were another unit.
    """

    def __init__(self, case: Case, accepted: Accepted, renumbered: Mapping[str, str]) -> None:
        self._case, self.renumbered = case, renumbered
        self._today = {then: now for now, then in accepted.names.items()}
        then, played = _replayed(case, accepted)
        self._jobs: dict[Hashable, list[Instruction]] = defaultdict(list)
        for job in instructions_of(then, accepted.plan, played) if played else ():
            blocks = self._renamed(job.action.blocks)
            self._jobs[_work(replace(job.action, blocks=blocks))].append(job)
        self.breaks = breaks(then, played) if played else []
        stops = stopping_points(then, played) if played else ()
        self.stops = [replace(stop, consist=self._renamed(stop.consist)) for stop in stops]

    def job(self, action: Action) -> Instruction | None:
        """The nearest in time that is the same work by the same hands."""
        alike = self._jobs.get(_work(action), ())
        return min(alike, key=lambda job: abs(job.action.start - action.start), default=None)

    def words(self, action: Action) -> Words:
        """Of one of its actions, with the numbers that the units had then."""
        job = self.job(action)
        words = job.words if job else words_of(self._case, action)
        return tuple(
            part if isinstance(part, str) else self._numbers(self._renamed(part) if job else part)
            for part in words
        )

    def _renamed(self, names: Consist) -> Consist:
        return tuple(self._today.get(name, name) for name in names)

    def _numbers(self, names: Consist) -> Consist:
        return tuple(self.renumbered.get(name, name) for name in names)


def _replayed(case: Case, accepted: Accepted) -> tuple[Case, list[Played]]:
    """With the timetable that it was made for."""
    names = {block.name: block.name for block in accepted.blocks}
    seen = max((sighting.at // 60 for sighting in accepted.sightings), default=None)
    pins = Pins(freeze_until=seen, horizon=case.pins.horizon)
    try:
        then = replace(
            case, blocks=accepted.blocks, pins=pins, accepted=replace(accepted, names=names)
        )
    except InputError:
        return case, []
    if any(problem.code in _UNPLAYABLE for problem in check_actions(then, accepted.plan.actions)):
        return case, []
    return then, list(play(then, accepted.plan.actions))


def _work(action: Action) -> Hashable:
    what = action.kind, frozenset(action.blocks), action.place, action.route, action.task
    return what, action.driver, action.facility
