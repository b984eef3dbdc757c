"""A run redoes what has changed, and nothing else."""

import hashlib
import os
import shutil

from shuntplan import __version__
from shuntplan._workflow.paths import RESULT_FILES
from tests.workflow.folders import BLOCKS, PLACES, SNAKEMAKE, without_block


def test_an_unchanged_run_touches_no_result(planned):
    os.utime(planned.path / "inputs/yard/a.csv")  # a nightly export rewrites the same bytes
    shutil.rmtree(planned.path / ".snakemake")  # and CI restores results/ alone
    before = planned.stamps()

    output = planned.expect(0, "run")

    assert planned.stamps() == before
    assert "Nothing has changed" in output
    assert ["yard/b", "optimal", "4", "0", "0", "2", "2"] in map(str.split, output.splitlines())


def test_a_result_records_what_made_it(planned):
    record = planned.json("yard/a/provenance.json")

    assert set(record["inputs"]) == {"depot", "blocks", "overrides"}
    assert record["inputs"]["blocks"] == {
        "file": "inputs/yard/a.csv",
        "sha256": hashlib.sha256(BLOCKS.encode()).hexdigest(),
    }
    assert record["settings"]["time_limit"] == 30
    assert record["versions"]["shuntplan"] == __version__
    assert {"python", "highspy", "pulp", "snakemake", "tzdata", "xlsxwriter"} <= set(
        record["versions"]
    )
    # A file that the workflow did not know of would outlive a failure.
    assert planned.names("yard/a") <= {*RESULT_FILES, ".work", "logs"}


def test_editing_adding_or_deleting_an_override_file_reruns_that_case_alone(planned):
    untouched = planned.stamps("yard/d")
    assert "S1" not in planned.places("yard/c").values()
    planned.write("config/overrides/yard/a.yaml", "park: {1: S3}\n")
    planned.write("config/overrides/yard/b.yaml", "park: {4: S3}\n")
    (planned.path / "config/overrides/yard/c.yaml").unlink()

    output = planned.expect(0, "run")

    assert "Planning 3 cases" in output
    assert all(f"yard/{period} planned" in output for period in "abc")
    assert "Compiling" not in output
    assert "jobid" not in output
    assert "jobid" in planned.text("run.log")
    assert planned.places("yard/a")["1"] == "S3"
    assert planned.places("yard/b")["4"] == "S3"
    assert planned.places("yard/c") == PLACES
    assert planned.stamps("yard/d") == untouched
    assert "last-good" not in planned.names("yard/a")


def test_running_one_case_without_overrides_leaves_a_true_summary(planned):
    untouched = planned.stamps("yard/a")
    planned.write("inputs/yard/b.csv", without_block(4))
    planned.add_case("new/case")

    output = planned.expect(0, "run", "yard/c", "--no-overrides")

    assert planned.places("yard/c") == PLACES
    assert planned.json("yard/c/provenance.json")["use_overrides"] is False
    assert "--no-overrides" in planned.text("yard/c/plan.txt")
    assert planned.stamps("yard/a") == untouched
    statuses = planned.statuses()
    assert statuses.pop("yard/b") != "optimal"
    assert statuses == dict.fromkeys(["yard/a", "yard/c", "yard/d"], "optimal")
    assert "stays.csv" not in planned.names("yard/b")
    assert planned.places("yard/b/last-good") == PLACES
    assert "without a current plan: 2 cases" in output

    before = planned.stamps()
    assert "results/yard/c/stays.csv" in planned.expect(0, "run", "yard/c", "--", "--dry-run")
    assert planned.stamps() == before


def test_plain_snakemake_gives_the_same_guarantees(planned):
    untouched = planned.stamps("yard/d")
    planned.write("inputs/yard/a.csv", BLOCKS.replace("P2", "P9"))
    os.utime(planned.write("inputs/yard/b.csv", without_block(4)), (0, 0))
    (planned.path / "inputs/yard/c.csv").unlink()
    planned.write(".snakemake/locks/0.output.lock", "results/yard/b/stays.csv\n")  # of kill -9

    output = planned.expect(1, "--cores", 1, command=SNAKEMAKE)

    assert "yard/a failed" in output
    assert planned.statuses() == {"yard/a": "failed", "yard/b": "optimal", "yard/d": "optimal"}
    assert planned.places("yard/a/last-good") == PLACES
    assert set(planned.places("yard/b")) == {"1", "2", "3"}
    assert planned.names("yard/c") == {"last-good"}
    assert planned.stamps("yard/d") == untouched

    (planned.path / "inputs/yard/a.csv").rename(planned.path / "inputs/yard/{a}.csv")
    assert "cannot hold { or }" in planned.expect(1, "--cores", 1, command=SNAKEMAKE)

    (planned.path / "inputs/yard/{a}.csv").unlink()
    assert "overrides/yard/c.yaml: No case reads" in planned.expect(1, "run")
    for period in "ac":
        (planned.path / f"config/overrides/yard/{period}.yaml").unlink()
    planned.expect(0, "run")
    before = planned.stamps()
    assert "Nothing to be done" in planned.expect(0, "--cores", 1, command=SNAKEMAKE)
    assert planned.stamps() == before
