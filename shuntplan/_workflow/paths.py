"""Where the files of a planning folder and of the workflow are."""

import os
import unicodedata
from pathlib import Path

INPUTS = Path("inputs")
CONFIG = Path("config/config.yaml")
OVERRIDES = Path("config/overrides")
ACCEPTED = Path("config/accepted")
EXPECTED = Path("config/expected")
COMPARISONS = Path("comparisons")
RESULTS = Path("results")
SUMMARY = (RESULTS / "summary.csv", RESULTS / "index.html")
RUN_LOG = RESULTS / "run.log"
RUN_STATE = Path(".snakemake/shuntplan")

# In a case's folder.
PROVENANCE = "provenance.json"
WORK = ".work"
SOURCES = f"{WORK}/sources.json"
FAILURE = f"{WORK}/failure.json"
ERROR = "error.txt"
LAST_GOOD = "last-good"
LOGS = "logs"
# What each stage writes for every case, and so what its rule declares.
OUTPUTS = {
    "parse": ("blocks.parquet", ".work/case.json"),
    "analyse": ("feasibility.json", "decisions.yaml", ".work/analysis.json"),
    "enumerate": ("{listing}.parquet",),  # of assignments, or with a layout of routes
    "solve": ("stays.csv", "summary.json", ".work/solution.json"),
    "render": (
        *("plan.txt", "plan.html", "plan.xlsx", "changes.txt", "robustness.json"),
        *(".work/digest.json", PROVENANCE),
    ),
}
STAGES = tuple(OUTPUTS)
# All that each stage may write.
FILES = {
    **OUTPUTS,
    "parse": (SOURCES, *OUTPUTS["parse"]),
    "enumerate": ("assignments.parquet", "routes.parquet"),
    "solve": (*OUTPUTS["solve"], "timetable.csv", "actions.csv", "amendments.csv"),
}
RESULT_FILES = tuple(name for names in FILES.values() for name in names)

PACKAGE = Path(__file__).parent.parent
# A wheel carries the Snakefile and workflow/ inside the package; a checkout has them beside it.
_BUNDLED = PACKAGE / "_workflow" / "bundled"
IN_CHECKOUT = not _BUNDLED.is_dir()
SNAKEFILE = (PACKAGE.parent if IN_CHECKOUT else _BUNDLED) / "Snakefile"
SCRIPTS = SNAKEFILE.parent / "workflow" / "scripts"
SLURM_PROFILE = SNAKEFILE.parent / "workflow" / "profiles" / "slurm"


def outputs(stage: str, case: str = "{case}", listing: str = "{listing}") -> list[str]:
    return [f"{RESULTS}/{case}/{name.format(listing=listing)}" for name in OUTPUTS[stage]]


def stage_log(stage: str, case: str = "{case}") -> str:
    return f"{RESULTS}/{case}/{LOGS}/{stage}.log"


def stages_from(first: str) -> tuple[str, ...]:
    return STAGES[STAGES.index(first) :]


def depot_folders() -> list[Path]:
    taken = {path.name for path in SUMMARY}
    paths = (path for path in visible(INPUTS) if path.name not in taken)
    return [path for path in paths if is_unreadable_folder(path) or path.is_dir()]


def is_unreadable_folder(path: Path) -> bool:
    try:
        os.listdir(path)
        os.stat(os.path.join(path, os.curdir))  # entering takes a permission of its own
    except (FileNotFoundError, NotADirectoryError):
        return False
    except OSError:
        return True
    return False


def visible(folder: Path) -> list[Path]:
    """A folder's entries, less hidden files, spreadsheets' lock files and editors' backups."""
    try:
        names = sorted(os.listdir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return []
    return [folder / n for n in names if not n.startswith((".", "~$")) and not n.endswith("~")]


def printable(name: object) -> str:
    """A file name can hold control characters and bytes that are no text."""
    return "".join("?" if unicodedata.category(c) in ("Cc", "Cs") else c for c in str(name))
