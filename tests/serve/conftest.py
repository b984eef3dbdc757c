import json
import re
from http.client import HTTPConnection

import pytest

from tests.reports.conftest import browser  # noqa: F401
from tests.workflow.folders import DEPOT, PATIENCE, Folder, wait_until

OVERRIDES = """\
# Agreed with the depot.
seed: 3  # keep this
closed:
  - {track: S3,   from: 2027-03-02 09:00}  # works
"""
PINNED = """\
night_window: {from: "22:00", to: "09:00"}
actual: {1: S1}
stay_on_platform:
  - 4  # for now
"""
MAPPED_DEPOT = """\
unit: metres
platforms:
  G: {capacity: 0, length: 250, line: A, path: [[-250, 0], [0, 0]]}
tracks:
  1: {capacity: 200, path: [[20, 0], [220, 0]]}
  2: {capacity: 200, path: [[20, 5], [220, 5]]}
  3: {capacity: 200, path: [[20, 10], [220, 10]], parking: false}
layout:
  W: {A: [G.B], B: [1.A, 2.A, 3.A]}
facilities:
  cleaning: {tracks: [1], tasks: [clean]}
"""
_SHOWS = """(version) => document.readyState === "complete"
  && JSON.parse(document.getElementById("workbench-state").textContent).version === version"""
_CASES = ("drag", "keys", "follow", "refuse", "editor", "link", "later")


class Workbench(Folder):
    port = 0

    def request(self, path, body=None, **headers):
        """The status and the text."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        if body is not None:
            body, headers = json.dumps(body), {"Content-Type": "application/json"} | headers
        connection.request("GET" if body is None else "POST", path, body, headers)
        with connection.getresponse() as response:
            return response.status, response.read().decode()

    def state(self, case):
        return json.loads(self.request(f"/.workbench/state?case={case}")[1])

    def settled(self, case):
        wait_until(lambda: (state := self.state(case))["kind"] == "plan" and not state["due"])

    def act(self, case, do, **answers):
        action = {"do": do, "version": self.state(case)["version"]} | answers
        return json.loads(self.request(f"/.workbench/act?case={case}", action)[1])

    def overrides(self, case):
        return (self.path / f"config/overrides/{case}.yaml").read_bytes().decode()


@pytest.fixture(scope="package")
def workbench(tmp_path_factory):
    """One server, with a case for each test."""
    folder = Workbench(tmp_path_factory.mktemp("workbench"))
    for name in _CASES:
        folder.add_case(f"yard/{name}", overrides=OVERRIDES)
    folder.add_case("yard/remedy", overrides="closed: [S2, S3]\nautomatic: false\n")
    folder.add_case("roomy/pinned", overrides=PINNED)
    folder.write("inputs/roomy/depot.yaml", DEPOT.replace("capacity: 0", "capacity: 8"))
    folder.add_switched_case("switched/night")
    folder.write("inputs/switched/depot.yaml", MAPPED_DEPOT)
    with folder.start("serve", "--port", "0") as (process, output):
        wait_until(lambda: "Waiting for a save" in output() or process.poll() is not None)
        Workbench.port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", output())[1])
        yield folder
        process.terminate()
        assert process.wait(PATIENCE) == 0
        assert "Traceback" not in output()


@pytest.fixture
def open_case(workbench, browser):  # noqa: F811
    context, faults = browser.new_context(viewport={"width": 1280, "height": 900}), []
    context.set_default_timeout(30_000)
    pages = {}

    def open_case(case):
        page = pages[case] = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.goto(f"http://127.0.0.1:{workbench.port}/{case}/plan.html")
        return page

    yield open_case
    for case, page in pages.items():  # Playwright may hang if it closes a page that is reloading
        workbench.settled(case)
        page.wait_for_function(_SHOWS, arg=workbench.state(case)["version"])
    context.close()
    assert faults == []
