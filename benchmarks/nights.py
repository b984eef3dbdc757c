"""The nights at yards with a layout, and how the benchmarks plan them."""

import csv
from collections.abc import Mapping
from pathlib import Path
from time import process_time
from typing import Any, NamedTuple

import shuntplan
from benchmarks.cases import LARGE, ROOT, verified
from shuntplan import _planner as planner
from shuntplan.model.case import Case
from shuntplan.model.results import Solution

OURS = LARGE / "shunting"
# Not ours to ship, as six of its yards come from OpenStreetMap.
RULE_BOOK = ROOT.parent / "shared/rulebook"
LIMIT = 60
DUTCH_MODEL = {"stand_still": False, "max_overstay": 1440}


class Night(NamedTuple):
    table: Path
    settings: Mapping[str, Any]

    def __str__(self) -> str:
        return f"{self.table.parent.name}/{self.table.stem}"

    def load(self, accepted: Path | None = None, **overrides: Any) -> Case:
        settings = {"time_limit": LIMIT, **self.settings, **overrides}
        depot = self.table.with_name("depot.yaml")
        return shuntplan.load(depot, self.table, settings, accepted=accepted)


def own_night(name: str, rules: Mapping[str, Any] = DUTCH_MODEL) -> Night:
    return Night(OURS / f"{name}.csv", {"matching": "free", **rules})


def rule_book_night(name: str) -> Night:
    matching = "fixed" if "/fixed-" in name else "free"
    return Night(RULE_BOOK / f"inputs/{name}.csv", {"matching": matching})


def expected(folder: Path) -> dict[str, dict[str, str]]:
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        return {row["case"]: row for row in csv.DictReader(file)}


def planned(case: Case) -> tuple[Solution, float]:
    """With the processor seconds of the whole planner."""
    start = process_time()
    solution = planner.plan(case).solution
    seconds = process_time() - start
    verified(case, solution.plan)
    return solution, seconds
