"""What made a result, and so whether it is still current.

provenance.json is written last and removed first: a folder without it holds no finished plan.
Everything is compared by content, never by time.
"""

import hashlib
import json
import platform
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from shuntplan import __version__
from shuntplan._formats.files import write_json
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.layout import (
    PACKAGE,
    PROVENANCE,
    RESULT_FILES,
    SCRIPTS,
    SNAKEFILE,
    SOURCES,
)

Record = dict[str, Any]

_LIBRARIES = "highspy jinja2 numba numpy openpyxl pandas pulp pyarrow pydantic pyyaml snakemake"


def input_hashes(case: CaseFiles) -> Record:
    """The files that `case` would be planned from now."""
    return {
        role: {"file": path.as_posix(), "sha256": sha256(path)}
        for role, path in case.sources.items()
    }


def fingerprint(case: CaseFiles) -> str:
    """Changes whenever the case needs a new plan."""
    return digest([input_hashes(case), versions()])


@cache
def versions() -> dict[str, str]:
    from importlib.metadata import distributions

    installed = {
        name: found.version
        for name in _LIBRARIES.split()
        for found in list(distributions(name=name))[:1]
    }
    ours = {"shuntplan": __version__, "shuntplan_source": _source_hash()}
    return ours | {"python": platform.python_version()} | installed


def sources(case: CaseFiles) -> Record:
    return {"use_overrides": case.use_overrides, "inputs": input_hashes(case)}


def note_sources(case: CaseFiles) -> None:
    """Call before the inputs are read, so that an edit during the run shows as a change."""
    write_json(case.folder / SOURCES, sources(case) | {"versions": versions()})


def seal(case: CaseFiles) -> None:
    """Declares the case's results finished."""
    from shuntplan._formats.handoff import load
    from shuntplan.model.case import Case

    folder = case.folder
    written = (name for name in RESULT_FILES if name != PROVENANCE and (folder / name).exists())
    record = {
        "case": case.name,
        "made": datetime.now().astimezone().isoformat(" ", "seconds"),
        **json.loads((folder / SOURCES).read_bytes()),
        "settings": load(folder, Case).settings.model_dump(mode="json", by_alias=True),
        "outputs": {name: sha256(folder / name) for name in written},
    }
    write_json(folder / PROVENANCE, record)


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


def is_current(case: CaseFiles) -> bool:
    """Whether planning the case again would only repeat the work."""
    record = read(case.folder)
    return (
        record is not None
        and record["inputs"] == input_hashes(case)
        and record["versions"] == versions()
        and is_intact(case.folder, record)
    )


def fits_inputs(case: CaseFiles, record: Record) -> bool:
    """Whether `record` is about today's depot, timetable, settings and overrides.

    This asks less than `is_current`: a plan stays a true plan when it is accepted, or when
    the program is upgraded. `case` must list its override file.
    """
    ignored = {"accepted"} if record["use_overrides"] else {"accepted", "overrides"}
    then, now = record["inputs"], input_hashes(case)
    return all(then.get(role) == now.get(role) for role in {*then, *now} - ignored)


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _source_hash() -> str:
    """The same for a checkout and for a wheel built from it."""
    files = {
        path.relative_to(PACKAGE).as_posix(): path
        for path in PACKAGE.rglob("[!.]*")
        if not {"__pycache__", "bundled"} & set(path.relative_to(PACKAGE).parts) and path.is_file()
    }
    files |= {path.name: path for path in (SNAKEFILE, *SCRIPTS.glob("*.py"))}
    return digest({name: sha256(path) for name, path in files.items()})


def sha256(path: Path) -> str | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
