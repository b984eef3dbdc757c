"""Counts the assignments, and lists all of them or the useful ones."""

from collections.abc import Iterator, Sequence
from functools import partial

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.parking.columns.families import Allowance, Family, family_of
from shuntplan._engine.parking.columns.listing import list_family
from shuntplan._engine.parking.columns.useful import useful_assignments
from shuntplan._rules.assignments import Assignments, Bitmaps
from shuntplan._rules.spans import Span, track_classes, track_spans
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

_STEPS_PER_SECOND = 50_000  # of the time limit, which is a twentieth of what a core does


def list_assignments(case: Case, plan: Plan, deadline: Deadline) -> Assignments:
    spans, classes = track_spans(case, plan), track_classes(case)
    families = [family_of(case, spans, tracks[0]) for tracks in classes]
    count = _count(case, families, deadline)
    complete = count is not None and count <= case.settings.assignment_budget
    return Assignments(
        complete,
        count,
        [list(tracks) for tracks in classes],
        [[span.block.name, *map(case.clock.text, (span.start, span.end))] for span in spans],
        partial(_all, families, len(spans)) if complete else partial(_useful, case, spans, classes),
        deadline.hit,
    )


def _count(case: Case, families: Sequence[Family], deadline: Deadline) -> int | None:
    allowance = Allowance(int(max(case.settings.time_limit, 2) * _STEPS_PER_SECOND), deadline)
    total = 0
    for family in families:
        count = family.count(allowance)
        if count is None:
            return None
        total += count
    return total


def _all(families: Sequence[Family], spans: int) -> Iterator[tuple[int, Bitmaps]]:
    for number, family in enumerate(families):
        for bitmaps in list_family(family, spans):
            yield number, bitmaps


def _useful(
    case: Case, spans: Sequence[Span], classes: Sequence[Sequence[str]]
) -> Iterator[tuple[int, Bitmaps]]:
    most = case.settings.assignment_budget // max(1, sum(map(len, classes)))
    for number, tracks in enumerate(classes):
        yield number, useful_assignments(case, spans, tracks, most)
