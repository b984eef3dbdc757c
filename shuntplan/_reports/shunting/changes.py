"""What differs between two shunting plans: block by block, and action by action."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from itertools import zip_longest

from shuntplan._reports.shunting.jobs import Job, doer, duration, jobs_of, plain, words_of
from shuntplan._reports.views.changes import Difference
from shuntplan._reports.views.report import PlanReport
from shuntplan._shunting.rules.states import play
from shuntplan._shunting.rules.wording import moment
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted, Case, Pins
from shuntplan.model.plan import Action, Plan
from shuntplan.model.problems import InputError
from shuntplan.model.timetable import Block

# The checker's codes after which a plan no longer says where each block is.
_UNPLAYABLE = (
    *("unknown-block", "unknown-place", "wrong-place", "not-a-consist", "not-in-yard"),
    *("bad-route", "task-unknown"),
)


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


def issued_jobs(case: Case, accepted: Accepted) -> list[Job]:
    """The accepted plan as its sheets tell it, by today's names. Empty if it no longer plays."""
    names = {block.name: block.name for block in accepted.blocks}
    seen = max((sighting.at // 60 for sighting in accepted.sightings), default=None)
    pins = Pins(freeze_until=seen, horizon=case.pins.horizon)
    try:
        then = replace(
            case, blocks=accepted.blocks, pins=pins, accepted=replace(accepted, names=names)
        )
    except InputError:
        return []
    if any(problem.code in _UNPLAYABLE for problem in check_actions(then, accepted.plan.actions)):
        return []
    today = {name: now for now, name in accepted.names.items()}
    jobs = jobs_of(then, accepted.plan, list(play(then, accepted.plan.actions)))
    blocks = (tuple(today[name] for name in job.action.blocks if name in today) for job in jobs)
    return [
        replace(job, action=replace(job.action, blocks=own))
        for job, own in zip(jobs, blocks, strict=True)
    ]


def changed_actions(
    report: PlanReport, old: Sequence[Action], renumbered: Mapping[str, str]
) -> list[Difference]:
    """In order of time. Arrivals and departures are the timetable's."""
    pairs = _pairs(old, report.plan.actions, renumbered.keys())
    return [
        Difference(
            "+".join(next(filter(None, (before, after))).blocks),
            _told(report, before, renumbered),
            _told(report, after, {}),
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


def _told(report: PlanReport, action: Action | None, numbers: Mapping[str, str]) -> str:
    if action is None:
        return "none"
    words = words_of(report.case, action, tuple(numbers.get(name, name) for name in action.blocks))
    how = f"{doer(action)}, {duration(action.end - action.start)}"
    return f"{moment(report.case, action.start)} {plain(words, report.units)} ({how})"
