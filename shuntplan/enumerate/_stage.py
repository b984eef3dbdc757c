"""Counts the assignments, and writes all of them or the useful ones."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from shuntplan._engine.deadline import ENUMERATE_SHARE, Deadline
from shuntplan._engine.parking.columns.families import Allowance, Family, family_of
from shuntplan._engine.parking.columns.listing import Bitmaps, list_family
from shuntplan._engine.parking.columns.useful import useful_assignments
from shuntplan._formats import handoff
from shuntplan._formats.results.assignments import Contents, write_assignments
from shuntplan._rules.spans import Span, track_classes, track_spans
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Analysis

_STEPS_PER_SECOND = 50_000  # of the time limit, which is a twentieth of what a core does


def run(folder: Path) -> None:
    """Writes assignments.parquet for the stays that analyse has settled."""
    case, analysis = handoff.load(folder, Case), handoff.load(folder, Analysis)
    write_all_or_useful(case, analysis.plan, folder / "assignments.parquet")


def write_all_or_useful(case: Case, plan: Plan, path: Path) -> None:
    spans, classes = track_spans(case, plan), track_classes(case)
    families = [family_of(case, spans, tracks[0]) for tracks in classes]
    count = _count(case, families)
    budget = case.settings.assignment_budget
    complete = count is not None and count <= budget
    stays = [[span.block.name, *map(case.clock.text, (span.start, span.end))] for span in spans]
    contents = Contents(complete, count, [list(tracks) for tracks in classes], stays)
    rows = _all(families, len(spans)) if complete else _useful(case, spans, classes)
    write_assignments(path, contents, rows)


def _count(case: Case, families: Sequence[Family]) -> int | None:
    # Small cases are counted even under the shortest time limit; it takes milliseconds.
    seconds = max(case.settings.time_limit, 2)
    allowance = Allowance(int(seconds * _STEPS_PER_SECOND), Deadline(seconds * ENUMERATE_SHARE))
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
