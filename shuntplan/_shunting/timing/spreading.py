"""Sets the times of a plan's actions, once their order is fixed.

An action's slack is how much longer than its least time it could take before another must wait, or
a shift or opening ends. The least slack is made as large as it can be, and then the other small
ones. A long period is retimed a window at a time, from its start, as far as the budget goes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import floor

from shuntplan._shunting.rules.precedence import Confinement, Link, Precedence, Tether
from shuntplan._shunting.rules.states import play
from shuntplan._shunting.rules.time_constraints import OVERSTAY_SECONDS, PIN_SECONDS, overstays
from shuntplan._shunting.timing.programme import TimeProgramme
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action

# What a second is worth: of the first minute of slack and of the next two and two, and drawn out.
_SLACK_WORTH = ((60, 100.0), (120, 30.0), (120, 10.0))
_DRAWN_OUT = 1.0
_AMPLE_SLACK = sum(seconds for seconds, _ in _SLACK_WORTH)
_WINDOW = 1200  # actions in one programme, whose time grows faster than its size
_ACTIONS_PER_SECOND = 600  # of the time limit


def spread(case: Case, actions: Sequence[Action], deadline: Deadline) -> tuple[Action, ...]:
    """The same actions at other times. They stay valid, and none costs more for its length."""
    if not actions or (len(actions) > _WINDOW and deadline.passed()):
        return tuple(actions)
    schedule = _Schedule(case, actions)
    budget = case.settings.time_limit * _ACTIONS_PER_SECOND
    for window in _windows(actions):
        if window.start == 0 or (window.stop <= budget and not deadline.passed()):
            _Window(schedule, window).retime()
    return tuple(sorted(schedule.actions, key=lambda action: action.start))


def _windows(actions: Sequence[Action]) -> Iterator[range]:
    """Each ends at the longest lull in its second half."""
    first = 0
    while len(actions) - first > _WINDOW:
        cuts = range(first + _WINDOW // 2, first + _WINDOW)
        cut = max(cuts, key=lambda index: actions[index].start - actions[index - 1].start)
        yield range(first, cut)
        first = cut
    yield range(first, len(actions))


class _Schedule:
    """The times so far, and the constraints in which each action has a part."""

    def __init__(self, case: Case, actions: Sequence[Action]) -> None:
        precedence = Precedence(case, list(play(case, actions)))
        self.case, self.actions = case, list(actions)
        self.least = [step.least for step in precedence.played]
        self.links = defaultdict[int, list[Link]](list)
        self.tethers = defaultdict[int | None, list[Tether]](list)
        self.confinements = defaultdict[int, list[Confinement]](list)
        for link in (link for links in precedence.links for link in links):
            self.links[link.before].append(link)
            self.links[link.after].append(link)
        for tether in precedence.tethers():
            self.tethers[tether.before].append(tether)
            self.tethers[tether.after].append(tether)
        for confinement in precedence.confinements():
            self.confinements[confinement.action].append(confinement)
        self._opens = precedence.opens

    def is_fixed(self, action: Action) -> bool:
        until = self.case.pins.freeze_until
        frozen = until is not None and action.start < 60 * until
        return action.kind in ("arrive", "depart") or frozen or action.end > self.case.horizon[1]

    def start_range(self, action: Action) -> tuple[Second, Second]:
        pins, minute = self.case.pins, action.start // 60
        first, last = min(self._opens, action.start), max(self.case.horizon[1] - 1, action.start)
        pinned = [pin.block for pin in pins.moves if (pin.time, "move") == (minute, action.kind)]
        pinned += [pin.block for pin in pins.tasks if (pin.time, pin.task) == (minute, action.task)]
        if any(name in pinned for name in action.blocks):
            return max(first, 60 * minute), min(last, 60 * minute + PIN_SECONDS)
        return first, last

    def longest(self, index: int) -> int:
        """It costs no more than now, and outlasts its least time by no more than is allowed."""
        extra = self.actions[index].end - self.actions[index].start - self.least[index]
        unpaid = (overstays(extra) + 1) * OVERSTAY_SECONDS - 1
        return self.least[index] + max(extra, min(unpaid, 60 * self.case.settings.max_overstay))


class _Window:
    """The programme for some successive actions. Those that they touch keep their times."""

    def __init__(self, schedule: _Schedule, window: range) -> None:
        self._schedule, self._lp = schedule, TimeProgramme()
        self._zero = schedule.actions[window.start].start  # small numbers keep the solver exact
        self._free = [n for n in window if not schedule.is_fixed(schedule.actions[n])]
        self._least_slack = self._lp.moment(0)
        # An action's start, the moment from which it would hold others up, and its end. Only
        # a tether can draw an action out, so the others need no moment for their end.
        self._starts: dict[int, int] = {}
        self._dues: dict[int, int] = {}
        self._ends: dict[int, int] = {}
        self._terms: list[tuple[int, float]] = []
        self._tethers = dict.fromkeys(each for n in self._free for each in schedule.tethers[n])
        tethered = {tether.before for tether in self._tethers}
        for index in self._free:
            self._add_free(index, index in tethered)
        for link in dict.fromkeys(link for n in self._free for link in schedule.links[n]):
            self._add_link(link)
        for tether in self._tethers:
            self._add_tether(tether)

    def _add(self, index: int, first: Second, last: Second, shared: Sequence[int] = ()) -> None:
        lp, zero = self._lp, self._zero
        start = self._starts[index] = lp.moment(first - zero, last - zero)
        due = self._dues[index] = lp.moment()
        slacks = [(lp.moment(0, seconds), -worth) for seconds, worth in _SLACK_WORTH]
        lp.apart(start, due, self._schedule.least[index], margins=[*shared, *dict(slacks)])
        self._terms += [*slacks, (start, _DRAWN_OUT / (2 * _WINDOW))]  # sooner only breaks ties

    def _add_free(self, index: int, tethered: bool) -> None:
        lp, schedule, zero = self._lp, self._schedule, self._zero
        action, least = schedule.actions[index], schedule.least[index]
        self._add(index, *schedule.start_range(action), [self._least_slack])
        start, due, last = self._starts[index], self._dues[index], schedule.case.horizon[1]
        for _, opening, enters, clears in schedule.confinements[index]:
            # An action that takes no time is still inside a closure that starts with it.
            latest = max(action.start, opening.end - enters - 1)
            lp.narrow(start, min(action.start, opening.start - enters) - zero, latest - zero)
            if clears is None:
                last = min(last, max(action.end, opening.end))
            else:
                lp.narrow(due, last=max(action.start, opening.end - clears) + least - zero)
        lp.narrow(due, last=last - zero)
        if tethered:
            end = self._ends[index] = lp.moment(last=last - zero)
            lp.apart(start, end, least, schedule.longest(index))
            self._terms += [(end, _DRAWN_OUT), (start, -_DRAWN_OUT)]

    def _touch(self, index: int) -> None:
        if index not in self._starts:
            action = self._schedule.actions[index]
            self._add(index, action.start, action.start)
            self._ends[index] = self._lp.moment(action.end - self._zero, action.end - self._zero)

    def _add_link(self, link: Link) -> None:
        self._touch(link.before)
        self._touch(link.after)
        self._lp.apart(self._dues[link.before], self._starts[link.after], link.lag)
        if link.before in self._ends and not link.nominal:
            self._lp.apart(self._ends[link.before], self._starts[link.after], link.lag)

    def _add_tether(self, tether: Tether) -> None:
        before, after, actions = tether.before, tether.after, self._schedule.actions
        if before is not None and after is not None:
            self._touch(before)
            self._touch(after)
            most = max(tether.most, actions[after].start - actions[before].end)
            self._lp.apart(self._ends[before], self._starts[after], most=most)
        elif before is not None:
            self._lp.narrow(self._ends[before], first=actions[before].end - self._zero)
        elif after is not None:
            self._lp.narrow(self._starts[after], last=actions[after].start - self._zero)

    def retime(self) -> None:
        if not self._free:
            return
        least = floor(self._solve([(self._least_slack, -1.0)])[self._least_slack] + 1e-6)
        self._lp.narrow(self._least_slack, least, least)
        values = [round(value) for value in self._solve(self._terms)]
        self._round_starts(values, least)
        actions = self._schedule.actions
        starts = {index: values[start] + self._zero for index, start in self._starts.items()}
        ends = {index: starts[index] + self._schedule.least[index] for index in self._free}
        for before, after, _, most in self._tethers:
            if before is not None and before in ends:
                needed = actions[before].end if after is None else starts[after] - most
                allowed = values[self._ends[before]] + self._zero
                ends[before] = max(ends[before], min(needed, allowed))
        for index, end in ends.items():
            actions[index] = replace(actions[index], start=starts[index], end=end)

    def _round_starts(self, values: list[int], least_slack: int) -> None:
        """A whole minute is easy to read: it is worth half of a slack, but none of the least."""
        for index, start in self._starts.items():
            due, least = self._dues[index], self._schedule.least[index]
            slack = values[due] - values[start] - least
            kept = max(least_slack, min(slack, _AMPLE_SLACK) // 2)
            self._lp.apart(start, due, least + min(slack, kept))
        for start in (self._starts[index] for index in self._free):
            past = (values[start] + self._zero) % 60
            for change in sorted((-past, 60 - past), key=abs):
                if self._lp.shift(values, start, values[start] + change):
                    break

    def _solve(self, terms: list[tuple[int, float]]) -> list[float]:
        values = self._lp.minimise(terms)
        if values is None:
            name = self._schedule.case.name
            raise RuntimeError(f"The times of a plan for {name} contradict its order.")
        return values
