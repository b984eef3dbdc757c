"""What made a result, and so whether it is still current.

provenance.json is written last and removed first: a folder without it holds no finished plan.
Everything is compared by content, never by time.
"""

import json
from datetime import datetime
from pathlib import Path
from typing import Any, TypedDict, cast

from shuntplan._formats.files import sha256, write_json
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.fingerprints import digest, fingerprints, versions
from shuntplan._workflow.paths import FILES, PROVENANCE, RESULT_FILES, SOURCES, STAGES

Hashes = dict[str, str | None]  # by file name
Inputs = dict[str, dict[str, str | None]]  # each role's `file` and `sha256`


class Provenance(TypedDict, total=False):
    """provenance.json. The notes in .work/ hold the keys from `use_overrides` to `fingerprints`."""

    case: str
    made: str
    use_overrides: bool
    inputs: Inputs
    versions: dict[str, str]
    fingerprints: dict[str, str]  # by stage
    settings: dict[str, Any]
    outputs: Hashes
    finished: str | None  # the hash of the accepted plan, if these results are its record


def input_hashes(case: CaseFiles) -> Inputs:
    """The files that `case` would be planned from now."""
    return {
        role: {"file": path.as_posix(), "sha256": sha256(path)}
        for role, path in case.sources.items()
    }


def sources(case: CaseFiles) -> Provenance:
    """All that it would be planned from now."""
    return {
        "use_overrides": case.use_overrides,
        "inputs": input_hashes(case),
        "versions": versions(),
        "fingerprints": fingerprints(),
    }


def stage_fingerprint(stage: str, record: Provenance) -> str:
    """Changes whenever the stage must run again for a reason of its own.

    Only parse reads the files, and only the pages say whether overrides were ignored.
    """
    given = {"parse": record["inputs"], "render": record["use_overrides"]}
    return digest([given.get(stage), record.get("fingerprints", {}).get(stage)])


def note_sources(case: CaseFiles, now: Provenance) -> None:
    """`now` is from before the inputs are read, so that an edit during the run shows."""
    write_json(case.folder / SOURCES, now)


def seal(case: CaseFiles) -> None:
    """Declares the case's results finished."""
    from shuntplan._formats.handoff import load
    from shuntplan.model.case import Case

    folder = case.folder
    record = {
        "case": case.name,
        "made": timestamp(),
        **json.loads((folder / SOURCES).read_bytes()),
        "settings": load(folder, Case).settings.model_dump(mode="json", by_alias=True),
        "outputs": output_hashes(folder),
    }
    write_json(folder / PROVENANCE, record)


def timestamp() -> str:
    return datetime.now().astimezone().isoformat(" ", "seconds")


def output_hashes(folder: Path) -> Hashes:
    written = (name for name in RESULT_FILES if name != PROVENANCE and (folder / name).exists())
    return {name: sha256(folder / name) for name in written}


def read(folder: Path) -> Provenance | None:
    try:
        record = json.loads((folder / PROVENANCE).read_bytes())
    except (OSError, ValueError):
        return None
    keys = {"made", "use_overrides", "inputs", "versions", "outputs"}
    return cast(Provenance, record) if isinstance(record, dict) and keys <= record.keys() else None


def read_intact(folder: Path) -> Provenance | None:
    """Only if every result is still as it was written."""
    record = read(folder)
    return record if record and intact_outputs(folder, record) == set(record["outputs"]) else None


def intact_outputs(folder: Path, record: Provenance) -> set[str]:
    """The results that are still as they were written."""
    return {name for name, sha in record["outputs"].items() if sha256(folder / name) == sha}


def made(record: Provenance) -> str:
    return record["made"][: len("YYYY-MM-DD HH:MM")]


def first_stale_stage(case: CaseFiles, now: Provenance) -> str | None:
    """Where planning must start, given today's `sources`. None if it would only repeat itself."""
    record = read(case.folder)
    if record is None:
        return STAGES[0]
    damaged = set(record["outputs"]) - intact_outputs(case.folder, record)
    for stage in STAGES:
        changed = stage_fingerprint(stage, record) != stage_fingerprint(stage, now)
        if changed or damaged.intersection(FILES[stage]):
            return stage
    return None


def is_current(case: CaseFiles) -> bool:
    return first_stale_stage(case, sources(case)) is None


def changed_inputs(case: CaseFiles, record: Provenance) -> set[str]:
    """The roles of the files that differ since. Overrides count only if the record used them."""
    then, now = record["inputs"], input_hashes(case.under(record["use_overrides"]))
    return {role for role in then | now if then.get(role) != now.get(role)}


def fits_inputs(case: CaseFiles, record: Provenance) -> bool:
    """Whether its plan is for today's depot, timetable, settings and overrides.

    This asks less than `is_current`: a plan stays a true plan when it is accepted, or when
    the program is upgraded.
    """
    return changed_inputs(case, record) <= {"accepted"}
