"""What a buffer does to the conflicts under random delays, and what it costs."""

from collections.abc import Iterator
from decimal import Decimal

from benchmarks.cases import best_known_costs, large_case, thesis_case
from benchmarks.table import Row
from shuntplan import _planner as planner
from shuntplan._parking.rules.delays import replay_delays
from shuntplan.model.case import Case
from shuntplan.model.depot import amount

_BUFFER = 10


def rows() -> Iterator[Row]:
    groups = {f"`{name}`": [large_case(name)] for name in ("night-100", "week-1027")}
    groups["the 17 cases, summed"] = [thesis_case(name) for name in best_known_costs()]
    for name, cases in groups.items():
        (ours, our_cost), (theirs, their_cost) = (_measure(cases, each) for each in (_BUFFER, 0))
        yield Row(
            f"Conflicts per run on {name}, with `buffer: {_BUFFER}`",
            f"{ours:.3g}, at other costs of {amount(our_cost)}",
            "no buffer",
            f"{theirs:.3g}, at {amount(their_cost)}",
            f"{ours / theirs:.2f} times as many",
            "a third or fewer",
            3 * ours <= theirs,
        )


def _measure(cases: list[Case], buffer: int) -> tuple[float, Decimal]:
    """Conflicts per run, and the cost without the buffer's own term."""
    conflicts, cost = 0.0, Decimal(0)
    for listed in cases:
        case = listed.with_settings(buffer=buffer)
        solution = planner.plan(case).solution
        replayed = replay_delays(case, solution.plan)
        conflicts += replayed.conflicts / replayed.runs
        cost += solution.cost.total - solution.cost.buffer
    return conflicts, cost
