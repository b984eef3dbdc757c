"""`shuntplan accept`, and the runs after it."""

from tests.workflow.folders import BLOCKS, PLACES, without_block

CLOSED_S1 = {"1": "S3", "2": "S3", "3": "S2", "4": "S2"}


def test_later_runs_stay_close_to_the_accepted_plan(planned):
    assert planned.places("yard/c") == CLOSED_S1
    assert planned.expect(0, "accept").count("Accepted yard/") == 4
    # With S1 open again a fresh plan would use it, and save 6. That is not worth two changes.
    (planned.path / "config/overrides/yard/c.yaml").unlink()
    planned.write("inputs/yard/c.csv", BLOCKS.replace("23:00", "23:03"))
    planned.write("inputs/yard/b.csv", without_block(3))
    planned.write("inputs/yard/a.csv", without_block(1))  # its override file still parks block 1
    # Changes are free here, and a fresh plan would put all three blocks on S2.
    planned.write("inputs/yard/d.csv", without_block(3).replace("B,4", "A,1").replace("07:", "04:"))
    frozen = "freeze_until: 2027-03-01 21:30\nweights: {change: 0, track: 5}\n"
    planned.write("config/overrides/yard/d.yaml", frozen)

    output = planned.expect(1, "run")

    assert planned.places("yard/c") == CLOSED_S1
    assert "23:03" in planned.text("yard/c/changes.txt")
    assert planned.places("yard/b") == {name: PLACES[name] for name in "124"}
    rows = {row["case"]: row for row in planned.rows("summary.csv")}
    for case in ("yard/b", "yard/c"):
        assert (rows[case]["timetable_changes"], rows[case]["changes"]) == ("1", "0")
    assert "accepted" in planned.json("yard/b/provenance.json")["inputs"]
    assert planned.places("yard/d") == {"1": "S1", "2": "S1", "4": "S2"}
    assert rows["yard/a"]["status"] == "failed"
    assert "config/overrides/yard/a.yaml" in output
    assert "config/overrides/yard/a.yaml" in planned.text("yard/a/error.txt")


def test_a_stale_plan_is_not_accepted(planned):
    planned.write("inputs/yard/a.csv", without_block(4))

    output = planned.expect(1, "accept", "yard/a", "yard/b")

    assert "yard/a is not accepted. Its inputs have changed" in output
    assert [path.name for path in planned.path.glob("config/accepted/yard/*")] == ["b.yaml"]
    planned.expect(0, "accept", "yard/b")  # accepting did not make it stale
