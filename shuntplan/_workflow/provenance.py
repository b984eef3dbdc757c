"""What made a result, and so whether it is still current.

provenance.json is written last and removed first: a folder without it holds no finished plan.
Everything is compared by content, never by time.
"""

import json
from datetime import datetime
from pathlib import Path
from typing import Any

from shuntplan._formats.files import sha256, write_json
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.fingerprints import digest, fingerprints, versions
from shuntplan._workflow.paths import FILES, PROVENANCE, RESULT_FILES, SOURCES, STAGES

Record = dict[str, Any]


def input_hashes(case: CaseFiles) -> Record:
    """The files that `case` would be planned from now."""
    return {
        role: {"file": path.as_posix(), "sha256": sha256(path)}
        for role, path in case.sources.items()
    }


def sources(case: CaseFiles) -> Record:
    return {"use_overrides": case.use_overrides, "inputs": input_hashes(case)}


def stage_fingerprint(case: CaseFiles, stage: str) -> str:
    """Changes whenever the stage must run again for a reason of its own."""
    return _own_part(stage, sources(case) | {"fingerprints": fingerprints()})


def _own_part(stage: str, record: Record) -> str:
    """Only parse reads the files, and only the pages say whether overrides were ignored."""
    given = {"parse": record["inputs"], "render": record["use_overrides"]}
    return digest([given.get(stage), record.get("fingerprints", {}).get(stage)])


def note_sources(case: CaseFiles, now: Record) -> None:
    """`now` is from before the inputs are read, so that an edit during the run shows."""
    software = {"versions": versions(), "fingerprints": fingerprints()}
    write_json(case.folder / SOURCES, now | software)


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


def output_hashes(folder: Path) -> Record:
    written = (name for name in RESULT_FILES if name != PROVENANCE and (folder / name).exists())
    return {name: sha256(folder / name) for name in written}


def read(folder: Path) -> Record | None:
    try:
        record = json.loads((folder / PROVENANCE).read_bytes())
    except (OSError, ValueError):
        return None
    keys = {"made", "use_overrides", "inputs", "versions", "outputs"}
    return record if isinstance(record, dict) and keys <= record.keys() else None


def intact_outputs(folder: Path, record: Record) -> set[str]:
    """The results that are still as they were written."""
    return {name for name, sha in record["outputs"].items() if sha256(folder / name) == sha}


def is_intact(folder: Path, record: Record) -> bool:
    return intact_outputs(folder, record) == set(record["outputs"])


def made(record: Record) -> str:
    return record["made"][: len("YYYY-MM-DD HH:MM")]


def first_stale_stage(case: CaseFiles, now: Record) -> str | None:
    """Where planning must start, given today's `sources`. None if it would only repeat itself."""
    record = read(case.folder)
    if record is None:
        return STAGES[0]
    now = now | {"fingerprints": fingerprints()}
    damaged = set(record["outputs"]) - intact_outputs(case.folder, record)
    for stage in STAGES:
        if _own_part(stage, record) != _own_part(stage, now) or damaged & set(FILES[stage]):
            return stage
    return None


def is_current(case: CaseFiles) -> bool:
    return first_stale_stage(case, sources(case)) is None


def fits_inputs(case: CaseFiles, record: Record) -> bool:
    """Whether `record` is about today's depot, timetable, settings and overrides.

    This asks less than `is_current`: a plan stays a true plan when it is accepted, or when
    the program is upgraded. `case` must list its override file.
    """
    ignored = {"accepted"} if record["use_overrides"] else {"accepted", "overrides"}
    then, now = record["inputs"], input_hashes(case)
    return all(then.get(role) == now.get(role) for role in {*then, *now} - ignored)
