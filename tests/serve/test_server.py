"""What the workbench refuses, and what it never loses."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from dataclasses import replace

import psutil
import pytest

from shuntplan._serve import steering
from shuntplan._serve.forms import forms_of, keys_of
from shuntplan._workflow.live import Replanner
from shuntplan.model.problems import InputError
from tests.reports.examples import crossing
from tests.serve.conftest import OVERRIDES, PINNED
from tests.support.builders import accept
from tests.workflow.folders import Folder, wait_until

MOVE = {"block": "4", "from": "S2", "visit": "0", "to": "S3"}


def test_it_listens_on_loopback_only(workbench):
    children = psutil.Process().children()
    sockets = [one for child in children for one in child.net_connections()]
    ours = [s.laddr.ip for s in sockets if s.status == "LISTEN" and s.laddr.port == workbench.port]
    assert ours == ["127.0.0.1"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.invalid"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused(workbench, headers):
    act = "/.workbench/act?case=yard/refuse"
    assert workbench.request("/", **headers)[0] == 403
    assert workbench.request(act, {"do": "move"} | MOVE, **headers)[0] == 403
    assert workbench.request(act, {"do": "move"} | MOVE, **{"Content-Type": "text/plain"})[0] == 403
    assert workbench.overrides("yard/refuse") == OVERRIDES


def test_only_results_are_served_and_no_link_leads_out(workbench, tmp_path):
    (outside := tmp_path / "outside.yaml").write_text(OVERRIDES)
    workbench.result("out.txt").symlink_to(outside)
    (link := workbench.path / "config/overrides/yard/link.yaml").unlink()
    link.symlink_to(outside)

    assert workbench.request("/yard/refuse/stays.csv") == (
        200,
        workbench.text("yard/refuse/stays.csv"),
    )
    for path in ("/out.txt", "/../inputs/yard/depot.yaml", f"/{outside}", "/yard", "/%00"):
        assert workbench.request(path)[0] == 404, path
    assert "out of the planning folder" in workbench.act("yard/link", "move", **MOVE)["refused"][0]
    assert outside.read_text() == OVERRIDES


@pytest.mark.parametrize(
    ("do", "answers", "reason"),
    [
        ("move", MOVE | {"to": "S9"}, "S9"),
        ("move", MOVE | {"block": "9"}, "no such action"),
        ("close", {"place": "S1", "from": "soon"}, "soon"),
        ("close", {}, "Track needs a valid answer"),
        ("accept", {"version": "old"}, "have changed"),
        ("undo", {}, "nothing to undo"),
    ],
)
def test_what_cannot_hold_is_refused_with_its_reason(workbench, do, answers, reason):
    assert reason in workbench.act("yard/refuse", do, **answers)["refused"][0]
    assert workbench.overrides("yard/refuse") == OVERRIDES


def test_a_later_stay_is_moved_by_changing_its_own_entry_alone(workbench):
    entries = [
        "  - {block: 4, at: 2027-03-02 01:00, to: S3}\n",
        "  - {block: 2, at: 2027-03-02 02:00}  # for the cleaners\n",
        "  - {block: 4, at: 2027-03-02 03:00, to: S2}\n",
    ]
    workbench.write("config/overrides/yard/later.yaml", "moves:\n" + "".join(entries))
    wait_until(lambda: "Moves to S3" in workbench.request("/yard/later/plan.html")[1])
    workbench.settled("yard/later")

    assert "done" in workbench.act("yard/later", "move", **MOVE | {"from": "S3", "to": "S1"})

    entries[0] = "  - {block: '4', at: '2027-03-02 01:00', to: S1}\n"
    assert workbench.overrides("yard/later") == "moves:\n" + "".join(entries)


def test_a_drop_replaces_the_blocks_pin_but_not_what_really_happened(workbench):
    case = "roomy/pinned"

    answer = workbench.act(case, "move", **MOVE | {"block": "1", "from": "S1"})
    assert "really went to S1" in answer["refused"][0]
    assert "done" in workbench.act(case, "move", **MOVE | {"from": "P2"})

    assert workbench.overrides(case) == PINNED.replace("- 4  ", "") + "park:\n  '4': S3\n"


def test_an_editors_save_is_kept_and_there_is_always_a_page(workbench):
    case, file = "yard/editor", "config/overrides/yard/editor.yaml"
    head, watching = "# From Windows\r\nautomatic: false\r\n", True

    def watch():
        while watching:
            assert 'id="bands"' in workbench.request(f"/{case}/plan.html")[1]
            assert workbench.result(f"{case}/plan.html").exists()
            assert workbench.result("index.html").exists()

    with ThreadPoolExecutor() as pool:
        watched = pool.submit(watch)
        try:
            workbench.write(file, f"{head}park: {{1: S1}}  # first\r\n")
            assert "done" in workbench.act(case, "move", **MOVE)
            pinned = f"{head}park:  # first\r\n  1: S1\r\n  '4': S3\r\n"
            assert workbench.overrides(case) == pinned
            assert "4" in workbench.act(case, "move", **MOVE | {"to": "S1"})["refused"][0]

            workbench.write(file, saved := "park: [")
            wait_until(lambda: workbench.state(case)["problems"])
            assert "edited since" in workbench.act(case, "undo")["refused"][0]
            assert "not valid YAML" in workbench.act(case, "move", **MOVE)["refused"][0]
            assert workbench.overrides(case) == saved
        finally:
            watching = False
    watched.result()


def test_a_save_while_an_edit_is_tried_wins(tmp_path):
    folder = Folder(tmp_path)
    folder.add_case("yard/a")
    folder.plan_here()

    class Slow(Replanner):
        def try_overrides(self, case, text, write):
            folder.write(case.override_file, "# saved meanwhile\n")
            super().try_overrides(case, text, write)

    with chdir(tmp_path), pytest.raises(InputError, match="saved meanwhile"):
        steering.Steering(Slow([], print)).act("yard/a", {"do": "move"} | MOVE, str)
    assert (tmp_path / "config/overrides/yard/a.yaml").read_text() == "# saved meanwhile\n"


def test_an_event_offers_to_keep_an_accepted_plan_until_now_and_a_closure_does_not():
    case, plan = crossing()
    forms = forms_of(replace(case, accepted=accept(case.blocks, plan)), "Mo 09:00")
    assert [forms[name].questions[-1].value for name in ("actual", "close")] == ["Mo 09:00", ""]
    keys = keys_of(forms["immobile"], {"block": "12", "freeze_until": "Mo 09:00"})
    assert keys == {"immobile": ["12"], "freeze_until": "Mo 09:00"}
