"""Planning folders for tests, and the real command run in them."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from typer.testing import CliRunner

from shuntplan._cli.app import app
from shuntplan._workflow import job, locks, settle
from shuntplan._workflow.cases import find_cases
from shuntplan._workflow.paths import stages_from
from shuntplan._workflow.request import RunRequest

REPO = Path(__file__).parents[2]
SHUNTPLAN = (sys.executable, "-m", "shuntplan")
SNAKEMAKE = (sys.executable, "-m", "snakemake", "--snakefile", str(REPO / "Snakefile"))
PATIENCE = 900  # seconds; ends a test that would hang, and is no target

DEPOT = """\
name: Yard
platforms:
  P1: {capacity: 0}
  P2: {capacity: 0}
tracks:
  S1: {capacity: 8, platforms: [P1, P2]}
  S2: {capacity: 9, platforms: [P1, P2]}
  S3: {capacity: 8, platforms: [P1, P2], penalty: 3}
"""
# Blocks 1 and 2 nest, as do 3 and 4; no other pair can share a track. 2027-03-01 is a Monday.
BLOCKS = """\
block,type,size,arrival_time,arrival_platform,departure_time,departure_platform
1,A,4,2027-03-01 20:00,P1,2027-03-02 06:00,P1
2,A,4,2027-03-01 21:00,P1,2027-03-02 05:00,P1
3,B,4.5,2027-03-01 22:00,P2,2027-03-02 08:00,P2
4,B,4,2027-03-01 23:00,P2,2027-03-02 07:00,P2
"""
PLACES = {"1": "S1", "2": "S1", "3": "S2", "4": "S2"}  # the only plan that costs 2

# A yard with a layout, and a night on it. Only track 1 has cleaners.
SWITCHED_DEPOT = """\
name: Switched
unit: metres
platforms:
  G: {capacity: 0, length: 250, line: A}
tracks:
  1: {capacity: 200}
  2: {capacity: 200}
layout:
  W: {A: [G.B], B: [1.A, 2.A]}
timing: {track: 60, switch: 30}
facilities:
  cleaning: {tracks: [1], tasks: [clean]}
"""
SWITCHED_BLOCKS = """\
block,type,size,arrival_time,arrival_platform,departure_time,departure_platform,tasks
a,X,100,2027-03-01 20:00,G,2027-03-02 05:00,G,clean 20
b,X,100,2027-03-01 21:00,G,2027-03-02 06:00,G,
"""


def without_block(name):
    return "".join(row for row in BLOCKS.splitlines(True) if not row.startswith(f"{name},"))


@dataclass(frozen=True)
class Folder:
    path: Path

    def write(self, name, content):
        file = self.path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    def add_case(self, case, blocks=BLOCKS, overrides=None):
        self.write(f"inputs/{case.partition('/')[0]}/depot.yaml", DEPOT)
        self.write(f"inputs/{case}.csv", blocks)
        if overrides:
            self.write(f"config/overrides/{case}.yaml", overrides)

    def add_switched_case(self, case, overrides=""):
        self.add_case(case, SWITCHED_BLOCKS, "time_limit: 0.5\n" + overrides)
        self.write(f"inputs/{case.partition('/')[0]}/depot.yaml", SWITCHED_DEPOT)

    def plan_here(self, *cases, use_overrides=True):
        """As `run` does, but in this process, which is far quicker. Returns the outcomes."""
        request = RunRequest(cases, use_overrides)
        with chdir(self.path), locks.folder_lock(print):
            for name, first in settle.before_jobs(request).items():
                case = find_cases(use_overrides)[name]
                any(job.attempt(stage, case) for stage in stages_from(first))
            outcomes, _ = settle.conclude(request)
        return {outcome.case: outcome for outcome in outcomes}

    def invoke(self, *arguments):
        """Runs a command that needs no Snakemake in this process. An InputError is raised."""
        with chdir(self.path):
            return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)

    def call(self, *arguments, command=SHUNTPLAN, faults=None, variables=None, **options):
        """Runs the command to its end. Both of its streams are in `stdout`."""
        done = subprocess.run(
            [*command, *map(str, arguments)],
            timeout=PATIENCE,
            stdout=subprocess.PIPE,
            **self._options(faults, variables) | options,
        )
        if command is not SNAKEMAKE:
            assert "Traceback" not in done.stdout, done.stdout
        return done

    def expect(self, code, *arguments, **options):
        """The output of a command that must exit with `code`."""
        done = self.call(*arguments, **options)
        assert done.returncode == code, done.stdout
        return done.stdout

    @contextmanager
    def start(self, *arguments, command=SHUNTPLAN, faults=None):
        """Yields the running command, and a function that reads its output so far."""
        log = self.path / f"output-{time.monotonic_ns()}.txt"
        with log.open("w") as file:
            process = subprocess.Popen(
                [*command, *arguments],
                stdout=file,
                process_group=0,
                # A shell that runs the tests in the background has them ignore Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
                **self._options(faults),
            )
        try:
            yield process, log.read_text
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def _options(self, faults, variables=None):
        paths, env = [str(REPO)], os.environ | (variables or {})
        if faults:
            paths.append(str(Path(__file__).with_name("faults")))
            env["FAULTS"] = json.dumps(faults)
        env["PYTHONPATH"] = os.pathsep.join(paths)
        return {"cwd": self.path, "env": env, "stderr": subprocess.STDOUT, "encoding": "utf-8"}

    def result(self, name):
        return self.path / "results" / name

    def text(self, name):
        return self.result(name).read_text(encoding="utf-8")

    def json(self, name):
        return json.loads(self.text(name))

    def rows(self, name):
        return list(csv.DictReader(self.text(name).splitlines()))

    def places(self, case):
        """The first place of each block."""
        return {row["block"]: row["place"] for row in reversed(self.rows(f"{case}/stays.csv"))}

    def statuses(self):
        return {row["case"]: row["status"] for row in self.rows("summary.csv")}

    def names(self, case):
        return {path.name for path in self.result(case).iterdir()}

    def stamps(self, under=""):
        """Differs as soon as any file under results/`under` is written, added or removed."""
        files = (path for path in self.result(under).rglob("*") if path.is_file())
        return {path: (path.stat().st_mtime_ns, path.stat().st_ino) for path in files}


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE / 3
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
