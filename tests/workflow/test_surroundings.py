"""The machine around a run may be odd. The run then plans, or says the true reason."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from importlib.util import find_spec

import pytest

from shuntplan._workflow.launch import snakemake_arguments
from shuntplan._workflow.request import only_looks
from tests.workflow.folders import PATIENCE, PLACES, wait_until, without_block


@pytest.mark.parametrize(
    ("flags", "looks"),
    [
        *((flags, True) for flags in ("-nF", "-Fpn", "--dry-r", "--dag", "--list-rules", "-S")),
        *(
            (flags, False)
            for flags in ("-F", "-R solve", "--notemp", "--report r --report-after-run")
        ),
    ],
)
def test_snakemakes_own_parser_tells_whether_it_only_looks(flags, looks):
    assert only_looks(snakemake_arguments(1, False, flags.split())) == looks


def test_a_dry_run_changes_nothing(planned):
    planned.write("inputs/yard/b.csv", without_block(4))
    before = planned.stamps()

    output = planned.expect(0, "run", "--", "-nF")

    assert "results/yard/b/stays.csv" in output
    assert "due in a real run: yard/b." in output
    assert planned.stamps() == before


def test_a_future_input_a_clusters_profile_and_no_home(planned, tmp_path):
    later = time.time() + 7200
    os.utime(planned.write("inputs/yard/b.csv", without_block(4)), (later, later))
    profile = planned.write("cluster/config.yaml", "executor: slurm\njobs: 5\n").parent
    home = planned.write("not a folder", "") / "home"  # not even root can write here
    searches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    variables = {"SNAKEMAKE_PROFILE": str(profile), "HOME": str(home), "XDG_CACHE_HOME": ""}
    variables["NUMBA_CACHE_DIR"] = os.environ.get("NUMBA_CACHE_DIR", searches)

    planned.expect(0, "run", variables=variables)

    assert set(planned.places("yard/b")) == {"1", "2", "3"}


def test_a_fault_of_snakemakes_is_told_in_its_own_words(planned):
    planned.write("inputs/yard/b.csv", without_block(4))

    output = planned.expect(1, "run", "--", "no-such-target")

    for text in (output, planned.text("yard/b/error.txt")):
        assert "No rule to produce no-such-target" in text
        assert "memory" not in text


def test_an_interrupted_run_says_so(planned):
    planned.write("inputs/yard/b.csv", without_block(4))

    with planned.start("run", faults={"parse yard/b": "hang"}) as (process, _):
        wait_until((planned.path / "parse.hangs").exists)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(PATIENCE) == 1

    assert "interrupted by signal 2" in planned.text("yard/b/error.txt")
    assert planned.places("yard/b/last-good") == PLACES


@pytest.mark.skipif(
    not find_spec("snakemake_executor_plugin_slurm"), reason="needs the extra `slurm`"
)
def test_a_job_that_sbatch_refuses(planned):
    reason = "sbatch: error: Batch job submission failed: Invalid qos specification"
    others = ("sacct", "sacctmgr", "scancel", "scontrol", "sinfo", "squeue", "srun", "sshare")
    scripts = dict.fromkeys(others, "")  # so that no real cluster is asked
    for name, script in (scripts | {"sbatch": f"echo '{reason}' >&2; exit 1"}).items():
        planned.write(f"bin/{name}", f"#!/bin/sh\n{script}\n").chmod(0o755)
    planned.write("inputs/yard/b.csv", without_block(4))
    path = os.pathsep.join([str(planned.path / "bin"), os.environ["PATH"]])
    soon = "--slurm-init-seconds-before-status-checks=1"

    output = planned.expect(1, "run", "--slurm", "--", soon, variables={"PATH": path})

    for text in (output, planned.text("yard/b/error.txt"), planned.text("run.log")):
        assert reason in text
    assert planned.statuses()["yard/a"] == "optimal"


def test_a_read_only_result_folder_fails_only_its_case(planned):
    for period in "bd":
        planned.write(f"inputs/yard/{period}.csv", without_block(4))

    with read_only(planned.result("yard/b")), read_only(planned.result("yard/c")):
        output = planned.expect(1, "run")

    assert "results/yard/b: This is not a folder that can be written to" in output
    assert "could not be set aside" in output
    assert [case for case, status in planned.statuses().items() if status != "optimal"] == [
        "yard/b"
    ]
    assert set(planned.places("yard/d")) == {"1", "2", "3"}
    assert not planned.plan_here()["yard/b"].failed


def test_a_file_in_place_of_a_result_folder_fails_only_its_case(planned):
    shutil.rmtree(planned.result("yard/b"))
    planned.write("results/yard/b", "mine")

    outcomes = planned.plan_here()

    assert [case for case, outcome in outcomes.items() if outcome.failed] == ["yard/b"]
    assert planned.text("yard/b") == "mine"


@contextmanager
def read_only(folder):
    if os.geteuid():
        folder.chmod(0o555)
        yield
        folder.chmod(0o755)
        return
    # Permissions do not bind root.
    if subprocess.run(["mount", "-o", "bind,ro", folder, folder], capture_output=True).returncode:
        pytest.skip("root may not mount here")
    try:
        yield
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)


def test_what_a_killed_accept_left_is_cleared(planned):
    with planned.start("accept", "yard/a", faults={"__main__ accept yard/a": "crash"}) as (run, _):
        assert run.wait(PATIENCE) == -signal.SIGKILL
    assert list(planned.path.glob("config/accepted/yard/.*.part"))

    planned.expect(0, "accept", "yard/b")

    assert [path.name for path in planned.path.glob("config/accepted/yard/*")] == ["b.yaml"]
