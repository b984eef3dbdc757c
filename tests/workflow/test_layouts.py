"""A depot with a layout goes through the same workflow."""

import re

import pytest

from shuntplan._shunting.search.scheduling import THREADS
from tests.workflow.folders import BLOCKS, DEPOT, SWITCHED_BLOCKS


def test_a_night_with_an_undone_task_and_then_no_layout(empty):
    empty.add_switched_case("yard/night")
    empty.write("inputs/yard/night.csv", SWITCHED_BLOCKS.replace("clean 20", "clean 600"))

    output = empty.expect(3, "run", "--strict")

    header, row = (
        line.split() for line in output.splitlines() if line.startswith(("case", "yard"))
    )
    shown = dict(zip(header, row, strict=True))
    assert (shown["unparked"], shown["undone"]) == ("0", "1")
    assert {"routes.parquet", "actions.csv"} <= empty.names("yard/night")
    assert "assignments.parquet" not in empty.names("yard/night")
    assert "Nothing has changed" in empty.expect(0, "run")

    empty.write("inputs/yard/depot.yaml", DEPOT)
    assert empty.plan_here()["yard/night"].failed
    assert "actions.csv" in empty.names("yard/night/last-good") - empty.names("yard/night")

    empty.write("inputs/yard/night.csv", BLOCKS)
    empty.plan_here()
    assert empty.names("yard/night").isdisjoint({"routes.parquet", "actions.csv", "last-good"})


@pytest.mark.parametrize(("wanted", "threads"), [(["yard/a"], "2"), ([], "1")])
def test_the_cases_of_a_run_share_its_cores(empty, wanted, threads):
    empty.add_switched_case("yard/a")
    empty.add_switched_case("yard/b")

    output = empty.expect(0, "run", *wanted, "--cores", 2, "--", "--dry-run", "--printshellcmds")

    assert set(re.findall(rf"{THREADS}=(\d+) .*solve\.py", output)) == {threads}
