"""Terse construction of tiny cases and plans, and the stages run in this process.

A time is a number of minutes or text like "8:30", counted from a Monday's midnight; "29:00" is
five o'clock on Tuesday. None is an open end.
"""

import csv
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from shuntplan._formats import handoff
from shuntplan.model.case import Accepted, Case, Pins
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.depot import Depot, Platform, Track
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.results import Solution
from shuntplan.model.settings import Settings
from shuntplan.model.timetable import Block, Event

ROOT = Path(__file__).parents[2]
THESIS = ROOT / "tests/data/thesis"
with (THESIS / "expected.csv").open(encoding="utf-8") as _file:
    EXPECTED = {row["case"]: row for row in csv.DictReader(_file)}


def at(time):
    if isinstance(time, int):
        return time
    hours, minutes = time.split(":")
    return int(hours) * 60 + int(minutes)


def event(time, platform="P1", **fields):
    return time if time is None or isinstance(time, Event) else Event(at(time), platform, **fields)


def block(name, arrival, departure, size=4, type="X", **fields):
    """`arrival` and `departure` are times on P1, or come from `event`."""
    return Block(name, type, Decimal(str(size)), event(arrival), event(departure), **fields)


def track(name, capacity=8, platforms=("P1", "P2"), penalty=0, **fields):
    return Track(name, Decimal(str(capacity)), tuple(platforms), Decimal(str(penalty)), **fields)


def make_case(blocks, tracks=None, platforms=None, pins=None, accepted=None, **settings):
    """By default the depot has tracks S1 and S2 and platforms P1 and P2, each of 8."""
    tracks = [track("S1"), track("S2")] if tracks is None else tracks
    platforms = platforms or {"P1": 8, "P2": 8}
    depot = Depot(
        "Tiny",
        {name: Platform(name, Decimal(str(size))) for name, size in platforms.items()},
        {each.name: each for each in tracks},
    )
    return Case(
        "tiny/day",
        depot,
        tuple(blocks),
        settings=Settings(**settings),
        pins=pins or Pins(),
        accepted=accepted,
    )


def make_plan(*rows, departures=None):
    """A row is "block place from to [enter leave]", with - for none; a lone name is unparked."""
    stays, unparked = [], []
    for row in rows:
        name, *rest = (None if word == "-" else word for word in row.split())
        if rest:
            place, start, end, *ends = rest
            times = at(start) if start else ALWAYS, at(end) if end else FOREVER
            stays.append(Stay(name, place, *times, *ends))
        else:
            unparked.append(name)
    return Plan(tuple(stays), tuple(unparked), departures or {})


def accept(blocks, plan):
    """`plan` as the one in force, for a timetable that keeps its blocks' names."""
    return Accepted(tuple(blocks), plan, {each.name: each.name for each in blocks})


def with_settings(case, **settings):
    return replace(case, settings=Settings(**{**dict(case.settings), **settings}))


def thesis_case(name, overrides=True):
    """A shipped case such as "KJ/weekend", with the thesis' decisions or without."""
    from shuntplan._formats.case import read_case

    return read_case(
        name,
        ROOT / "inputs" / name.split("/")[0] / "depot.yaml",
        ROOT / f"inputs/{name}.csv",
        overrides=ROOT / f"config/overrides/{name}.yaml" if overrides else None,
    )


def published_plan(case):
    from shuntplan._formats.tables.stays import read_plan

    return read_plan(case, THESIS / f"published/{case.name}.csv")


def plan_case(case, folder):
    """Runs analyse, enumerate and solve, which leave their files in `folder`."""
    from shuntplan import analyse, solve
    from shuntplan import enumerate as enumerate_stage

    handoff.save(folder, case)
    for stage in (analyse, enumerate_stage, solve):
        stage.run(folder)
    return handoff.load(folder, Solution)
