"""The accepted plan as its sheets told it, and the actions that differ from it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from shuntplan._reports.shunting.instructions import (
    Instruction,
    Words,
    doer,
    duration,
    instructions_of,
    plain,
    words_of,
)
from shuntplan._reports.views.changes import Difference, renumbered
from shuntplan._reports.views.nights import dated_time
from shuntplan._reports.views.report import PlanReport
from shuntplan._shunting.rules.crew import breaks
from shuntplan._shunting.rules.positions import stopping_points
from shuntplan._shunting.rules.states import Played, play
from shuntplan._shunting.rules.wording import moment
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted, Case, Pins
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action, Consist
from shuntplan.model.problems import InputError

# The checker's codes after which a plan no longer says where each block is.
_UNPLAYABLE = (
    *("unknown-block", "unknown-place", "wrong-place", "not-a-consist", "not-in-yard"),
    *("bad-route", "task-unknown"),
)


class Issued:
    """By today's names. It has no jobs, breaks or stops if it no longer plays in this depot."""

    def __init__(self, case: Case, accepted: Accepted) -> None:
        self._case, self.actions = case, accepted.actions()
        self.renumbered = renumbered(case, accepted)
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


def changed_actions(
    report: PlanReport, issued: Issued, jobs: Sequence[Instruction]
) -> list[Difference]:
    """In order of time. Arrivals and departures are the timetable's."""

    def told(action: Action, words: Words) -> str:
        how = f"{doer(action)}, {duration(action.end - action.start)}"
        return f"{_moment(report.case, action.start)} {plain(words, report.units)} ({how})"

    words = {job.action: job.words for job in jobs}
    pairs = _pairs(issued, report.plan.actions)
    return [
        Difference(
            "+".join(next(filter(None, (before, after))).blocks),
            told(before, issued.words(before)) if before else "none",
            told(after, words[after]) if after else "none",
        )
        for before, after in sorted(pairs, key=lambda pair: min(a.start for a in pair if a))
    ]


def _moment(case: Case, time: Second) -> str:
    if case.clock.kind != "hours":
        return moment(case, time)
    return dated_time(case.clock, time // 60) + (f":{time % 60:02}" if time % 60 else "")


def _pairs(issued: Issued, actions: Sequence[Action]) -> Iterator[tuple[Action | None, ...]]:
    """Two actions are one if they do the same to the same blocks, whenever and by whomever."""
    alike: dict[Hashable, tuple[list[Action], list[Action]]] = defaultdict(lambda: ([], []))
    kept = set(map(_sorted, issued.actions)) & set(map(_sorted, actions))
    for side, own in enumerate((issued.actions, actions)):
        for action in own:
            same = _sorted(action) in kept and issued.renumbered.keys().isdisjoint(action.blocks)
            if action.kind not in ("arrive", "depart") and not same:
                where = action.task or (action.place, action.target)
                alike[action.kind, frozenset(action.blocks), where][side].append(action)
    for before, after in alike.values():
        yield from zip_longest(before, after)


def _sorted(action: Action) -> Action:
    return replace(action, blocks=tuple(sorted(action.blocks)))
