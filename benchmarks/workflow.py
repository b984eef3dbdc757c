"""The workflow's own cost."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from benchmarks.cases import ROOT, best_known_costs
from benchmarks.table import Row, faster, seconds
from shuntplan._workflow.paths import OUTPUTS

_RUN = (sys.executable, "-m", "shuntplan", "run", "--cores", "2")
_STAGES = list(OUTPUTS)

# The same chain of jobs. Each is a script that only imports, and its log is its output.
_IMPORTS_SNAKEFILE = """\
import json, sys
STAGES, CASES = json.load(open("jobs.json"))
PYTHON = sys.executable

rule summary:
    input: expand("done/{case}/render", case=CASES)
    shell: "{PYTHON:q} -c 'import shuntplan._reports.summary, shuntplan._workflow.settle'"

for index, stage in enumerate(STAGES):
    rule:
        name: stage
        input: ["done/{case}/" + earlier for earlier in STAGES[:index]]
        output: "done/{case}/" + stage
        params: script="imports/{case}/" + stage + ".py"
        priority: index
        shell: "{PYTHON:q} -P {params.script:q} > {output:q}"
"""
_IMPORTS_SCRIPT = """\
import contextlib, importlib
from shuntplan._workflow.overhead import trim_overhead
trim_overhead()
for module in {modules!r}:
    with contextlib.suppress(ImportError):  # libraries also try modules that do not exist
        importlib.import_module(module)
"""


def overhead_rows() -> list[Row]:
    """The thesis' cases, against the same jobs doing only their imports."""
    with _folder() as folder:
        for depot in {name.partition("/")[0] for name in best_known_costs()}:
            for part in ("inputs", "config/overrides"):
                shutil.copytree(ROOT / part / depot, folder / part / depot)
        # An untimed run fills every cache, and its logs tell what each job imports.
        _measure(_RUN, folder, PYTHONPROFILEIMPORTTIME="1")
        cases = _write_import_jobs(folder)
        shutil.rmtree(folder / "results")
        ours, _ = _measure(_RUN, folder)
        snakemake = (sys.executable, "-m", "snakemake", "--cores", "2", "--scheduler", "greedy")
        theirs, _ = _measure((*snakemake, "--snakefile", "imports.smk"), folder)
    return [
        Row(
            f"The whole workflow on the {cases} thesis cases",
            seconds(ours),
            "the same jobs doing only their imports",
            seconds(theirs),
            f"{ours / theirs:.2f} times as long",
            "at most 2 times as long",
            ours <= 2 * theirs,
        )
    ]


def many_cases_rows(few: int = 20, many: int = 200) -> list[Row]:
    """Copies of one small case, so that the workflow's own cost weighs most."""
    _seconds_per_case(1)  # fills the caches
    # The short run goes on both sides of the long one, since a machine's speed drifts.
    before, ours, after = map(_seconds_per_case, (few, many, few))
    theirs = (before + after) / 2
    return [
        Row(
            f"{many} cases in one run, per case",
            seconds(ours),
            f"{few} cases in one run, per case",
            seconds(theirs),
            f"{ours / theirs:.2f} times as long",
            "at most 1.2 times as long",
            ours <= 1.2 * theirs,
        )
    ]


def watch_rows(case: str = "FS/weekend", saves: int = 5) -> list[Row]:
    """The same edits to the override file, each planned by `watch` and then each by `run`."""
    name = f"config/overrides/{case}.yaml"
    edits = [f"{(ROOT / name).read_text()}seed: {seed + 1}\n" for seed in range(saves)]
    with _folder() as folder:
        depot = f"inputs/{case.partition('/')[0]}"
        shutil.copytree(ROOT / depot, folder / depot)
        (folder / name).parent.mkdir(parents=True)
        shutil.copy(ROOT / name, folder / name)
        _measure((*_RUN, case), folder)  # fills the caches
        ours = median(_watched(case, folder, folder / name, edits))
        runs = []
        for edit in edits:
            (folder / name).write_text(edit)
            runs.append(_measure((*_RUN, case), folder)[0])
    theirs = median(runs)
    work = f"`watch` on {case}, from a save to its page"
    return [faster(work, ours, "`shuntplan run` after the same save", theirs, False, 5)]


def _watched(case: str, folder: Path, override: Path, edits: list[str]) -> Iterator[float]:
    """The seconds until each edit's plan is finished, and the summary too."""
    command = (sys.executable, "-m", "shuntplan", "watch", case)
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.PIPE) as process:
        rounds = (said for said in process.stdout or () if b"Waiting for a save" in said)
        try:
            next(rounds)
            for seed, edit in enumerate(edits, 1):
                start = time.perf_counter()
                override.write_text(edit)
                next(rounds)
                yield time.perf_counter() - start
                record = json.loads((folder / "results" / case / "provenance.json").read_bytes())
                if record["settings"]["seed"] != seed:
                    raise RuntimeError("The watched case was not planned from the saved file.")
        finally:
            process.terminate()


def whole_workflow(
    depot_folder: Path, settings: Mapping[str, Any]
) -> tuple[float, int, dict[str, Any]]:
    """Plans a depot that has one period, from nothing.

    Returns the seconds, the peak bytes of the largest process, and summary.json.
    """
    with _folder() as folder:
        shutil.copytree(depot_folder, folder / "inputs" / depot_folder.name)
        (folder / "config").mkdir()
        (folder / "config/config.yaml").write_text(yaml.safe_dump(dict(settings)))
        elapsed, peak = _measure(_RUN, folder)
        (summary,) = folder.glob("results/*/*/summary.json")
        return elapsed, peak, json.loads(summary.read_bytes())


def _seconds_per_case(cases: int) -> float:
    with _folder() as folder:
        for number in range(cases):
            depot, period = f"depot-{number // 10}", f"period-{number % 10}"
            for source, target in (
                ("inputs/KL/depot.yaml", f"inputs/{depot}/depot.yaml"),
                ("inputs/KL/weekday.csv", f"inputs/{depot}/{period}.csv"),
                ("config/overrides/KL/weekday.yaml", f"config/overrides/{depot}/{period}.yaml"),
            ):
                (folder / target).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / source, folder / target)
        return _measure(_RUN, folder)[0] / cases


def _write_import_jobs(folder: Path) -> int:
    results = folder / "results"
    cases = sorted(str(logs.parent.relative_to(results)) for logs in results.glob("*/*/logs"))
    for case in cases:
        (folder / "imports" / case).mkdir(parents=True)
        for stage in _STAGES:
            log = (results / case / "logs" / f"{stage}.log").read_text()
            modules = re.findall(r"^import time: +\d+ \| +\d+ \| +(\S+)$", log, re.MULTILINE)
            if f"shuntplan.{stage}" not in modules:
                raise RuntimeError(f"The {stage} log of {case} does not list its imports.")
            script = folder / "imports" / case / f"{stage}.py"
            script.write_text(_IMPORTS_SCRIPT.format(modules=modules))
    (folder / "jobs.json").write_text(json.dumps([_STAGES, cases]))
    (folder / "imports.smk").write_text(_IMPORTS_SNAKEFILE)
    return len(cases)


def _measure(command: tuple[str, ...], folder: Path, **variables: str) -> tuple[float, int]:
    """The seconds of a command, and the peak bytes of it or of its largest descendant."""
    log = folder / "benchmark.log"
    env = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    with log.open("w") as file:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, env=env, stdout=file, stderr=file)
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{log.read_text()[-3000:]}")
    return elapsed, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


@contextmanager
def _folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="shuntplan-") as name:
        yield Path(name)
