"""Runs the benchmarks and prints one Markdown table. Exits with 1 if a target is missed."""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence

from benchmarks import (
    buffer,
    chained,
    columns,
    exhaustive,
    listing,
    mending,
    release,
    scale,
    search,
    shunting,
    table,
    workbench,
    workflow,
)

_Benchmark = Callable[[float], Iterable[Sequence[object]]]

_DEFAULT: dict[str, _Benchmark] = {
    "auto-cost": search.auto_cost_rows,
    "park-all": search.park_all_rows,
    "scale": scale.rows,
    "extensions": lambda _: search.extension_rows(),
    "listing": lambda _: listing.rows(),
    "workflow": lambda _: workflow.overhead_rows(),
    "many-cases": lambda _: workflow.many_cases_rows(),
    "watch": lambda _: workflow.watch_rows(),
    "workbench": lambda _: workbench.rows(),
    "columns": lambda _: columns.rows(),
    "proofs": lambda _: columns.proof_rows(),
    "buffer": lambda _: buffer.rows(),
    "shunting-speed": lambda _: shunting.speed_rows(),
    "shunting-memory": lambda _: shunting.memory_rows(),
    "shunting-cost": lambda _: shunting.cost_rows(),
    "default-rules": lambda _: shunting.default_rules_rows(),
    "rule-book": lambda _: shunting.rule_book_rows(),
    "cores": lambda _: shunting.cores_rows(),
    "standing-unit": lambda _: shunting.standing_unit_rows(),
    "exhaustive": lambda _: exhaustive.rows(),
    "mending": lambda _: mending.rows(),
    "chained": lambda _: chained.rows(),
}
_ALL = _DEFAULT | {"shuffled": search.shuffled_rows, "release": lambda _: release.rows()}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"of {', '.join(_ALL)} (default: all but the last two)",
    )
    parser.add_argument(
        "--cap",
        type=float,
        default=120,
        metavar="SECONDS",
        help="the most that a baseline may take for one case (default: 120)",
    )
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in _ALL]:
        parser.error(f"no benchmark is called {unknown[0]}; choose from {', '.join(_ALL)}")
    if not options.cap > 0:
        parser.error("--cap must be more than 0")
    print(f"Measured on {table.hardware()}.\n\n{table.HEADER}", flush=True)
    missed = False
    for name in dict.fromkeys(options.names or _DEFAULT):
        for row in _ALL[name](options.cap):
            print(table.line(row), flush=True)
            missed |= not row[-1]
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
