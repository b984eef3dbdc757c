"""The yard after each action of a valid plan."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from shuntplan._shunting.rules.durations import layout_of, least_seconds
from shuntplan.model.case import Case
from shuntplan.model.layout import Layout
from shuntplan.model.plan import Action, Consist, End
from shuntplan.model.timetable import Event

OTHER_END: dict[End, End] = {"A": "B", "B": "A"}


@dataclass(frozen=True)
class YardState:
    rows: dict[str, tuple[Consist, ...]]  # the consists on every place, from end A
    facing: dict[str, End | None]  # of each block in the yard; None is both ways


@dataclass(frozen=True)
class Played:
    """An action with what it did. A move takes effect as a whole, at its start."""

    action: Action
    consist: Consist  # all that it concerns, from end A of `action.place`
    least: int  # seconds
    after: YardState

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


def first_state(case: Case) -> YardState:
    layout = layout_of(case)
    state = YardState(dict.fromkeys(layout.sections, ()), {})
    for train, blocks in case.trains.items():
        if train.direction == "in" and (place := blocks[0].start_track):
            names = tuple(block.name for block in blocks)
            _enter(state, names, place, OTHER_END[layout.deepest_end(place)])
    return YardState(state.rows, dict.fromkeys(state.facing))


def play(case: Case, actions: Iterable[Action]) -> Iterator[Played]:
    state = first_state(case)
    for action in actions:
        rows, facing = dict(state.rows), dict(state.facing)
        state = YardState(rows, facing)
        consist = _arrive(case, state, action) if action.kind == "arrive" else _do(state, action)
        yield Played(action, consist, least_seconds(case, action, consist), state)


def _arrive(case: Case, state: YardState, action: Action) -> Consist:
    first = case.by_name[action.blocks[0]]
    assert first.arrival
    train = case.trains[case.train_of(first, "in")]
    front_first = tuple(block.name for block in train if block.name in action.blocks)
    return _enter(state, front_first, action.place, line_end(layout_of(case), first.arrival))


def _enter(state: YardState, front_first: Consist, place: str, end: End) -> Consist:
    row = state.rows[place]
    consist = front_first[::-1] if end == "A" else front_first
    state.rows[place] = (consist, *row) if end == "A" else (*row, consist)
    state.facing.update(dict.fromkeys(consist, OTHER_END[end]))
    return consist


def _do(state: YardState, action: Action) -> Consist:
    named, row = set(action.blocks), state.rows[action.place]
    found = [index for index, consist in enumerate(row) if not named.isdisjoint(consist)]
    consist = tuple(name for index in found for name in row[index])
    becomes: tuple[Consist, ...] = (consist,)
    if action.kind == "split":
        becomes = tuple(tuple(part) for _, part in groupby(consist, named.__contains__))
    elif action.kind in ("move", "depart"):
        becomes = ()
    state.rows[action.place] = (*row[: found[0]], *becomes, *row[found[-1] + 1 :])

    if action.kind == "move":
        leave, enter = route_ends(action)
        _enter(state, consist if leave == "A" else consist[::-1], action.target, enter)
    for name in consist:
        if action.kind == "depart":
            del state.facing[name]
        elif action.kind == "reverse" and (end := state.facing[name]):
            state.facing[name] = OTHER_END[end]
    return consist
