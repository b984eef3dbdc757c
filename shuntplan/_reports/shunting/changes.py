"""What differs between two shunting plans: block by block, and action by action."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from shuntplan._reports.shunting.jobs import doer, duration, plain, words_of
from shuntplan._reports.views.changes import Difference
from shuntplan._shunting.rules.wording import moment
from shuntplan.model.case import Case
from shuntplan.model.plan import Action, Plan
from shuntplan.model.timetable import Block


def courses_of(blocks: Sequence[Block], plan: Plan) -> dict[str, str]:
    """Like `906a to 61 (clean) to 54 to 906a`."""
    parts = {
        block.name: [block.arrival.platform if block.arrival else str(block.start_track)]
        for block in blocks
        if block.name not in plan.unparked
    }
    for action in (action for action in plan.actions if action.kind in ("move", "task")):
        for name in parts.keys() & action.blocks:
            parts[name].append(f" ({action.task})" if action.task else f" to {action.target}")
    for undone in plan.undone:
        parts[undone.block].append(f", {undone.task} not done")
    return {name: "".join(own) for name, own in parts.items()}


def changed_actions(case: Case, old: Sequence[Action], new: Sequence[Action]) -> list[Difference]:
    """In order of time. Arrivals and departures are the timetable's."""
    pairs = sorted(_pairs(old, new), key=lambda pair: min(a.start for a in pair if a))
    return [
        Difference("+".join(next(filter(None, pair)).blocks), *(_told(case, a) for a in pair))
        for pair in pairs
    ]


def _pairs(old: Sequence[Action], new: Sequence[Action]) -> Iterator[tuple[Action | None, ...]]:
    """Two actions are one if they do the same to the same blocks, whenever and by whomever."""
    alike: dict[Hashable, tuple[list[Action], list[Action]]] = defaultdict(lambda: ([], []))
    whole = [{_sorted(action) for action in actions} for actions in (old, new)]
    for side, actions in enumerate((old, new)):
        for action in actions:
            if action.kind not in ("arrive", "depart") and _sorted(action) not in whole[1 - side]:
                where = action.task or (action.place, action.target)
                alike[action.kind, frozenset(action.blocks), where][side].append(action)
    for before, after in alike.values():
        yield from zip_longest(before, after)


def _sorted(action: Action) -> Action:
    return replace(action, blocks=tuple(sorted(action.blocks)))


def _told(case: Case, action: Action | None) -> str:
    if action is None:
        return "none"
    how = f"{doer(action)}, {duration(action.end - action.start)}"
    return f"{moment(case, action.start)} {plain(words_of(case, action))} ({how})"
