"""Shunting plans that are given, so that rendering is tested apart from the search."""

from dataclasses import replace
from pathlib import Path

import pytest

from shuntplan._formats.actions import read_actions
from shuntplan._formats.case import read_case
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan.check import check_actions
from shuntplan.model.layout import Crew, Facility, Shift
from tests.support.yards import (
    call,
    make_actions,
    make_depot,
    place,
    second,
    switch,
    unit,
    yard_case,
)

SHARED = Path(__file__).parents[4] / "shared"
SHARED_NIGHTS = ("binckhorst/12-3", "binckhorst/20-1", "sidings/12-2", "junction/60-1")
RULED_NIGHTS = ("aldermoor/night-2", "wesseling/night-1", "koeln-braunsfeld/night-1")

_ACTIONS = (
    "22:00 22:00 arrive {a}+{b} P 101",
    "22:00 22:02 move {a}+{b} P.B>{S}>{1}.A late",
    "22:10 22:11 split {b} {1} late",
    "22:11 22:12:30 reverse {b} {1} late",
    "22:12:30 22:14:30 move {b} {1}.A>{S}>P.B late",
    "22:14:30 22:16 reverse {b} P late",
    "22:16 22:18 move {b} P.B>{S}>2.A late",
    "22:18 22:48 task {b} 2 clean {cleaners}",
    "29:00 29:01:30 reverse {b} 2 early",
    "29:01:30 29:03:30 move {b} 2.A>{S}>P.B early",
    "29:03:30 29:05 reverse {b} P early",
    "29:05 29:07 move {b} P.B>{S}>{1}.A early",
    "29:07 29:08:30 couple {a}+{b} {1} early",
    "29:56 29:58 reverse {a}+{b} {1} early",
    "29:58 30:00 move {a}+{b} {1}.A>{S}>P.B early",
    "30:00 30:00 depart {b}+{a} P 202",
)


def planned(case, actions):
    assert not (problems := check_actions(case, actions)), problems
    return case, plan_from_actions(case, actions)


def night(a="a", b="b", track="1", junction="S", cleaners="cleaners", more=(), then=()):
    """Block b is split from a, cleaned on track 2, and coupled to it again."""
    shifts = {"late": ("20:00", "23:00"), "early": ("4:00", "8:00")}
    depot = make_depot(
        [place("P", line="A"), place(track, 300), place("2")],
        [switch(junction, "P.B", f"{track}.A 2.A")],
        facilities=[Facility(cleaners, ("2",), ("clean",), at_once=2)],
        crew=Crew(shifts={name: Shift(*map(second, hours)) for name, hours in shifts.items()}),
    )
    coming, going = call("22:00", train="101"), call("30:00", train="202")
    blocks = [unit(a, coming, going), unit(b, coming, going, tasks={"clean": 1200}), *more]
    names = {"a": a, "b": b, "S": junction, "cleaners": cleaners}
    rows = [row.format(None, track, **names) for row in _ACTIONS]
    return planned(yard_case(blocks, depot), make_actions(*rows, *then))


def changed(plan, index, **fields):
    actions = list(plan.actions)
    actions[index] = replace(actions[index], **fields)
    return tuple(actions)


def shared_night(name):
    """Those without a rule book were planned in the Dutch model."""
    folder = SHARED / ("rulebook" if name in RULED_NIGHTS else "shunting")
    if not folder.exists():
        pytest.skip(f"The nights with known plans are not in {folder}.")
    inputs, config = folder / "inputs", folder / "config/config.yaml"
    depot = inputs / name.partition("/")[0] / "depot.yaml"
    case = read_case(name, depot, inputs / f"{name}.csv", config, None, None)
    if name not in RULED_NIGHTS:
        dutch = case.settings.model_copy(update={"stand_still": False, "max_overstay": 1440})
        case = replace(case, settings=dutch)
    return planned(case, read_actions(case, folder / f"plans/{name}.csv"))
