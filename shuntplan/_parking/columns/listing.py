"""Counts the assignments, and lists all of them or the pool."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, partial

import numpy as np

from shuntplan._parking.columns.families import Family, State, family_of
from shuntplan._parking.columns.pool import as_batches
from shuntplan._parking.rules.assignments import Assignments, Bitmaps, to_bitmaps, words_for
from shuntplan._parking.rules.spans import track_classes, track_spans
from shuntplan._solving.deadline import Allowance, Deadline, OutOfWork
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Column

_STEPS_PER_SECOND = 50_000  # of the time limit, which is a twentieth of what a core does

_BATCH_WORDS = 32_768
_KEPT_ARRAYS = 512  # at most 128 MB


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


def list_family(family: Family, spans: int) -> Iterator[Bitmaps]:
    """Every non-empty set, once."""
    words = words_for(spans)
    batch = max(1, _BATCH_WORDS // words)
    empty = np.zeros((1, words), np.uint64)
    alone = to_bitmaps(np.eye(spans, dtype=bool))

    @cache
    def options(state: State) -> tuple[tuple[int, State, State], ...]:
        return () if state is None else tuple(family.options(state))

    @cache
    def size(state: State) -> int:
        return 1 + sum(size(inner) * size(rest) for _, inner, rest in options(state))

    def joined(span: int, inner: Bitmaps, rest: Bitmaps) -> Bitmaps:
        # NumPy is fast when the longer array is the one that runs innermost.
        short, long = sorted((inner, rest), key=len)
        return ((short | alone[span])[:, None] | long[None]).reshape(-1, words)

    @lru_cache(_KEPT_ARRAYS)
    def whole(state: State) -> Bitmaps:
        parts = [joined(span, whole(inner), whole(rest)) for span, inner, rest in options(state)]
        return np.concatenate([empty, *parts]) if parts else empty

    def batches(state: State) -> Iterator[Bitmaps]:
        """The first row of the first batch is the empty set."""
        if size(state) <= batch:
            yield whole(state)
            return
        yield empty
        for span, inner, rest in options(state):
            for inside in batches(inner):
                step = max(1, batch // len(inside))
                for after in batches(rest):
                    for at in range(0, len(after), step):
                        yield joined(span, inside, after[at : at + step])

    listed = batches(family.root)
    yield next(listed)[1:]
    yield from listed
