"""Each action in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from shuntplan._shunting.rules.durations import layout_of, passed
from shuntplan._shunting.rules.states import Played, YardState, first_state, route_ends
from shuntplan._shunting.rules.wording import moment
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY_SECONDS, Second
from shuntplan.model.plan import Action, Consist

Words = tuple[str | Consist, ...]  # blocks are kept apart, so that a page can link them


@dataclass(frozen=True)
class Job:
    action: Action
    words: Words
    note: str
    least: int  # seconds

    @property
    def text(self) -> str:
        return plain(self.words)


def plain(words: Words) -> str:
    return "".join(part if isinstance(part, str) else "+".join(part) for part in words)


def duration(seconds: int) -> str:
    hours, minutes = divmod(seconds // 60, 60)
    parts = ((hours, "h"), (minutes, "min"), (0 if hours else seconds % 60, "s"))
    return " ".join(f"{number} {unit}" for number, unit in parts if number) or "0 min"


def beside(case: Case, second: Second, action: Action) -> str:
    """A time, without its day if that is the one on which the action starts."""
    text = moment(case, second)
    same_day = case.clock.kind != "hours" and second // DAY_SECONDS == action.start // DAY_SECONDS
    return text.rpartition(" ")[2] if same_day else text


def doer(action: Action) -> str:
    return f"driver {action.driver}" if action.driver else action.facility


def jobs_of(case: Case, played: Sequence[Played]) -> list[Job]:
    states = [first_state(case), *(step.after for step in played)]
    notes: list[dict[str, None]] = [{} for _ in played]
    for index, note in _notes(case, played):
        notes[index][note] = None
    return [
        Job(step.action, _words(case, step, before), "; ".join(note), step.least)
        for step, before, note in zip(played, states, notes, strict=False)
    ]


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


def _words(case: Case, step: Played, before: YardState) -> Words:
    """A consist that is driven is named front first."""
    action, consist = step.action, step.consist
    if action.kind == "move":
        return words_of(case, action, consist[:: 1 if route_ends(action)[0] == "A" else -1])
    if action.kind == "arrive":
        return words_of(case, action, consist[:: 1 if step.after.facing[consist[0]] == "A" else -1])
    if action.kind == "split":
        cut = tuple(name for name in consist if name in action.blocks)
        rest = tuple(name for name in consist if name not in action.blocks)
        return "split ", cut, " from ", rest, f" on {action.place}"
    if action.kind == "couple":
        one, other = (part for part in before.rows[action.place] if part[0] in consist)
        return "couple ", one, " to ", other, f" on {action.place}"
    if action.kind == "reverse":
        ends = {step.after.facing[name] for name in consist}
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
        if action.end - action.start >= step.least + 60:
            yield index, f"needs {duration(step.least)} of this time"
    for first, second in sorted({pair for own in driven.values() for pair in pairwise(own)}):
        earlier, later = played[first].action, played[second].action
        if (earlier.kind, later.kind) == ("arrive", "move"):
            yield second, f"arrives {beside(case, earlier.start, later)}{_as_train(earlier)}"
        elif (earlier.kind, later.kind) == ("move", "depart"):
            yield first, f"departs {beside(case, later.start, earlier)}{_as_train(later)}"


def _as_train(action: Action) -> str:
    return f" as train {action.train}" if action.train else ""
