"""Weeks that `carry_from` joins, against the same weeks planned as one period."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random

from benchmarks.cases import verified
from benchmarks.table import Row, seconds
from shuntplan import _planner as planner
from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._formats.case import read_case
from shuntplan._formats.tables.periods import period_files
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._solving.deadline import WORK_ONLY
from shuntplan._solving.overrides import to_yaml
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Second
from shuntplan.model.depot import amount
from shuntplan.model.plan import Action, Plan, Stay

_FIRST_DAY = datetime(2027, 1, 4)
_A_TRACK = 3  # units


@dataclass(frozen=True)
class Railway:
    """Each unit takes the next diagram every day, and they come back in a random order."""

    units: int = 14
    periods: int = 8
    days: int = 7  # of a period
    has_layout: bool = True
    time_limit: float = 20
    seed: int = 1

    def write(self, root: Path, as_one: bool = False) -> list[str]:
        """Makes a planning folder, and returns its periods."""
        tracks = [str(n + 1) for n in range(self.units // _A_TRACK + 2)]
        _write(root / "inputs/Y/depot.yaml", to_yaml(self._depot(tracks)))
        _write(root / "config/config.yaml", f"time_limit: {self.time_limit}\n")
        days = self.periods * self.days
        each = days if as_one else self.days
        names = [f"week-{n + 1}" for n in range(days // each)]
        standing = {_unit(n): tracks[n % len(tracks)] for n in reversed(range(self.units))}
        for n, name in enumerate(names):
            for side, rows in self._lists(range(n * each, (n + 1) * each)).items():
                _write(root / f"inputs/Y/{name}.{side}.csv", "\n".join(rows) + "\n")
            keys = {"carry_from": names[n - 1]} if n else {"standing": standing}
            limit = {"time_limit": self.time_limit * each / self.days}
            _write(root / f"config/overrides/Y/{name}.yaml", to_yaml(keys | limit))
        return names

    def _depot(self, tracks: Sequence[str]) -> dict[str, object]:
        if not self.has_layout:
            roads = {name: {"capacity": 46 * _A_TRACK, "platforms": ["G"]} for name in tracks}
            return {"platforms": {"G": {"capacity": 0}}, "tracks": roads}
        return {
            "platforms": {"G": {"capacity": 0, "length": 200, "line": "A"}},
            "tracks": {name: {"capacity": 46 * _A_TRACK} for name in tracks},
            "layout": {"S": {"A": ["G.B"], "B": [f"{name}.A" for name in tracks]}},
            "types": {"DMU": {"change_ends": 120, "walk_through": 45}},
            "facilities": {"cleaners": {"tracks": list(tracks[:3]), "tasks": ["clean"]}},
            "crew": {"drivers": 2},
        }

    def _lists(self, days: range) -> dict[str, list[str]]:
        lists = {
            side: ["unit,type,size,time,platform,tasks"] for side in ("arrivals", "departures")
        }
        for day in days:
            order = Random(f"{self.seed} {day}").sample(range(self.units), self.units)
            for unit in range(self.units):
                diagram, midnight = (unit + day) % self.units, _FIRST_DAY + timedelta(day)
                off = midnight + timedelta(hours=5, minutes=12 * diagram)
                on = midnight + timedelta(hours=19, minutes=20 * order[diagram])
                tasks = "clean 30" if self.has_layout and diagram % 4 == 0 else ""
                lists["departures"].append(f"{_unit(unit)},DMU,46,{off:%F %R},G,")
                lists["arrivals"].append(f"{_unit(unit)},DMU,46,{on:%F %R},G,{tasks}")
        return lists


def _unit(number: int) -> str:
    return str(156401 + number)


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def read_period(root: Path, period: str) -> Case:
    table = period_files(root / "inputs/Y")[period][0]
    files = (root / f"config/{kind}/Y/{period}.yaml" for kind in ("overrides", "accepted"))
    overrides, accepted = (path if path.exists() else None for path in files)
    config = root / "config/config.yaml"
    return read_case(
        f"Y/{period}", table.with_name("depot.yaml"), table, config, overrides, accepted
    )


def plan_in_turn(root: Path, periods: Sequence[str]) -> list[tuple[Case, Plan]]:
    """Each period is accepted before the next is read."""
    planned = []
    for period in periods:
        case = read_period(root, period)
        planned.append((case, planner.plan(case).solution.plan))
        store_accepted(*planned[-1], root / f"config/accepted/Y/{period}.yaml")
    return planned


def joined(whole: Case, planned: Sequence[tuple[Case, Plan]]) -> Plan:
    """All their actions or stays, as one plan for `whole`. Matching must be fixed."""
    actions: list[Action] = []
    routes: dict[str, list[Stay]] = {name: [] for name in whole.by_name}
    for case, plan in planned:
        names = {name: _visit(whole, case, name) for name in case.by_name}
        actions += (
            replace(a, blocks=tuple(map(names.__getitem__, a.blocks))) for a in plan.actions
        )
        for stay in plan.stays:
            route = routes[names[stay.block]]
            if stay.start == ALWAYS and route:
                route[-1] = replace(route[-1], end=stay.end, leave=stay.leave)
            else:
                route.append(replace(stay, block=names[stay.block]))
    if actions:
        return plan_from_actions(whole, actions)
    stays = (stay for route in routes.values() for stay in route)
    return Plan(tuple(stays), tuple(name for name, route in routes.items() if not route))


def _visit(whole: Case, case: Case, name: str) -> str:
    block = case.by_name[name]
    moment: Second = block.arrival.at if block.arrival else case.horizon[0]
    visits = (b for b in whole.blocks if b.painted == block.painted and 60 * b.start <= moment)
    return max(visits, key=lambda visit: visit.start).name


def rows(time_limit: float = Railway.time_limit) -> Iterator[Row]:
    for has_layout, kind in ((False, "without a layout"), (True, "with a layout")):
        railway = Railway(has_layout=has_layout, time_limit=time_limit)
        with tempfile.TemporaryDirectory() as folder:
            yield from _rows(railway, Path(folder), f"8 weeks of 14 units, {kind}")


def _rows(railway: Railway, folder: Path, work: str) -> Iterator[Row]:
    periods = railway.write(folder / "chain")
    planned = plan_in_turn(folder / "chain", periods)
    [(whole, as_one)] = plan_in_turn(folder / "one", railway.write(folder / "one", as_one=True))
    plan = verified(whole, joined(whole, planned))
    ours = sum(len(each.unparked) + len(each.undone) for _, each in planned)
    theirs = len(as_one.unparked) + len(as_one.undone)
    against = "one period, with 8 times the limit"
    yield Row(
        f"Unparked and undone in {work}",
        *(str(ours), against, str(theirs), "-", "no more", ours <= theirs),
    )
    # Each week pays again for every track that it uses, so their own costs do not add up.
    cost, least = (planner.cost_of(whole, each).total for each in (plan, as_one))
    summed = sum((planner.cost_of(*each).total for each in planned), Decimal(0))
    yield Row(
        f"Cost of {work}",
        f"{amount(cost)} as one plan ({amount(summed)} summed)",
        *(against, amount(least), f"{cost / least:.3f}", "1.05 at most"),
        cost <= Decimal("1.05") * least,
    )
    with_finished, alone = _runs(folder, periods)
    yield Row(
        f"Processor time of a run with 7 finished of {work}",
        *(seconds(with_finished), "the eighth alone", seconds(alone)),
        *(f"{with_finished / alone:.2f}", "1.2 at most", with_finished <= 1.2 * alone),
    )


def _runs(folder: Path, periods: Sequence[str]) -> tuple[float, float]:
    """The processor seconds of a run for the last period, with the others finished or gone."""
    *earlier, last = periods
    (folder / f"chain/config/accepted/Y/{last}.yaml").unlink()
    shutil.copytree(folder / "chain", folder / "alone")
    for period in earlier:
        with (folder / f"chain/config/overrides/Y/{period}.yaml").open("a") as file:
            file.write("finished: true\n")
        (folder / f"alone/config/overrides/Y/{period}.yaml").unlink()
        for table in (folder / "alone/inputs/Y").glob(f"{period}.*"):
            table.unlink()

    def run(name: str, *cases: str) -> float:
        command = [sys.executable, "-m", "shuntplan", "run", *cases, f"--directory={folder / name}"]
        start = os.times()
        subprocess.run(command, check=True, capture_output=True, env=os.environ | {WORK_ONLY: "1"})
        end = os.times()
        return end.children_user + end.children_system - start.children_user - start.children_system

    run("chain", *(f"Y/{period}" for period in earlier))  # as on the nights before
    return run("chain"), run("alone")
