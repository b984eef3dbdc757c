"""After kill -9, a full disk or a second run, the same command recovers unaided."""

import os
import resource
import signal
import subprocess
from contextlib import contextmanager, suppress

import psutil

from shuntplan._workflow.paths import OUTPUTS
from tests.workflow.folders import BLOCKS, PATIENCE, PLACES, Folder, wait_until, without_block


def test_kill_in_every_stage(planned):
    cases = dict(zip(OUTPUTS, ["yard/a", "yard/b", "yard/c", "yard/d", "yard/e"], strict=True))
    for case in cases.values():
        planned.add_case(case, without_block(4))
    faults = {f"{stage} {case}": "hang" for stage, case in cases.items()}

    with planned.start("run", "--cores", "5", faults=faults) as (process, _):
        wait_until(lambda: len(list(planned.path.glob("*.hangs"))) == len(cases))
        os.killpg(process.pid, signal.SIGKILL)

    assert list(planned.result("").rglob("*.part"))
    assert not planned.result("summary.csv").exists()
    assert not any("provenance.json" in planned.names(case) for case in cases.values())
    assert planned.places("yard/b/last-good") == PLACES
    assert planned.expect(1, "accept").count("is not accepted") == len(cases)

    planned.expect(0, "run", "--cores", "5")

    assert planned.statuses() == dict.fromkeys(cases.values(), "optimal")
    assert all(set(planned.places(case)) == {"1", "2", "3"} for case in cases.values())
    assert not list(planned.result("").rglob("*.part"))


def test_a_second_run_waits_for_the_first_even_if_its_launcher_is_killed(planned):
    planned.write("inputs/yard/b.csv", without_block(4))

    with planned.start("run", faults={"solve yard/b": "hang"}) as (first, first_output):
        wait_until(lambda: "yard/b: still searching" in first_output())
        with planned.start("run") as (second, output):
            wait_until(lambda: "Waiting for another run" in output())
            first.kill()
            first.wait()
            planned.write("release", "")

            assert second.wait(PATIENCE) == 0, output()

    assert "Nothing has changed" in output()  # the orphaned Snakemake finished the work
    assert set(planned.places("yard/b")) == {"1", "2", "3"}
    assert planned.statuses()["yard/b"] == "optimal"


def test_an_orphaned_job_cannot_write_into_the_next_run(planned):
    planned.write("inputs/yard/b.csv", without_block(4))

    with planned.start("run", faults={"solve yard/b": "hang"}) as (first, _):
        wait_until((planned.path / "solve.hangs").exists)
        (snakemake,) = psutil.Process(first.pid).children()
        first.kill()
        snakemake.kill()
        planned.write("inputs/yard/b.csv", without_block(1))
        with planned.start("run") as (second, output):
            wait_until(lambda: "Waiting for the jobs of a stopped run" in output())
            planned.write("release", "")

            assert second.wait(PATIENCE) == 0, output()

    assert set(planned.places("yard/b")) == {"2", "3", "4"}


def test_a_full_disk(planned, tmp_path):
    with small_disk(planned, tmp_path / "disk") as (folder, filled):
        folder.write("inputs/yard/b.csv", BLOCKS.replace("23:00", "23:05"))

        with filled() as options:
            output = folder.expect(1, "run", **options)

        assert "The disk is full" in output
        assert "stays.csv" not in folder.names("yard/b")
        assert folder.places("yard/b/last-good") == PLACES

        folder.expect(0, "run")

        assert "23:05" in folder.text("yard/b/stays.csv")
        assert set(folder.statuses().values()) == {"optimal"}


@contextmanager
def small_disk(planned, mount):
    """A folder, and a way to leave it no room: a real disk if we may mount one."""
    mount.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", str(mount)]
    if os.geteuid() or subprocess.run(command, capture_output=True).returncode:
        yield planned, file_size_limit
        return

    @contextmanager
    def filled():
        with suppress(OSError):
            (mount / "filler").write_bytes(bytes(9 << 20))
        yield {}
        (mount / "filler").unlink()

    try:
        subprocess.run(["cp", "-a", planned.path, mount / "folder"], check=True)
        yield Folder(mount / "folder"), filled
    finally:
        subprocess.run(["umount", "--lazy", mount], check=True)


@contextmanager
def file_size_limit():
    yield {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))}
