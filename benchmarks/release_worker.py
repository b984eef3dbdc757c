"""Measures one night for `release`, with whichever version of the project is on its path."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any
from unittest.mock import patch

import shuntplan
from benchmarks import shunting


def measure(table: Path, settings: dict[str, Any], limit: int, seed: int) -> tuple[Any, Any]:
    depot, settings = table.with_name("depot.yaml"), settings | {"seed": seed}
    with patch.object(shunting, "_SEEDS", [seed]):
        seconds = shunting._first_complete([shuntplan.load(depot, table, settings)])
    if seconds is None:
        return None, None
    result = shuntplan.plan(shuntplan.load(depot, table, settings | {"time_limit": limit}))
    count = Counter(result.actions["action"])
    cost = 2 * count["move"] + 5 * (count["split"] + count["couple"])
    return seconds, cost if result.complete else None


if __name__ == "__main__":
    table, settings, limit, *seeds = sys.argv[1:]
    shunting.compile_search()
    found = [measure(Path(table), json.loads(settings), int(limit), int(seed)) for seed in seeds]
    print(json.dumps(found))
