"""Counts the assignments, and lists all of them or the pool."""

from collections.abc import Iterator, Sequence
from functools import partial

from shuntplan._parking.columns.families import Family, family_of
from shuntplan._parking.columns.listing import list_family
from shuntplan._parking.columns.pool import as_batches
from shuntplan._parking.rules.assignments import Assignments, Bitmaps
from shuntplan._parking.rules.spans import track_classes, track_spans
from shuntplan._solving.deadline import Allowance, Deadline, OutOfWork
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Column

_STEPS_PER_SECOND = 50_000  # of the time limit, which is a twentieth of what a core does


def list_assignments(
    case: Case, plan: Plan, pool: Sequence[Column], deadline: Deadline
) -> Assignments:
    spans, classes = track_spans(case, plan), track_classes(case)
    families = [family_of(case, spans, tracks[0]) for tracks in classes]
    count = _count(case, families, deadline)
    complete = count is not None and count <= case.settings.assignment_budget
    kept = pool[: max(case.settings.assignment_budget, len(case.depot.tracks))]
    return Assignments(
        complete,
        count,
        [list(tracks) for tracks in classes],
        [[span.block.name, *map(case.clock.text, (span.start, span.end))] for span in spans],
        partial(_all, families, len(spans)) if complete else partial(as_batches, kept, len(spans)),
        deadline.hit,
    )


def _count(case: Case, families: Sequence[Family], deadline: Deadline) -> int | None:
    allowance = Allowance(max(case.settings.time_limit, 2) * _STEPS_PER_SECOND, deadline)
    try:
        return sum(family.count(allowance) for family in families)
    except OutOfWork:
        return None


def _all(families: Sequence[Family], spans: int) -> Iterator[tuple[int, Bitmaps]]:
    for number, family in enumerate(families):
        for bitmaps in list_family(family, spans):
            yield number, bitmaps
