"""Where the files of a planning folder and of the workflow are."""

from pathlib import Path

INPUTS = Path("inputs")
CONFIG = Path("config/config.yaml")
OVERRIDES = Path("config/overrides")
ACCEPTED = Path("config/accepted")
RESULTS = Path("results")
SUMMARY = (RESULTS / "summary.csv", RESULTS / "index.html")
RUN_LOG = RESULTS / "run.log"
RUN_STATE = Path(".snakemake/shuntplan")

# In a case's folder.
PROVENANCE = "provenance.json"
SOURCES = ".work/sources.json"
ERROR = "error.txt"
LAST_GOOD = "last-good"
OUTPUTS = {
    "parse": ("blocks.parquet", ".work/case.json", SOURCES),
    "analyse": ("feasibility.json", "decisions.yaml", ".work/analysis.json"),
    "enumerate": ("assignments.parquet",),
    "solve": ("stays.csv", "summary.json", ".work/solution.json"),
    "render": (
        *("plan.txt", "plan.html", "plan.xlsx", "changes.txt", "robustness.json"),
        *(".work/digest.json", PROVENANCE),
    ),
}
# Only some cases have timetable.csv, so no rule can declare it.
RESULT_FILES = (*(name for names in OUTPUTS.values() for name in names), "timetable.csv")

PACKAGE = Path(__file__).parent.parent
# A wheel carries the Snakefile and workflow/ inside the package; a checkout has them beside it.
_BUNDLED = PACKAGE / "_workflow" / "bundled"
IN_CHECKOUT = not _BUNDLED.is_dir()
SNAKEFILE = (PACKAGE.parent if IN_CHECKOUT else _BUNDLED) / "Snakefile"
SCRIPTS = SNAKEFILE.parent / "workflow" / "scripts"
SLURM_PROFILE = SNAKEFILE.parent / "workflow" / "profiles" / "slurm"


def outputs(stage: str, case: str = "{case}") -> list[str]:
    return [f"{RESULTS}/{case}/{name}" for name in OUTPUTS[stage]]


def stage_log(stage: str, case: str = "{case}") -> str:
    return f"{RESULTS}/{case}/logs/{stage}.log"
