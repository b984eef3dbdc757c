"""Sets the times of a plan's actions, once their order is fixed.

An action's slack is how much longer than its least time it could take before another must wait, or
a shift or opening ends. The least slack is made as large as it can be, and then the other small
ones. Against an accepted plan, keeping its times comes first.
"""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from math import floor

from shuntplan._shunting.rules.calendar import Spell
from shuntplan._shunting.rules.cost import OVERSTAY_SECONDS
from shuntplan._shunting.rules.pauses import successions
from shuntplan._shunting.rules.precedence import links_of
from shuntplan._shunting.rules.states import play
from shuntplan._shunting.timing.margins import time_limits, walks
from shuntplan._shunting.timing.programme import TimeProgramme
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action

# What a second is worth: of slack up to each length, of an action drawn out, off an accepted time.
_SLACK_WORTH = ((60, 100.0), (180, 30.0), (300, 10.0))
_DRAWN_OUT, _RETIMED = 1.0, 100_000.0
_AMPLE_SLACK = _SLACK_WORTH[-1][0]

Term = tuple[int, float]  # a moment and its weight


def spread(case: Case, actions: Sequence[Action]) -> tuple[Action, ...]:
    """The same actions at other times. They stay valid, and none costs more for its length."""
    if not actions:
        return ()
    schedule = _Schedule(case, actions)
    if case.accepted is None:
        schedule.raise_least_slack()
    return schedule.settle()


class _Schedule:
    def __init__(self, case: Case, actions: Sequence[Action]) -> None:
        self._case, self._played = case, list(play(case, actions))
        self._zero = case.horizon[0]  # small numbers keep the solver exact
        self._lp = lp = TimeProgramme()
        self._least_slack = lp.moment(0, 0)
        # For each action: its start, its end, and the moment from which it would hold others up.
        self._starts: list[int] = []
        self._ends: list[int] = []
        self._dues: list[int] = []
        for step, limits in zip(self._played, time_limits(case, self._played), strict=True):
            self._add(step.action, step.least, limits)
        for links in links_of(case, self._played):
            for link in links:
                lp.apart(self._dues[link.before], self._starts[link.after], link.lag)
        for before, after, seconds in walks(case, self._played):
            lp.apart(self._ends[before], self._starts[after], seconds)
        self._keep_going()

    def _add(self, action: Action, least: int, limits: Spell) -> None:
        lp, zero, (first, last) = self._lp, self._zero, limits
        earliest, latest = self._start_range(action)
        # An action that takes no time is still inside a closure that starts with it.
        latest = min(latest, max(action.start, last - 1))
        start, end = lp.moment(max(first, earliest) - zero, latest - zero), lp.moment()
        due = lp.moment(last=last - zero)
        paid = (action.end - action.start - least) // OVERSTAY_SECONDS
        lp.apart(start, end, least, least + (paid + 1) * OVERSTAY_SECONDS - 1)
        lp.apart(end, due, 0)
        if self._is_fixed(action):
            lp.fix(end, action.end - zero)
        else:
            lp.apart(start, due, least, margin=self._least_slack)
        self._starts.append(start)
        self._ends.append(end)
        self._dues.append(due)

    def _is_fixed(self, action: Action) -> bool:
        until = self._case.pins.freeze_until
        return action.kind in ("arrive", "depart") or (
            until is not None and action.start < 60 * until
        )

    def _start_range(self, action: Action) -> tuple[Second, Second]:
        pins, minute = self._case.pins, action.start // 60
        if self._is_fixed(action):
            return action.start, action.start
        pinned = [pin.block for pin in pins.moves if (pin.time, "move") == (minute, action.kind)]
        pinned += [pin.block for pin in pins.tasks if (pin.time, pin.task) == (minute, action.task)]
        if any(name in pinned for name in action.blocks):
            return 60 * minute, 60 * minute + 59
        first, last = self._case.horizon
        return first if pins.freeze_until is None else 60 * pins.freeze_until, last

    def _keep_going(self) -> None:
        """No new pause where parking is forbidden, or where it would change what a pin means."""
        case, pins = self._case, self._case.pins
        pinned = {*pins.park, *pins.actual, *pins.immobile, *(move.block for move in pins.moves)}
        for each in successions(case, self._played, pinned):
            if each.before is None or each.after is None:
                continue
            end, start = self._ends[each.before], self._starts[each.after]
            if each.start >= each.end:
                self._lp.apart(end, start, most=0)
            elif each.place in case.depot.platforms:  # a window or a night, which stays as it is
                self._lp.fix(end, each.start - self._zero)
                self._lp.fix(start, each.end - self._zero)

    def raise_least_slack(self) -> None:
        self._lp.confine(self._least_slack, 0, self._case.horizon[1] - self._zero)
        values = self._solve([(self._least_slack, -1.0)])
        self._lp.fix(self._least_slack, floor(values[self._least_slack] + 1e-6))

    def settle(self) -> tuple[Action, ...]:
        terms, accepted = list(self._slacks()), dict(self._accepted_times())
        for moment, time in accepted.items():
            terms += self._near(moment, time, _RETIMED)
        times = self._times(terms)
        for moment in (moment for moment, time in accepted.items() if times[moment] == time):
            self._lp.fix(moment, times[moment] - self._zero)
        self._round_starts(times)
        times = self._times(terms)
        retimed = (
            replace(step.action, start=times[start], end=times[end])
            for step, start, end in zip(self._played, self._starts, self._ends, strict=True)
        )
        return tuple(sorted(retimed, key=lambda action: action.start))

    def _round_starts(self, times: list[Second]) -> None:
        """A whole minute is easy to read: it is worth half of a slack, but none of the least."""
        lp, zero = self._lp, self._zero
        for step, start, due in zip(self._played, self._starts, self._dues, strict=True):
            slack = times[due] - times[start] - step.least
            kept = max(times[self._least_slack] - zero, min(slack, _AMPLE_SLACK) // 2)
            lp.apart(start, due, step.least + min(slack, kept))
        values: list[float] = [time - zero for time in times]
        for start in self._starts:
            past = (int(values[start]) + zero) % 60
            for change in sorted((-past, 60 - past), key=abs):
                if lp.shift(values, start, int(values[start]) + change):
                    break

    def _times(self, terms: list[Term]) -> list[Second]:
        return [self._zero + round(value) for value in self._solve(terms)]

    def _solve(self, terms: list[Term]) -> list[float]:
        values = self._lp.minimise(terms)
        if values is None:
            raise RuntimeError(f"The times of a plan for {self._case.name} contradict its order.")
        return values

    def _slacks(self) -> Iterator[Term]:
        sooner = _DRAWN_OUT / (2 * len(self._played))  # only breaks ties
        moments = zip(self._played, self._starts, self._ends, self._dues, strict=True)
        for step, start, end, due in moments:
            yield from ((end, _DRAWN_OUT), (start, sooner - _DRAWN_OUT))
            for seconds, worth in _SLACK_WORTH:
                counted = self._lp.moment()  # the sooner of `due` and having so much slack
                self._lp.apart(counted, due, 0)
                self._lp.apart(start, counted, most=step.least + seconds)
                yield from ((counted, -worth), (start, worth))

    def _accepted_times(self) -> Iterator[tuple[int, Second]]:
        accepted: dict[Hashable, deque[Action]] = defaultdict(deque)
        for action in self._case.accepted.actions() if self._case.accepted else ():
            accepted[_identity(action)].append(action)
        for step, start, end in zip(self._played, self._starts, self._ends, strict=True):
            if twins := accepted[_identity(step.action)]:
                twin = twins.popleft()
                yield from ((start, twin.start), (end, twin.end))

    def _near(self, moment: int, time: Second, weight: float) -> list[Term]:
        """The distance between the two is twice the later, less each of them."""
        later = self._lp.moment(time - self._zero)
        self._lp.apart(moment, later, 0)
        return [(later, 2 * weight), (moment, -weight)]


def _identity(action: Action) -> Hashable:
    return action.kind, frozenset(action.blocks), action.place, action.target, action.task
