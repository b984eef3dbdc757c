"""Each action in plain words."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from shuntplan._reports.views.nights import beside
from shuntplan._reports.views.units import Units
from shuntplan._shunting.rules.crew import DutyJob, duties
from shuntplan._shunting.rules.durations import layout_of, passed
from shuntplan._shunting.rules.positions import Stop, stopping_points
from shuntplan._shunting.rules.states import OTHER_END, Played, entry_of, route_ends
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import Action, Consist, Plan

Words = tuple[str | Consist, ...]  # blocks are kept apart, so that a page can link them

_GONE_HOME = 10 * 3600  # seconds without a job


@dataclass(frozen=True)
class Instruction:
    action: Action
    consist: Consist
    words: Words
    least: int  # seconds
    note: str = ""
    diagram: str = ""
    stop: str = ""  # where on its target it ends, to follow the words
    way: DutyJob | None = None  # how its driver gets to it


def plain(words: Words, units: Units) -> str:
    return "".join(part if isinstance(part, str) else units.joined(part) for part in words)


def duration(seconds: int) -> str:
    hours, minutes = divmod(seconds // 60, 60)
    parts = ((hours, "h"), (minutes, "min"), (0 if hours else seconds % 60, "s"))
    return " ".join(f"{number} {unit}" for number, unit in parts if number) or "0 min"


def doer(action: Action) -> str:
    return f"driver {action.driver}" if action.driver else action.facility


def walk_seconds(way: DutyJob) -> int:
    """0 for a driver who has been home since the job before."""
    return way.walk if way.before and way.job.start - way.before.end < _GONE_HOME else 0


def instructions_of(case: Case, plan: Plan, played: Sequence[Played]) -> list[Instruction]:
    notes: list[dict[str, None]] = [{} for _ in played]
    for index, note in (*_notes(case, played), *_handovers(played)):
        notes[index][note] = None
    stops = {stop.index: stop for stop in stopping_points(case, played)}
    ways = {way.index: way for own in duties(case, played).values() for way in own}
    return [
        Instruction(
            *(step.action, step.consist, _words(case, step), step.least),
            *("; ".join(notes[index]), _diagram(case, plan, step.action)),
            _stop(case, step, stops.get(index)),
            ways.get(index),
        )
        for index, step in enumerate(played)
    ]


def _stop(case: Case, step: Played, stop: Stop | None) -> str:
    """By the distance that is left ahead, since a driver sees that."""
    if stop is None:
        return ""
    layout, far = layout_of(case), OTHER_END[entry_of(case, step.action)[1]]
    left = stop.low if far == "A" else layout.sections[stop.place].length - stop.high
    is_open = f"{stop.place}.{far}" in layout.junction_at or stop.place in case.depot.platforms
    end = f"end {far}" if is_open else "the buffer stop"
    unit = "m" if case.depot.unit == "metres" else case.depot.unit
    if step.action.kind == "arrive":  # told only where it must leave room ahead
        return f", and stops {amount(left)} {unit} short of {end}" if left else ""
    return f", and stop {amount(left)} {unit} short of {end}" if left else f", and stop at {end}"


def _diagram(case: Case, plan: Plan, action: Action) -> str:
    """The one that its blocks come off, or else the one that they will leave on."""
    if action.kind == "arrive":
        return _listed(case.by_name[name].arrival_diagram for name in action.blocks)
    rows = (plan.departures.get(name, name) for name in action.blocks)
    return _listed(case.by_name[row].departure_diagram for row in rows)


def _listed(diagrams: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, diagrams)))


def words_of(case: Case, action: Action, blocks: Consist = ()) -> Words:
    """What the action alone tells. `blocks` gives the order in which to name them."""
    blocks, place = blocks or action.blocks, action.place
    if action.kind in ("arrive", "depart"):
        verb = "arrives at" if action.kind == "arrive" else "departs from"
        return blocks, f" {verb} {place}{_as_train(action)}"
    if action.kind == "move":
        return "take ", blocks, f" from {place} to {action.target}{_way(case, action)}"
    verb = "split off" if action.kind == "split" else action.task or action.kind
    return f"{verb} ", blocks, f" on {place}"


def _way(case: Case, action: Action) -> str:
    tracks = case.depot.tracks
    between = passed(layout_of(case), action.route[1:-1])
    return " by " + ", ".join(f"track {name}" if name in tracks else name for name in between)


def _words(case: Case, step: Played) -> Words:
    """A consist that is driven is named front first."""
    action, consist = step.action, step.consist
    if action.kind == "move":
        return words_of(case, action, consist[:: 1 if route_ends(action)[0] == "A" else -1])
    if action.kind == "arrive":
        faces = step.after.standing[consist[0]].facing
        return words_of(case, action, consist[:: 1 if faces == "A" else -1])
    if action.kind == "split":
        cut = tuple(name for name in consist if name in action.blocks)
        rest = tuple(name for name in consist if name not in action.blocks)
        return "split ", cut, " from ", rest, f" on {action.place}"
    if action.kind == "couple":
        one, other = (part for part in step.before.rows[action.place] if part[0] in consist)
        return "couple ", one, " to ", other, f" on {action.place}"
    if action.kind == "reverse":
        ends = {step.after.standing[name].facing for name in consist}
        towards = f", to face end {ends.pop()}" if ends in ({"A"}, {"B"}) else ""
        return *words_of(case, action, consist), towards
    return words_of(case, action)


def _notes(case: Case, played: Sequence[Played]) -> Iterator[tuple[int, str]]:
    """The train that a move serves, and the work itself where an action lasts longer."""
    driven: dict[str, list[int]] = {}
    for index, step in enumerate(played):
        action = step.action
        for name in action.blocks if action.kind in ("arrive", "move", "depart") else ():
            driven.setdefault(name, []).append(index)
        if action.end - action.start < step.least + 60:
            continue
        if action.kind == "move":  # others count on its route being clear by then
            there = beside(case.clock, (action.start + step.least) // 60, action.start // 60)
            yield index, f"there at {there}, then wait"
        else:
            yield index, f"needs {duration(step.least)} of this time" if step.least else "then wait"
    for first, second in sorted({pair for own in driven.values() for pair in pairwise(own)}):
        earlier, later = played[first].action, played[second].action
        if (earlier.kind, later.kind) == ("arrive", "move"):
            off = _listed(case.by_name[name].arrival_diagram for name in earlier.blocks)
            yield second, f"arrives {_train_time(case, earlier, later)}{off and f' off {off}'}"
        elif (earlier.kind, later.kind) == ("move", "depart"):
            yield first, f"departs {_train_time(case, later, earlier)}"


def _handovers(played: Sequence[Played]) -> Iterator[tuple[int, str]]:
    """Where another driver goes on with a consist at once."""
    last: dict[str, int] = {}
    for index, step in enumerate(played):
        if not (driver := step.action.driver):
            continue
        for before in sorted({last[name] for name in step.consist if name in last}):
            earlier = played[before].action
            if earlier.driver != driver and 0 <= step.action.start - earlier.end < 60:
                yield before, f"hand over to driver {driver}"
                yield index, f"take over from driver {earlier.driver}"
        last |= dict.fromkeys(step.consist, index)


def _train_time(case: Case, train: Action, move: Action) -> str:
    return beside(case.clock, train.start // 60, move.start // 60) + _as_train(train)


def _as_train(action: Action) -> str:
    return f" as train {action.train}" if action.train else ""
