"""`shuntplan watch`."""

import signal

from tests.workflow.folders import BLOCKS, PATIENCE, PLACES, wait_until

OVERRIDE = "config/overrides/yard/b.yaml"
SAME_AS_A_RUN = ("stays.csv", "summary.json", "plan.txt", "decisions.yaml")


def test_each_save_gives_a_plan_or_a_failure_and_never_a_stale_result(planned):
    untouched = planned.stamps("yard/d")
    with planned.start("watch", "yard/b") as (process, output):

        def after(change):
            rounds = output().count("Waiting for a save")
            change()
            wait_until(lambda: output().count("Waiting for a save") > rounds)

        wait_until(lambda: "Waiting for a save" in output())
        after(lambda: planned.write("draft", "park: {4: S3}\n").rename(planned.path / OVERRIDE))
        assert planned.places("yard/b")["4"] == "S3"

        after(lambda: planned.write(OVERRIDE, "park: {4: S"))
        assert "not valid YAML" in output()
        assert planned.statuses()["yard/b"] == "failed"
        assert "stays.csv" not in planned.names("yard/b")
        assert planned.places("yard/b/last-good")["4"] == "S3"

        after((planned.path / OVERRIDE).unlink)
        assert planned.places("yard/b") == PLACES

        after((planned.path / "inputs/yard/b.csv").unlink)
        assert planned.names("yard/b") == {"last-good"}
        after(lambda: planned.write("inputs/yard/b.csv", BLOCKS))

        assert "Nothing has changed" in planned.expect(0, "run")  # it holds no lock meanwhile
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE) == 0
        assert "Traceback" not in output()

    assert planned.stamps("yard/d") == untouched
    watched = [planned.text(f"yard/b/{name}") for name in SAME_AS_A_RUN]
    planned.expect(0, "run", "yard/b", "--", "--forceall")
    assert [planned.text(f"yard/b/{name}") for name in SAME_AS_A_RUN] == watched


def test_a_save_ends_the_search_that_it_makes_pointless(planned):
    planned.write(OVERRIDE, "park: {4: S1}\n")

    with planned.start("watch", "yard/b", faults={"__main__ watch yard/b": "hang"}) as (_, output):
        wait_until((planned.path / "__main__.hangs").exists)
        planned.write(OVERRIDE, "park: {4: S3}\n")
        wait_until(lambda: "Waiting for a save" in output())

    assert planned.places("yard/b")["4"] == "S3"
    assert "failed" not in output()
