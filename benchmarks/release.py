"""The shunting search beside that of release 0.1.0, which is taken from the git history.

Each works in a process of its own on the same night, and on one core.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.cases import ROOT
from benchmarks.nights import DUTCH_MODEL, LIMIT, OURS, expected
from benchmarks.table import Row, seconds
from shuntplan._shunting.search.scheduling import THREADS
from shuntplan._solving.deadline import WORK_ONLY

_COMMIT, _NAME = "60099a1", "release 0.1.0"
_SEEDS = range(3)
_COST_LIMIT = 10  # seconds


class _Outcome(NamedTuple):
    seconds: float | None  # to the first complete plan
    cost: int | None  # of a complete plan's moves, splits and couplings


def rows() -> Iterator[Row]:
    pairs = list(_side_by_side())
    ours, theirs = (sum(pair[side].seconds is not None for pair in pairs) for side in (0, 1))
    work = f"Complete, of {len(pairs)} runs: each night with {len(_SEEDS)} seeds"
    yield Row(work, str(ours), _NAME, str(theirs), "-", "as many", ours >= theirs)

    times = [(one.seconds, other.seconds) for one, other in pairs if one.seconds and other.seconds]
    ours, theirs = map(sum, zip(*times, strict=True))
    work = f"A first complete plan, summed over the {len(times)} runs that both complete"
    ratio, met = f"{ours / theirs:.2f} times as long", ours <= 1.5 * theirs
    yield Row(work, seconds(ours), _NAME, seconds(theirs), ratio, "at most 1.5", met)

    costs = [(one.cost, other.cost) for one, other in pairs if one.cost and other.cost]
    ours, theirs = map(sum, zip(*costs, strict=True))
    work = f"Cost at `time_limit: {_COST_LIMIT}`, of the {len(costs)} runs that both then complete"
    ratio, met = f"{ours / theirs:.3f} times as much", ours <= 1.02 * theirs
    yield Row(work, str(ours), _NAME, str(theirs), ratio, "at most 1.02", met)


def _side_by_side() -> Iterator[tuple[_Outcome, _Outcome]]:
    with tempfile.TemporaryDirectory() as released:
        archive = subprocess.check_output(["git", "archive", _COMMIT], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", released], input=archive, check=True)
        for name in expected(OURS):
            workers = _start(ROOT, name, DUTCH_MODEL), _start(Path(released), name, {})
            ours, theirs = (json.loads(worker.communicate()[0]) for worker in workers)
            print(name, ours, theirs, file=sys.stderr, flush=True)
            for one, other in zip(ours, theirs, strict=True):
                yield _Outcome(*one), _Outcome(*other)


def _start(tree: Path, night: str, rules: Mapping[str, Any]) -> subprocess.Popen[bytes]:
    settings = json.dumps({"matching": "free", "time_limit": LIMIT, **rules})
    table, worker = OURS / f"{night}.csv", Path(__file__).with_name("release_worker.py")
    command = [sys.executable, "-P", worker, table, settings, str(_COST_LIMIT), *map(str, _SEEDS)]
    environment = os.environ | {"PYTHONPATH": str(tree), THREADS: "1", WORK_ONLY: "1"}
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE)
