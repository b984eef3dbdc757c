"""The time constraints, laid over the order of a valid plan: its links, tethers and openings.

Any times that keep them all are valid too, and leave every action the yard that it has now.
Actions are named by their indices.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from heapq import heappop, heappush
from itertools import groupby, pairwise, product
from typing import Literal, NamedTuple

from shuntplan._shunting.rules import calendar, crew
from shuntplan._shunting.rules.calendar import Spell
from shuntplan._shunting.rules.durations import (
    layout_of,
    passages,
    start_up_seconds,
    train_passages,
)
from shuntplan._shunting.rules.pauses import limited_stays, platform_nights, successions
from shuntplan._shunting.rules.states import (
    OTHER_END,
    Played,
    driver_of,
    first_state,
    line_end,
    route_ends,
)
from shuntplan._shunting.rules.time_constraints import (
    COLD_MARGIN,
    back_from_break,
    break_due,
    cooling_seconds,
)
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Second
from shuntplan.model.plan import Action, Consist, End

Resource = Literal["block", "driver", "route", "facility"]  # a `route` is any place or junction

_EVER: Spell = 60 * ALWAYS, 60 * FOREVER


class Link(NamedTuple):
    """Action `after` starts at least `lag` seconds after `before` ends.

    Where moves follow each other, the lag may be negative, and `before` may be the later row.
    """

    before: int
    after: int
    why: Resource
    name: str  # of the block, driver, place, junction or facility
    lag: int = 0
    nominal: bool = False  # it counts from where `before` would end in its least time


class Tether(NamedTuple):
    """Action `after` starts at most `most` seconds after `before` ends.

    Where one is None, the other keeps to its present time: it starts no later, or ends no sooner.
    """

    before: int | None
    after: int | None
    why: Literal["idle", "stay", "warm"]
    most: int = 0


@dataclass(frozen=True)
class Opening:
    """A shift, opening hours, or the time between closures and passing trains."""

    why: Resource | Literal["break", "stay"]
    name: str
    start: Second
    end: Second


class Confinement(NamedTuple):
    """The part of an action that lies in an opening, given as in a `Passage`."""

    action: int
    opening: Opening
    enters: int = 0
    clears: int | None = None


class _Claim(NamedTuple):
    since: Second
    action: int
    enters: int
    clears: int | None


class _BreakBetween(NamedTuple):
    driver: str
    before: crew.DutyJob | None  # in the same stretch of the shift
    after: crew.DutyJob | None
    stretch: Spell
    window: Spell
    seconds: int


class _CabEntry(NamedTuple):
    """A driver's job on a consist that can be cold."""

    action: int
    consist: Consist
    befores: list[int]  # the last arrival or driver's job of each of its blocks
    cooling: int  # seconds after those, from which it is cold
    cold: bool


class Precedence:
    def __init__(self, case: Case, played: Sequence[Played]) -> None:
        self._case, self._layout, self.played = case, layout_of(case), played
        self._actions = [step.action for step in played]
        calls = (
            call for b in case.blocks for call in (("arrive", b.arrival), ("depart", b.departure))
        )
        self._line_ends = {
            (kind, e.at, e.platform, e.train): line_end(self._layout, e) for kind, e in calls if e
        }

    @cached_property
    def links(self) -> list[list[Link]]:
        """For each action, those to what it waits for directly."""
        found: list[dict[tuple[int, bool], Link]] = [{} for _ in self.played]
        kinds = (self._block_links, self._route_links, self._driver_links, self._facility_links)
        for link in (link for kind in (*kinds, self._protection, self._cold) for link in kind()):
            # The frozen past may have managed with less.
            room = self._actions[link.after].start - self._end(link.before, link.nominal)
            link = link._replace(lag=room) if room < link.lag else link
            known = found[link.after].setdefault((link.before, link.nominal), link)
            if link.lag > known.lag:
                found[link.after][link.before, link.nominal] = link
        return [list(each.values()) for each in found]

    def propagate(self, update: Callable[[int], bool]) -> None:
        """Calls `update` for each action, and again if it has changed one that this waits for."""
        followers = defaultdict(list)
        for link in (link for links in self.links for link in links):
            followers[link.before].append(link.after)
        queue, waiting = list(range(len(self.played))), set(range(len(self.played)))
        while queue:
            waiting.remove(index := heappop(queue))
            for after in followers[index] if update(index) else ():
                if after not in waiting:
                    waiting.add(after)
                    heappush(queue, after)

    def departure_slacks(self) -> dict[int, int]:
        """The seconds by which other trains can be late, and each departure still on time.

        A departure that waits for no other train is left out.
        """
        ends: dict[int, Second] = {}  # the soonest, counting only what follows from some train
        slacks = {}

        def update(index: int) -> bool:
            action, known = self._actions[index], ends.get(index)
            ready = [
                ends[each.before] + each.lag for each in self.links[index] if each.before in ends
            ]
            if action.kind in ("arrive", "depart"):
                ends[index] = action.start
                if ready and action.kind == "depart":
                    slacks[index] = action.start - max(ready)
            elif ready:
                ends[index] = max(ready) + self.played[index].least
            return ends.get(index) != known

        self.propagate(update)
        return slacks

    def _end(self, index: int, nominal: bool) -> Second:
        action = self._actions[index]
        return action.start + self.played[index].least if nominal else action.end

    def _block_links(self) -> Iterator[Link]:
        """They also keep a block's tasks in their order."""
        last: dict[str, int] = {}
        for index, step in enumerate(self.played):
            yield from (Link(last[n], index, "block", n) for n in step.held if n in last)
            last.update(dict.fromkeys(step.held, index))

    @cached_property
    def _holds(self) -> dict[str, list[_Claim]]:
        """Of each place and junction, in order of time."""
        holds, of_route = defaultdict(list), cache(partial(passages, self._layout))
        for index, action in enumerate(self._actions):
            held = of_route(action.route) if action.route else []
            if action.kind in ("arrive", "depart"):
                held = train_passages(self._layout, action.place, self._line_end(action))
            for part, enters, clears in held:
                holds[part].append(_Claim(action.start + enters, index, enters, clears))
        return {part: sorted(each) for part, each in holds.items()}

    def _line_end(self, action: Action) -> End:
        return self._line_ends.get((action.kind, action.start, action.place, action.train), "A")

    def _route_links(self) -> Iterator[Link]:
        """A hold may outlast its move, and then binds only the moves of other blocks."""
        for part, holds in self._holds.items():
            pending: list[_Claim] = []
            for hold in holds:
                own, blocks = [hold], set(self._actions[hold.action].blocks)
                for other in pending:
                    if blocks.isdisjoint(self._actions[other.action].blocks):
                        yield self._after_hold(other, hold, part)
                    elif other.clears is not None:
                        own.append(other)
                pending = own

    def _after_hold(self, hold: _Claim, then: _Claim, part: str) -> Link:
        if hold.clears is None:
            return Link(hold.action, then.action, "route", part, -then.enters)
        lag = hold.clears - self.played[hold.action].least - then.enters
        return Link(hold.action, then.action, "route", part, lag, nominal=True)

    def _facility_links(self) -> Iterator[Link]:
        working = defaultdict[str, list[int]](list)
        for index, action in enumerate(self._actions):
            if action.kind == "task":
                tasks = working[action.facility]
                if len(tasks) == self._layout.facilities[action.facility].at_once:
                    tasks.remove(before := min(tasks, key=lambda task: self._actions[task].end))
                    yield Link(before, index, "facility", action.facility)
                tasks.append(index)

    def _protection(self) -> Iterator[Link]:
        """On a protected facility's track, spells of its tasks and of shunting take turns."""
        protected = {name: f for name, f in self._layout.facilities.items() if f.protected}
        holds = {t: list(self._holds.get(t, ())) for f in protected.values() for t in f.tracks}
        for index, action in enumerate(self._actions):
            shunts = action.kind in ("reverse", "split", "couple")
            if action.place in holds and (shunts or action.facility in protected):
                holds[action.place].append(_Claim(action.start, index, 0, None))
        for track, each in holds.items():
            turns = groupby(sorted(each), lambda hold: self._actions[hold.action].kind == "task")
            for earlier, later in pairwise(list(turn) for _, turn in turns):
                for one, other in product(earlier, later):
                    yield self._after_hold(one, other, track)
                    if one.enters == self.played[one.action].least:  # an instant counts as a second
                        instant = one._replace(clears=one.enters + 1)
                        yield self._after_hold(instant, other, track)

    @cached_property
    def _duties(self) -> dict[str, list[crew.DutyJob]]:
        return crew.duties(self._case, self.played)

    def _driver_links(self) -> Iterator[Link]:
        for driver, duty in self._duties.items():
            for last, this in pairwise(duty):
                yield Link(last.index, this.index, "driver", driver, this.walk + this.start_up)
        for driver, before, after, _, _, seconds in self._breaks:
            if before and after:
                seconds += after.walk + after.start_up
                yield Link(before.index, after.index, "driver", driver, seconds)

    @cached_property
    def _breaks(self) -> list[_BreakBetween]:
        found = []
        for driver, start, end, _ in crew.breaks(self._case, self.played):
            windows = calendar.break_windows(self._case, self._case.roster[driver])
            stretch, window = next(w for w in windows if w[0][0] <= start < w[0][1])
            jobs = [r for r in self._duties[driver] if stretch[0] <= r.job.start < stretch[1]]
            before = next((r for r in reversed(jobs) if r.job.start < end), None)
            after = next((r for r in jobs if r.job.start >= end), None)
            found.append(_BreakBetween(driver, before, after, stretch, window, end - start))
        return found

    def _driver_confinements(self) -> Iterator[Confinement]:
        for driver, duty in self._duties.items():
            shifts = calendar.driver_spells(self._case, driver)
            off_duty = self._case.pins.off_duty.get(driver, _EVER[1])
            for each in duty:
                yield from self._within(each.index, "driver", driver, shifts, -each.start_up)
                if each.job.start < off_duty < _EVER[1]:
                    on_duty = Opening("driver", driver, _EVER[0], off_duty)
                    yield Confinement(each.index, on_duty, 0, 1)
            if (first := duty[0]).before:  # of the period before
                since = Opening("driver", driver, first.before.end, _EVER[1])
                yield Confinement(first.index, since, -first.walk - first.start_up)
        for driver, before, after, stretch, window, seconds in self._breaks:
            if before:
                working = Opening("break", driver, _EVER[0], break_due(window[1], seconds))
                yield Confinement(before.index, working)
            if after:
                free = stretch[0]
                if after.before and not before:
                    free = max(free, after.before.end)
                back = back_from_break(free, after.walk + after.start_up, window[0], seconds)
                yield Confinement(after.index, Opening("break", driver, back, _EVER[1]))

    @cached_property
    def _cab_entries(self) -> list[_CabEntry]:
        """A coupling has two, and a third for the whole."""
        case, last, entries = self._case, dict[str, int](), []
        start_up = cache(partial(start_up_seconds, case, idle=None))
        for index, step in enumerate(self.played):
            driven, row = driver_of(case, step.action), step.before.rows[step.action.place]
            parts = [part for part in row if part[0] in step.consist] if driven else []
            for consist in [*parts, step.consist] if len(parts) > 1 else parts:
                if (seconds := start_up(consist)) is not None:
                    befores = {last[name] for name in consist if name in last}
                    times = (step.before.standing[name].driven for name in consist)
                    since = max((time for time in times if time is not None), default=_EVER[0])
                    cooling = cooling_seconds(seconds)
                    cold = step.action.start - since >= cooling
                    entries.append(_CabEntry(index, consist, sorted(befores), cooling, cold))
            if driven or step.action.kind == "arrive":
                last.update(dict.fromkeys(step.held, index))
        return entries

    def _cold(self) -> Iterator[Link]:
        """A cold start stays one where the plan relies on it. A warm one follows what warmed it."""
        relied_on = set(self._cold_starts_relied_on()) if self._cab_entries else set()
        for index, consist, befores, cooling, _ in self._cab_entries:
            for before in befores:
                link = Link(before, index, "block", consist[0])
                if index in relied_on:
                    yield link._replace(lag=cooling + COLD_MARGIN)
                elif self._actions[index].kind == "task":  # it may overlap with another block's
                    yield link._replace(lag=-self.played[before].least, nominal=True)

    def _cold_starts_relied_on(self) -> Iterator[int]:
        """Those without which a consist would leave by an end that none of its blocks faces."""
        facing, latest = dict(first_state(self._case).facing), dict[str, int]()
        cold = {(each.action, each.consist) for each in self._cab_entries if each.cold}
        for index, step in enumerate(self.played):
            action, names = step.action, step.consist
            if (index, names) in cold:
                latest.update(dict.fromkeys(names, index))
            if action.kind in ("move", "depart"):
                leave = route_ends(action)[0] if action.route else self._line_end(action)
                starts = [latest.pop(name) for name in names if name in latest]
                if starts and all(facing.get(name) == OTHER_END[leave] for name in names):
                    yield max(starts)
            for name in names:
                if action.kind in ("arrive", "move"):
                    facing[name] = step.after.standing[name].facing
                elif action.kind == "reverse" and (end := facing.get(name)):
                    facing[name] = OTHER_END[end]

    def tethers(self) -> Iterator[Tether]:
        yield from self._without_pause()
        for stay in limited_stays(self._case, self.played):
            most = self._layout.sections[stay.place].max_stay or 0
            yield Tether(stay.before, stay.after, "stay", most)
        for index, _, befores, cooling, cold in self._cab_entries:
            if not cold:
                latest = max(befores, key=lambda each: self._actions[each].end, default=None)
                yield Tether(latest, index, "warm", cooling - 1)

    def _without_pause(self) -> Iterator[Tether]:
        """No new pause where parking is forbidden, or where it would change what a pin means."""
        case, pins = self._case, self._case.pins
        pinned = {*pins.park, *pins.actual, *pins.immobile, *(move.block for move in pins.moves)}
        for each in successions(case, self.played, pinned):
            pauses = each.start < each.end
            if not pauses or each.after is None:
                yield Tether(each.before, each.after, "idle")
            if pauses and each.place in case.depot.platforms:  # a window or a night may only shrink
                yield from (Tether(each.before, None, "idle"), Tether(None, each.after, "idle"))

    @property
    def opens(self) -> Second:
        """Nothing is brought forward to before then, when the past has ceased to matter."""
        case, until = self._case, self._case.pins.freeze_until
        first = case.horizon[0] if until is None else 60 * until
        if case.carried is None:
            return first
        start_up = max((each.start_up or 0 for each in self._layout.types.values()), default=0)
        last = max([case.carried.at, *(action.end for action in case.carried.recent)])
        return max(first, last + max(cooling_seconds(start_up), self._layout.headway or 0))

    def confinements(self) -> Iterator[Confinement]:
        """All but the horizon."""
        yield from self._between_outages()
        yield from self._driver_confinements()
        yield from self._nights()
        facilities = self._layout.facilities
        hours = {name: calendar.facility_spells(self._case, f) for name, f in facilities.items()}
        for index, action in enumerate(self._actions):
            if action.kind == "task":
                yield from self._within(index, "facility", action.facility, hours[action.facility])

    def _nights(self) -> Iterator[Confinement]:
        """The moves on and off a platform stay within the night that a block spends there."""
        nights = defaultdict(list)
        for pause in platform_nights(self._case, self.played):
            if night := self._case.night_around((pause.start + pause.end) // 120):
                nights[pause.block, pause.place].append((60 * night[0], 60 * night[1]))
        for index, action in enumerate(self._actions) if nights else ():
            for name, place in product(action.blocks, (action.place, action.target)):
                yield from self._within(index, "route", place, nights.get((name, place), ()))

    def _within(
        self, index: int, why: Resource, name: str, spells: Sequence[Spell], enters: int = 0
    ) -> Iterator[Confinement]:
        action = self._actions[index]
        around = [spell for spell in spells if spell[0] <= action.start and action.end <= spell[1]]
        if around:
            opening = Opening(why, name, *max(around, key=lambda spell: spell[1]))
            yield Confinement(index, opening, enters)

    def _between_outages(self) -> Iterator[Confinement]:
        """A block that stands on a place stays between them, since its moves in and out do."""
        outages = cache(partial(calendar.outages, self._case))
        stuck = {(each.place, each.link) for each in self._case.pins.closed if each.link}
        for part, holds in self._holds.items():
            links = [link for junction, link in sorted(stuck) if junction == part]
            for link in (link for link in ("", *links) if outages(part, link)):
                gaps = calendar.gaps(outages(part, link), _EVER)
                for hold in holds:
                    action = self._actions[hold.action]
                    by_link = link and {(part, link), (link, part)} & {*pairwise(action.route)}
                    if by_link or (not link and (action.route or part == action.place)):
                        gap = gaps[bisect_right(gaps, hold.since, key=lambda gap: gap[0]) - 1]
                        opening = Opening("route", part, *gap)
                        yield Confinement(hold.action, opening, hold.enters, hold.clears)
