"""The compiled searches' cache may be damaged or out of reach. A tiny kernel stands in for them."""

import os
import subprocess
import sys

import pytest

from tests.workflow.folders import REPO

# Modules count as compiled in only if they are the package's.
RUN = """
import subprocess, sys
import shuntplan
from shuntplan._solving import jit
from shuntplan._workflow.compiling import on_compiling

shuntplan.__path__.append(".")
from shuntplan.kernel import answer

if "unlockable" in sys.argv:
    def refuse(*arguments):
        raise OSError(37, "No locks available")
    jit.fcntl.flock = refuse
with on_compiling(lambda note: print("compiles", flush=True)):
    jit.prepare(answer, 1)
print(answer(1), flush=True)
if "job" not in sys.argv:
    subprocess.run([sys.executable, *sys.argv, "job"], check=True)
"""
KERNEL = """
from shuntplan._solving.jit import entry
from shuntplan.helper import step

@entry
def answer(number):
    return step(number)
"""
HELPER = """
from shuntplan._solving.jit import inner

@inner
def step(number):
    return number + 1
"""


@pytest.fixture
def run(tmp_path):
    """What a run and one job of it print."""
    for name, text in {"run.py": RUN, "kernel.py": KERNEL, "helper.py": HELPER}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "tmp").mkdir()
    folders = {"NUMBA_CACHE_DIR": tmp_path / "cache", "TMPDIR": tmp_path / "tmp"}
    env = os.environ | folders | {"PYTHONPATH": REPO, "PYTHONDONTWRITEBYTECODE": "1"}

    def once(*arguments):
        command = [sys.executable, "run.py", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True).split()

    return once


def test_a_cache_is_mended_and_follows_every_module(run, tmp_path):
    assert run("job") == ["compiles", "2"]

    (index,) = tmp_path.glob("cache/**/*.nbi")
    index.write_bytes(b"")
    assert run("unlockable") == ["compiles", "2", "2"]

    (tmp_path / "helper.py").write_text(HELPER.replace("+ 1", "+ 5"))
    assert run("job") == ["compiles", "6"]


def test_with_no_cache_to_write_to_a_run_compiles_once(run, tmp_path):
    (tmp_path / "cache").write_text("a file")
    (tmp_path / f"tmp/shuntplan-{os.getuid()}").write_text("a file")

    assert run() == ["compiles", "2", "2"]
