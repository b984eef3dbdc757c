"""The shipped cases, read with no decisions given."""

import csv
from decimal import Decimal
from pathlib import Path

from shuntplan._formats.case import read_case
from shuntplan._parking.search import Search, compile_search
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_plan
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound

ROOT = Path(__file__).parents[1]
LARGE = ROOT / "benchmarks/data"


def best_known_costs() -> dict[str, Decimal]:
    """Each thesis case's `auto_cost`."""
    with (ROOT / "tests/data/thesis/expected.csv").open(encoding="utf-8") as file:
        return {row["case"]: Decimal(row["auto_cost"]) for row in csv.DictReader(file)}


def thesis_case(name: str) -> Case:
    blocks = ROOT / f"inputs/{name}.csv"
    return read_case(name, blocks.with_name("depot.yaml"), blocks)


def large_case(name: str) -> Case:
    return read_case(f"{name}/period", LARGE / name / "depot.yaml", LARGE / name / "period.csv")


def searched(case: Case, target: Bound, deadline: Deadline | None = None) -> Plan:
    """The best plan that the parking search finds alone, or its first to reach `target`."""
    compile_search()
    search = Search(case, deadline or Deadline(case.settings.time_limit))
    search.park(target)
    search.improve(target)
    return search.plan()


def verified(case: Case, plan: Plan) -> Plan:
    """No time counts for a plan that the checker rejects."""
    errors = [str(problem) for problem in check_plan(case, plan) if problem.severity == "error"]
    if errors:
        raise RuntimeError(f"Invalid plan for {case.name}: {' '.join(errors[:5])}")
    return plan
