"""Expected results: planning a case afresh, and comparing it with what config/expected/ holds."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import zip_longest
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from shuntplan._formats.files import write_json, write_text
from shuntplan._workflow import provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.fingerprints import LIBRARIES, versions
from shuntplan._workflow.paths import EXPECTED, visible

Texts = dict[str, str]  # by file name

_PLANS, _SUMMARY, _RECORD = ("stays.csv", "actions.csv"), "summary.json", "recorded.json"
# Sentences are left out, so that better wording is no difference.
_FIGURES = (
    *("status", "objective", "bound", "unparked", "undone", "moves", "platform_nights"),
    *("exchanges", "cost", "assignments", "equal_plans"),
)
_SOFTWARE = ("shuntplan", "python", *LIBRARIES["parse"], *LIBRARIES["analyse"])
_MOST_ROWS = 4


def plan_afresh(files: CaseFiles) -> Texts:
    """Raises InputError if the case gets no plan."""
    from shuntplan import _planner as planner
    from shuntplan._formats.results.solution import write_solution

    case = files.read()
    with TemporaryDirectory(prefix="shuntplan-") as scratch:
        write_solution(Path(scratch), case, planner.plan(case).solution)
        texts = _texts(Path(scratch))
    figures = {key: x for key, x in json.loads(texts[_SUMMARY]).items() if key in _FIGURES}
    return texts | {_SUMMARY: json.dumps(figures, indent=2, ensure_ascii=False) + "\n"}


def store(case: CaseFiles, fresh: Texts) -> None:
    folder = EXPECTED / case.name
    for name in _PLANS:
        if name not in fresh:
            (folder / name).unlink(missing_ok=True)
    for name, text in fresh.items():
        write_text(folder / name, text)
    write_json(folder / _RECORD, {"versions": _software(), "inputs": provenance.input_hashes(case)})


def stored_cases() -> list[str]:
    folders = (folder for depot in visible(EXPECTED) for folder in visible(depot))
    return [str(f.relative_to(EXPECTED)) for f in folders if (f / _RECORD).exists()]


def remove(name: str) -> None:
    for file in (*_PLANS, _SUMMARY, _RECORD):
        (EXPECTED / name / file).unlink(missing_ok=True)
    with suppress(OSError):  # they hold other files
        (EXPECTED / name).rmdir()
        (EXPECTED / name).parent.rmdir()


def differences(case: CaseFiles, fresh: Texts) -> list[str]:
    """A line for each figure or row that is not as expected, and for the inputs that changed."""
    folder = EXPECTED / case.name
    expected = _texts(folder)
    if not expected:
        return [f"There is no expected result in {folder}."]
    found = []
    for name in (_SUMMARY, *_PLANS):
        if (name in expected) != (name in fresh):
            found.append(f"{folder / name} is {'missing' if name in fresh else 'not written now'}.")
        elif name in fresh:
            compare = _figures if name == _SUMMARY else _rows
            found += (f"{name}: {line}" for line in compare(expected[name], fresh[name]))
    return found and [*found, *_changed_inputs(case)]


def other_versions(case: CaseFiles) -> list[str]:
    then = _recorded(case, "versions")
    return [
        f"{name} is {version}, and was {then[name]}"
        for name, version in _software().items()
        if then.get(name, version) != version
    ]


def _software() -> dict[str, str]:
    return {name: version for name, version in versions().items() if name in _SOFTWARE}


def _texts(folder: Path) -> Texts:
    paths = (folder / name for name in (_SUMMARY, *_PLANS))
    return {path.name: path.read_text("utf-8-sig", "replace") for path in paths if path.is_file()}


def _mapping(text: str | bytes) -> dict[str, Any]:
    """Empty if the file is damaged."""
    with suppress(ValueError):
        if isinstance(data := json.loads(text), dict):
            return data
    return {}


def _recorded(case: CaseFiles, key: str) -> dict[str, Any]:
    path = EXPECTED / case.name / _RECORD
    part = _mapping(path.read_bytes()).get(key) if path.is_file() else None
    return part if isinstance(part, dict) else {}


def _changed_inputs(case: CaseFiles) -> Iterator[str]:
    then, now = _recorded(case, "inputs"), provenance.input_hashes(case)
    if then and (roles := [role for role in then | now if then.get(role) != now.get(role)]):
        names = (str(now[role]["file"]) if role in now else f"the {role} file" for role in roles)
        yield f"Changed since the result was recorded: {', '.join(names)}."


def _figures(expected: str, fresh: str) -> Iterator[str]:
    then, now = _flat(_mapping(expected)), _flat(json.loads(fresh))
    if not then:
        yield "the expected file is damaged"
    for key in then and now | then:
        if then.get(key) != now.get(key):
            found, wanted = (json.dumps(x.get(key), ensure_ascii=False) for x in (now, then))
            yield f"{key} is {found[:200]}, expected {wanted[:200]}"


def _flat(figures: dict[str, Any]) -> dict[str, Any]:
    terms = figures.pop("cost", None)
    named = terms.items() if isinstance(terms, dict) else ()
    return figures | {f"cost.{term}": value for term, value in named}


def _rows(expected: str, fresh: str) -> Iterator[str]:
    then, now = expected.rstrip("\n").split("\n"), fresh.rstrip("\n").split("\n")
    gone, new = Counter(then) - Counter(now), Counter(now) - Counter(then)
    for pair in zip_longest(list(gone)[:_MOST_ROWS], list(new)[:_MOST_ROWS]):
        labelled = zip(("expected", "found   "), pair, strict=True)
        yield from (f"{label} {row}" for label, row in labelled if row is not None)
    if (more := max(len(gone), len(new)) - _MOST_ROWS) > 0:
        yield f"and {more} more that differ"
    if then != now and not gone and not new:
        yield "the rows are in another order"
