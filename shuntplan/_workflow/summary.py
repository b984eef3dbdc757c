"""Keeping summary.csv and index.html true, and untouched while they are."""

import os
from dataclasses import asdict

from shuntplan._formats.files import sha256, write_text
from shuntplan._workflow import provenance
from shuntplan._workflow.fingerprints import digest, fingerprints
from shuntplan._workflow.paths import RESULTS, SUMMARY, WORK
from shuntplan.model.problems import Problem
from shuntplan.model.results import Outcome

_STAMP = RESULTS / WORK / "summary.sha256"


def withdraw() -> None:
    """Call before any result changes: no summary is better than one that may be wrong."""
    for path in (_STAMP, *SUMMARY):
        path.unlink(missing_ok=True)


def refresh(outcomes: list[Outcome], strays: list[Problem]) -> None:
    outcomes = _listed(outcomes)
    if is_current(outcomes, strays):
        return
    if not outcomes:
        return withdraw()
    from shuntplan._reports.summary import write_summary

    _STAMP.unlink(missing_ok=True)
    write_summary(RESULTS, outcomes, strays)
    write_text(_STAMP, _stamp(outcomes, strays))


def _listed(outcomes: list[Outcome]) -> list[Outcome]:
    """A case that no run has tried yet has no results, and so no row."""
    return [o for o in outcomes if not o.pending or (RESULTS / o.case).exists()]


def is_current(outcomes: list[Outcome], strays: list[Problem]) -> bool:
    outcomes = _listed(outcomes)
    pages = (RESULTS / outcome.case / "plan.html" for outcome in outcomes)
    complete = all(map(os.path.exists, (_STAMP, *SUMMARY, *pages)))
    return complete and _STAMP.read_text() == _stamp(outcomes, strays)


def _stamp(outcomes: list[Outcome], strays: list[Problem]) -> str:
    cases = [(asdict(outcome), provenance.read(RESULTS / outcome.case)) for outcome in outcomes]
    files = [sha256(path) for path in SUMMARY]
    return digest([cases, [*map(asdict, strays)], files, fingerprints()])
