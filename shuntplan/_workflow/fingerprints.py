"""The software behind each stage, so that an upgrade redoes only the stages that it reaches."""

import hashlib
import json
import platform
from functools import cache

from shuntplan import __version__
from shuntplan._formats.files import sha256
from shuntplan._workflow.paths import PACKAGE, STAGES

# What each stage is the first to use. A stale stage makes all later ones stale. Parse asks the
# engines whether pins can hold, but leaves their solvers to analyse.
PARTS = {
    "parse": (
        *("model", "check", "_solving", "_parking", "_shunting"),
        *("_planner.py", "_formats", "parse"),
    ),
    "analyse": ("analyse",),
    "enumerate": ("enumerate",),
    "solve": ("solve",),
    "render": ("_reports", "render"),
}
LIBRARIES = {
    "parse": (
        *("pydantic", "pyyaml", "openpyxl", "charset-normalizer"),
        *("tzdata", "pyarrow", "numpy"),
    ),
    "analyse": ("numba", "llvmlite", "pulp", "highspy"),
    "enumerate": (),
    "solve": (),
    "render": ("jinja2", "markupsafe", "xlsxwriter"),
}


@cache
def fingerprints() -> dict[str, str]:
    """Of each stage's source and libraries."""
    found = versions()
    return {
        stage: digest([found["python"], _source(stage), *map(found.get, LIBRARIES[stage])])
        for stage in STAGES
    }


@cache
def versions() -> dict[str, str]:
    from importlib.metadata import distributions

    names = sorted({"snakemake", *(name for names in LIBRARIES.values() for name in names)})
    installed = {name: one.version for name in names for one in list(distributions(name=name))[:1]}
    ours = {"shuntplan": __version__, "shuntplan_source": digest([*map(_source, STAGES)])}
    return ours | {"python": platform.python_version()} | installed


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


@cache
def _source(stage: str) -> str:
    """The same for a checkout and for a wheel built from it."""
    parts = (PACKAGE / part for part in PARTS[stage])
    paths = (path for part in parts for path in (part, *part.rglob("[!.]*")))
    files = (path for path in paths if path.parent.name != "__pycache__" and path.is_file())
    hashes = {path.relative_to(PACKAGE).as_posix(): sha256(path) for path in files}
    return digest([__version__, hashes])
