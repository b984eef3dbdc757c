"""What differs between two shunting plans: block by block, and action by action."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence, Set
from dataclasses import replace
from itertools import zip_longest

from shuntplan._reports.shunting.instructions import Instruction, Words, doer, duration, plain
from shuntplan._reports.shunting.issued import Issued
from shuntplan._reports.views.changes import Difference
from shuntplan._reports.views.report import PlanReport
from shuntplan._shunting.rules.wording import moment
from shuntplan.model.clock import FOREVER
from shuntplan.model.plan import Action, Plan
from shuntplan.model.timetable import Block


def courses_of(blocks: Sequence[Block], plan: Plan) -> dict[str, str]:
    """Like `906a to 61 (clean) to 54 to 906a`."""
    places = {
        block.name: block.arrival.platform if block.arrival else str(block.start_track)
        for block in blocks
        if block.name not in plan.unparked
    }
    parts = {name: [place] for name, place in places.items()}

    def see(name: str, place: str) -> None:
        if place != places[name]:
            parts[name].append(f", found on {place}")

    for action in plan.actions:
        for name in parts.keys() & action.blocks:
            see(name, action.place)
            places[name] = action.target
            if action.kind in ("move", "task"):
                parts[name].append(f" ({action.task})" if action.task else f" to {action.target}")
    for name, route in plan.routes().items():
        if route[-1].end == FOREVER:
            see(name, route[-1].place)
    for undone in plan.undone:
        parts[undone.block].append(f", {undone.task} not done")
    return {name: "".join(own) for name, own in parts.items()}


def changed_actions(
    report: PlanReport, old: Sequence[Action], issued: Issued, jobs: Sequence[Instruction]
) -> list[Difference]:
    """In order of time. Arrivals and departures are the timetable's."""
    words = {job.action: job.words for job in jobs}
    pairs = _pairs(old, report.plan.actions, issued.renumbered.keys())
    return [
        Difference(
            "+".join(next(filter(None, (before, after))).blocks),
            _told(report, before, issued.words(before)) if before else "none",
            _told(report, after, words[after]) if after else "none",
        )
        for before, after in sorted(pairs, key=lambda pair: min(a.start for a in pair if a))
    ]


def _pairs(
    old: Sequence[Action], new: Sequence[Action], renumbered: Set[str]
) -> Iterator[tuple[Action | None, ...]]:
    """Two actions are one if they do the same to the same blocks, whenever and by whomever."""
    alike: dict[Hashable, tuple[list[Action], list[Action]]] = defaultdict(lambda: ([], []))
    kept = set(map(_sorted, old)) & set(map(_sorted, new))
    for side, actions in enumerate((old, new)):
        for action in actions:
            same = _sorted(action) in kept and renumbered.isdisjoint(action.blocks)
            if action.kind not in ("arrive", "depart") and not same:
                where = action.task or (action.place, action.target)
                alike[action.kind, frozenset(action.blocks), where][side].append(action)
    for before, after in alike.values():
        yield from zip_longest(before, after)


def _sorted(action: Action) -> Action:
    return replace(action, blocks=tuple(sorted(action.blocks)))


def _told(report: PlanReport, action: Action, words: Words) -> str:
    how = f"{doer(action)}, {duration(action.end - action.start)}"
    return f"{moment(report.case, action.start)} {plain(words, report.units)} ({how})"
