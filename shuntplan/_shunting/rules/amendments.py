"""How a plan's jobs differ from the accepted plan's."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from shuntplan.model.case import Accepted, Case
from shuntplan.model.plan import Action
from shuntplan.model.results import Amendment

MOVED_SECONDS = 120  # a job whose start moves by no more than this has not changed


def amendments(case: Case, actions: Iterable[Action]) -> list[Amendment]:
    """In time order. A cancelled job may name blocks that the timetable no longer has."""
    if case.accepted is None:
        return []
    accepted, planned = list(case.accepted.actions()), list(actions)
    _drop_past(case, accepted, planned)
    then, now = _alike(accepted), _alike(planned)
    found = [Amendment(worker(job), "cancelled", job) for job in _of_gone_blocks(case.accepted)]
    for key in dict.fromkeys([*then, *now]):
        for old, new in _pairs(then[key], now[key]):
            if old and new and worker(old) == worker(new):
                moved = abs(new.start - old.start) > MOVED_SECONDS
                found += [Amendment(worker(new), "moved", new, old)] * moved
                continue
            found += [Amendment(worker(old), "cancelled", old)] if old else []
            found += [Amendment(worker(new), "added", new, old)] if new else []
    return sorted(found, key=lambda one: (one.job.start, one.change != "cancelled"))


def changed_jobs(found: Iterable[Amendment]) -> int:
    """A job that goes to another person has two amendments, and counts once."""
    return sum(not (one.change == "added" and one.was) for one in found)


def worker(action: Action) -> str:
    """The driver, or else the facility. Empty for an arrival or a departure, which is no job."""
    return "" if action.kind in ("arrive", "depart") else action.driver or action.facility


def _drop_past(case: Case, accepted: list[Action], planned: list[Action]) -> None:
    """A frozen job that turns out to have been done to other blocks is no change for anyone."""
    renamed = set(case.pins.past or ()).difference(accepted)
    for job in [job for job in planned if job in renamed]:
        twins = (old for old in accepted if replace(old, blocks=job.blocks) == job)
        if twin := next((old for old in twins if old not in planned), None):
            accepted.remove(twin)
            planned.remove(job)


def _alike(actions: Iterable[Action]) -> defaultdict[Hashable, list[Action]]:
    """The jobs that are the same work, whoever does it when."""
    jobs: defaultdict[Hashable, list[Action]] = defaultdict(list)
    for job in filter(worker, actions):
        jobs[job.kind, frozenset(job.blocks), job.place, job.route, job.task].append(job)
    return jobs


def _of_gone_blocks(accepted: Accepted) -> Iterator[Action]:
    kept = set(accepted.names.values())
    return (job for job in filter(worker, accepted.plan.actions) if kept.isdisjoint(job.blocks))


def _pairs(
    then: Sequence[Action], now: Sequence[Action]
) -> Iterator[tuple[Action | None, Action | None]]:
    """The unchanged first, then the nearest in time."""

    def distance(pair: tuple[int, int]) -> tuple[bool, int]:
        old, new = then[pair[0]], now[pair[1]]
        seconds = abs(new.start - old.start)
        return seconds > MOVED_SECONDS or worker(old) != worker(new), seconds

    olds, news = dict(enumerate(then)), dict(enumerate(now))
    for old, new in sorted(product(olds, news), key=distance):
        if old in olds and new in news:
            yield olds.pop(old), news.pop(new)
    yield from ((job, None) for job in olds.values())
    yield from ((None, job) for job in news.values())
