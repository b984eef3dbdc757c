"""`shuntplan verify`."""

import json
import os

import pytest

from shuntplan._solving import deadline
from tests.workflow.folders import BLOCKS


@pytest.fixture
def verify(empty, monkeypatch):
    """Runs the command in this process, on yard/a and yard/b, whose results are recorded."""
    monkeypatch.setattr(os, "environ", dict(os.environ))

    def expect(code, *cases, update=False):
        result = empty.invoke("verify", *cases, "--cores", 1, *["--update"] * update)
        assert result.exit_code == code, result.output
        return result.stdout

    empty.add_case("yard/a")
    empty.add_case("yard/b", overrides="closed: [S1]\n")
    expect(0, update=True)
    return expect


def test_the_command_plans_on_several_cores_and_touches_no_result(planned):
    before = planned.stamps()

    assert "Recorded 4 cases" in planned.expect(0, "verify", "--update", "--cores", 2)
    assert "As expected: 4 of 4 cases" in planned.expect(0, "verify", "--cores", 1)

    assert planned.stamps() == before
    stays = (planned.path / "config/expected/yard/c/stays.csv").read_text()
    assert stays == planned.text("yard/c/stays.csv")


def test_a_difference_is_named_with_its_cause(empty, verify):
    empty.write("config/overrides/yard/a.yaml", "closed: [S1]\n")

    output = verify(1)

    assert "yard/a differs" in output
    assert "yard/b as expected" in output
    assert "objective is 8, expected 2" in output
    assert "expected 1,S1,2027-03-01 20:00" in output
    assert "found    1,S3,2027-03-01 20:00" in output
    assert "recorded: config/overrides/yard/a.yaml" in output
    verify(0, "yard/b")
    verify(0, "yard/a", update=True)
    verify(0)


def test_new_gone_and_failing_cases_are_differences(empty, verify):
    (empty.path / "inputs/yard/a.csv").rename(empty.path / "inputs/yard/new.csv")
    empty.write("inputs/yard/b.csv", BLOCKS.replace("P2", "P9"))

    output = verify(1)

    assert "no expected result in config/expected/yard/new" in output
    assert "yard/a is no longer a case" in output
    assert "P9" in output
    verify(1, update=True)
    assert sorted(os.listdir(empty.path / "config/expected/yard")) == ["b", "new"]


@pytest.mark.parametrize("name", ["stays.csv", "summary.json"])
def test_a_damaged_or_missing_file_is_a_difference_but_windows_line_ends_are_not(
    empty, verify, name
):
    path = empty.path / "config/expected/yard/a" / name
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    verify(0)
    path.write_bytes(b"\xff")
    assert name in verify(1)
    path.unlink()
    assert f"{name} is missing" in verify(1)


@pytest.mark.parametrize("moved_to", ["inputs/yard/a.ods", "inputs/a.csv"])
def test_a_table_that_is_not_read_keeps_its_expected_result(empty, verify, moved_to):
    (empty.path / "inputs/yard/a.csv").rename(empty.path / moved_to)

    verify(1, update=True)

    assert (empty.path / "config/expected/yard/a/stays.csv").exists()


def test_other_versions_are_said_and_are_no_difference(empty, verify):
    assert "Versions differ" not in verify(0)
    path = empty.path / "config/expected/yard/a/recorded.json"
    record = json.loads(path.read_text())
    record["versions"]["highspy"] = "0.1"
    path.write_text(json.dumps(record))

    assert ", and was 0.1" in verify(0)


def test_a_slow_machine_gives_the_same_plans(verify, monkeypatch):
    del os.environ[deadline.WORK_ONLY]
    hours = iter(range(0, 10**12, 3600))
    monkeypatch.setattr(deadline, "monotonic", lambda: next(hours))

    verify(0)


def test_with_a_layout_the_actions_are_compared(empty, verify):
    empty.add_switched_case("switched/night")
    verify(0, "switched", update=True)
    verify(0, "switched")
    path = empty.path / "config/expected/switched/night/actions.csv"
    path.write_text(path.read_text().replace("cleaning", "washer"))

    assert "actions.csv: expected" in verify(1, "switched")
