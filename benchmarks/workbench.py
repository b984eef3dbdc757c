"""From a drop in the workbench to the new plan on screen, against a run after the same edit.

It needs Chromium, and the package playwright of the extra `dev`.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks import table
from benchmarks.table import Row

_ROOT = Path(__file__).parents[1]
_SHUNTPLAN = (sys.executable, "-m", "shuntplan")
_ENV = os.environ | {"PYTHONPATH": str(_ROOT)}
_CASES = ("KL/weekday", "HI/weekday", "binckhorst/night")
_DROPS = 3

# Each block's first stay on a track, with the height on screen of another that is long enough.
_MOVES = """() => {
  const { blocks, places, timeline } = planPage;
  const { bands } = timeline.layout;
  const middle = (place) => bands.get(place).top + bands.get(place).height / 2;
  return blocks.filter((block) => block.arrival && !block.unparked).flatMap((block) => {
    const stay = block.stays.find(({ place }) => place.parking);
    const fit = (place) => place.parking && place !== stay?.place && place.capacity >= block.size;
    return places.filter(fit).slice(0, stay ? 1 : 0).map((place) => [stay.index, middle(place)]);
  });
}"""
_OUTCOME = """(before) => {
  const state = document.getElementById("workbench-state");
  const { version, kind } = JSON.parse(state?.textContent ?? "{}");
  const bar = document.getElementById("workbench");
  return bar && (bar.textContent.includes("Refused") ? "refused" : version !== before && kind);
}"""
_VERSION = 'JSON.parse(document.getElementById("workbench-state").textContent).version'


def rows() -> Iterator[Row]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        for case in _CASES:
            page = browser.new_page(viewport={"width": 1280, "height": 1400})
            page.set_default_timeout(600_000)
            with TemporaryDirectory(prefix="shuntplan-") as name:
                times = list(_timings(page, _copy(case, Path(name)), case))
            first, whole, run = (median(column) for column in list(zip(*times, strict=True))[:3])
            drafted = any(kind == "draft" for *_, kind in times)
            work = f"Drop to {'a draft' if drafted else 'the plan'} on screen, {case}"
            work += f" (the full search: {table.seconds(whole)})" * drafted
            yield table.faster(work, first, "`shuntplan run`", run, False, 4)
        browser.close()


def _copy(case: str, folder: Path) -> Path:
    depot = case.partition("/")[0]
    for file in (
        f"inputs/{depot}/depot.yaml",
        f"inputs/{case}.csv",
        f"config/overrides/{case}.yaml",
    ):
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(_ROOT / file, folder / file)
    return folder


def _timings(page: Any, folder: Path, case: str) -> Iterator[tuple[Any, ...]]:
    """Seconds to the first new page, to the full plan, and of a run; and what that page was."""
    command, drops = (*_SHUNTPLAN, "serve", "--port", "0"), _DROPS
    with subprocess.Popen(
        command, cwd=folder, env=_ENV, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        try:
            assert server.stdout
            (address,) = re.findall(r"http://\S+", server.stdout.readline())
            next(line for line in server.stdout if "Waiting for a save" in line)
            for attempt in range(50):
                page.goto(f"{address}{case}/plan.html")
                moves, version = page.evaluate(_MOVES), page.evaluate(_VERSION)
                start = _drop(page, *moves[attempt % len(moves)])
                kind = page.wait_for_function(_OUTCOME, arg=version).json_value()
                first = time.perf_counter() - start
                if kind == "refused":
                    continue
                page.locator("#workbench-status", has_text="Up to date").wait_for()
                yield first, time.perf_counter() - start, _run(folder), kind
                if not (drops := drops - 1):
                    return
            raise RuntimeError(f"Too many drops were refused in {case}.")
        finally:
            server.terminate()


def _drop(page: Any, piece: int, band: float) -> float:
    stay = page.locator(f"#bands [data-piece='{piece}']")
    stay.scroll_into_view_if_needed()
    box = stay.bounding_box()
    x = box["x"] + box["width"] / 2
    page.mouse.move(x, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(x, page.locator("#bands").bounding_box()["y"] + band, steps=2)
    start = time.perf_counter()
    page.mouse.up()
    return start


def _run(served: Path) -> float:
    """In a copy of the files as the drop has left them."""
    with TemporaryDirectory(prefix="shuntplan-") as name:
        for part in ("inputs", "config"):
            shutil.copytree(served / part, Path(name, part))
        start = time.perf_counter()
        subprocess.run([*_SHUNTPLAN, "run"], cwd=name, env=_ENV, check=True, capture_output=True)
        return time.perf_counter() - start
