"""The yard after each action of a valid plan."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from shuntplan._shunting.rules.durations import (
    layout_of,
    least_seconds,
    passages,
    start_up_seconds,
)
from shuntplan.model.case import Case, Sighting
from shuntplan.model.clock import Second
from shuntplan.model.layout import Layout
from shuntplan.model.plan import Action, Consist, End
from shuntplan.model.snapshot import Standing
from shuntplan.model.timetable import Event

OTHER_END: dict[End, End] = {"A": "B", "B": "A"}


@dataclass(frozen=True)
class YardState:
    rows: dict[str, tuple[Consist, ...]]  # the consists on every place, from end A
    standing: dict[str, Standing]  # of each block in the yard, but for its clearance

    @cached_property
    def facing(self) -> dict[str, End | None]:
        return {name: block.facing for name, block in self.standing.items()}


@dataclass(frozen=True)
class Played:
    """An action with what it did. A move takes effect as a whole, at its start."""

    action: Action
    consist: Consist  # all that it concerns, from end A of `action.place`
    least: int  # seconds
    before: YardState  # as after the action before, unless a sighting lies between
    after: YardState
    start_up: int | None = None  # the seconds that its driver needs first, if the consist is cold

    @property
    def held(self) -> Consist:
        """The blocks that can do nothing else meanwhile."""
        return self.action.blocks if self.action.kind == "task" else self.consist


def line_end(layout: Layout, event: Event) -> End:
    """The end of its platform by which a train arrives or departs."""
    return event.end or layout.sections[event.platform].line or "A"


def route_ends(action: Action) -> tuple[End, End]:
    """The ends by which a move leaves its place and enters its target."""
    leave, enter = action.route[0][-1], action.route[-1][-1]
    return "A" if leave == "A" else "B", "A" if enter == "A" else "B"


def driver_of(case: Case, action: Action) -> str:
    """Empty if it needs none, whatever a plan made by hand says."""
    facility = layout_of(case).facilities.get(action.facility)
    needed = facility.driver if facility else action.kind not in ("arrive", "depart", "task")
    return action.driver if needed else ""


def entry_of(case: Case, action: Action) -> tuple[Second, End]:
    """When, and by which end, a move or an arrival joins the row of its target."""
    if action.kind == "move":
        enters = passages(layout_of(case), action.route)[-1].enters
        return action.start + enters, route_ends(action)[1]
    arrival = case.by_name[action.blocks[0]].arrival
    assert arrival
    return action.start, line_end(layout_of(case), arrival)


def first_state(case: Case) -> YardState:
    layout, carried = layout_of(case), case.carried
    rows: dict[str, tuple[Consist, ...]] = dict.fromkeys(layout.sections, ())
    rows |= carried.rows if carried else {}
    standing = dict(carried.standing) if carried else {}
    for train, blocks in case.trains.items():
        names = tuple(block.name for block in blocks if block.name not in standing)
        if train.direction == "in" and names and (place := blocks[0].start_track):
            from_a = layout.deepest_end(place) == "A"
            rows[place] = (*rows[place], names) if from_a else (names[::-1], *rows[place])
            standing |= dict.fromkeys(names, Standing())
    return YardState(rows, standing)


def play(case: Case, actions: Iterable[Action]) -> Iterator[Played]:
    return map(_Yard(case).do, actions)


def itineraries(played: Iterable[Played]) -> dict[str, list[Action]]:
    """The actions that hold each block, in order. That includes a split of its consist."""
    found: dict[str, list[Action]] = {}
    for step in played:
        for name in step.held:
            found.setdefault(name, []).append(step.action)
    return found


def state_at(case: Case, actions: Iterable[Action], at: Second) -> YardState:
    """After every action that starts before `at`, and every sighting up to then."""
    return state_after(case, (action for action in actions if action.start < at), at)


def state_after(case: Case, actions: Iterable[Action], at: Second) -> YardState:
    yard = _Yard(case)
    for action in actions:
        yard.do(action)
    yard.look(at)
    return yard.state


class _Yard:
    def __init__(self, case: Case) -> None:
        self._case = case
        self.state = first_state(case)
        self._cools = any(kind.start_up is not None for kind in layout_of(case).types.values())
        self._unseen = list(case.sightings)
        self._entries: dict[str, tuple[Second, End]] = {}  # of each block: its latest

    def do(self, action: Action) -> Played:
        self.look(action.start)
        before = self._branch()
        consists = [self._arrive(action)] if action.kind == "arrive" else self._consists(action)
        whole = tuple(name for consist in consists for name in consist)
        driven = bool(driver_of(self._case, action))
        start_up = self._start_up(consists, action.start) if driven and self._cools else None
        standing = self.state.standing
        for name in action.blocks if action.kind == "task" else whole:
            last = action.end if driven or action.kind == "arrive" else standing[name].driven
            turned = action.kind == "reverse"
            standing[name] = replace(standing[name], driven=last, reversed_last=turned)
        if action.kind not in ("arrive", "task"):
            self._shunt(action, consists, whole)
        least = least_seconds(self._case, action, whole)
        return Played(action, whole, least, before, self.state, start_up)

    def look(self, time: Second) -> None:
        while self._unseen and self._unseen[0].at <= time:
            self._sight(self._unseen.pop(0))

    def _branch(self) -> YardState:
        """Gives the state, and goes on with a copy."""
        state = self.state
        self.state = YardState(dict(state.rows), dict(state.standing))
        return state

    def _consists(self, action: Action) -> list[Consist]:
        named = set(action.blocks)
        return [c for c in self.state.rows[action.place] if not named.isdisjoint(c)]

    def _arrive(self, action: Action) -> Consist:
        case = self._case
        train = case.trains[case.train_of(case.by_name[action.blocks[0]], "in")]
        return self._enter(action, tuple(b.name for b in train if b.name in action.blocks))

    def _start_up(self, consists: list[Consist], time: Second) -> int | None:
        """Of two that are coupled either may be cold, but they face anew only if both are."""
        standing = self.state.standing

        def seconds(consist: Consist) -> int | None:
            times = [at for name in consist if (at := standing[name].driven) is not None]
            return start_up_seconds(self._case, consist, time - max(times) if times else None)

        whole = tuple(name for consist in consists for name in consist)
        cold = [need for need in map(seconds, (whole, *consists)) if need is not None]
        if seconds(whole) is not None:
            standing.update((name, replace(standing[name], facing=None)) for name in whole)
        return max(cold, default=None)

    def _shunt(self, action: Action, consists: list[Consist], whole: Consist) -> None:
        rows, standing = self.state.rows, self.state.standing
        becomes: tuple[Consist, ...] = () if action.kind in ("move", "depart") else (whole,)
        if action.kind == "split":
            becomes = tuple(tuple(part) for _, part in groupby(whole, action.blocks.__contains__))
        row = rows[action.place]
        first = row.index(consists[0])
        rest = (consist for consist in row[first:] if consist not in consists)
        rows[action.place] = (*row[:first], *becomes, *rest)
        if action.kind == "move":
            self._enter(action, whole if route_ends(action)[0] == "A" else whole[::-1])
        for name in whole:
            if action.kind == "depart":
                del standing[name]
            elif action.kind == "reverse" and (end := standing[name].facing):
                standing[name] = replace(standing[name], facing=OTHER_END[end])

    def _enter(self, action: Action, front_first: Consist) -> Consist:
        time, end = entry = entry_of(self._case, action)
        consist = front_first[::-1] if end == "A" else front_first
        self._entries |= dict.fromkeys(consist, entry)
        self._join(action.target, consist, time, end)
        for name in consist:
            was = self.state.standing.get(name, Standing())
            self.state.standing[name] = replace(was, facing=OTHER_END[end], since=action.end)
        return consist

    def _join(self, place: str, consist: Consist, time: Second, end: End) -> None:
        """A following move that set off earlier may enter later, and so lie further out."""
        row = self.state.rows[place]
        entries = (self._entries.get(other[0], (time, end)) for other in row)
        later = sum(by == end and at > time for at, by in entries)
        spot = later if end == "A" else len(row) - later
        self.state.rows[place] = (*row[:spot], consist, *row[spot:])

    def _sight(self, sighting: Sighting) -> None:
        """A block on another place than the plan had it on faces both ways."""
        before = self._branch().rows
        rows, standing = self.state.rows, self.state.standing
        seen = sighting.places
        for place, row in before.items():
            parts = (tuple(name for name in consist if name not in seen) for consist in row)
            rows[place] = tuple(filter(None, parts))
        for name, place in seen.items():
            self._entries.pop(name, None)
            if not any(name in consist for consist in before[place]):
                was = standing.get(name, Standing())
                standing[name] = replace(was, facing=None, since=sighting.at)
        for place, row in sighting.rows.items():
            on_their_way, rows[place] = rows[place], row
            for consist in on_their_way:
                self._join(place, consist, *self._entries.get(consist[0], (sighting.at, "A")))
