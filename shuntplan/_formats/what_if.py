"""A what-if file: keys of an override file, keys of depot.yaml, and trains to shift."""

from dataclasses import dataclass, replace
from pathlib import Path

from shuntplan._formats.depot import with_layout
from shuntplan._formats.layers import PIN_KEYS
from shuntplan._formats.overrides.events import minutes_later, shifted
from shuntplan._formats.settings import setting_keys
from shuntplan._formats.text.node import Keys, Located, Node
from shuntplan._formats.text.values import Names, fold
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan.model.case import Case
from shuntplan.model.spots import Report, Spot, quoted, suggestion
from shuntplan.model.train import Direction, Train

_SHIFT = "shift"
_DEPOT_KEYS = ("platforms", "tracks", *with_layout.DEPOT_KEYS)
_KEYS = (*(key for key in PIN_KEYS if key != "finished"), *setting_keys(), *_DEPOT_KEYS, _SHIFT)
_CLOSABLE = {"tracks": "track", "facilities": "facility"}
_EXAMPLE = "shift: [{trains: [4101], minutes: 10}]"
_CHOOSERS: dict[str, tuple[Direction, ...]] = {
    "trains": ("in", "out"),  # by number, on every day that they run
    "arrivals": ("in",),  # the train in which a block arrives
    "departures": ("out",),
}


@dataclass(frozen=True)
class WhatIf:
    depot: Node  # depot.yaml with the changes
    overrides: Node
    shifts: Node | None

    def shifted(self, case: Case) -> Case:
        """A train moves whole. Raises InputError."""
        if self.shifts is None:
            return case
        report = Report()
        shifts = self.shifts.within(report)
        minutes: dict[Train, int] = {}
        for entry in shifts.items():
            minutes |= _entry(case, entry)
        blocks = shifted(case, minutes)
        for block, old in zip(blocks, case.blocks, strict=True):
            arrival, departure = block.arrival, block.departure
            if block != old and arrival and departure and departure.at <= arrival.at:
                arrives, departs = map(case.clock.short, (arrival.time, departure.time))
                name = quoted(block.name)
                message = f"Block {name} would arrive at {arrives} and depart at {departs}."
                hint = "Shift it less, or its other train too."
                shifts.spot.error("departure-before-arrival", message, hint)
        report.finish()
        return replace(case, blocks=blocks)


def read_what_if(path: Path, depot_file: Path) -> WhatIf:
    """Raises InputError for a file's shape. Its values are judged when the case is read."""
    report = Report()
    top, depot = load_yaml(path, report), load_yaml(depot_file, report)
    if top:
        top.fields(_KEYS, example="closed: [S1]")
    report.finish()
    assert top and depot
    overrides = top.entries()
    shifts = overrides.pop(_SHIFT, None)
    changes = {
        key: overrides.pop(key)
        for key, node in top.entries().items()
        if key in _DEPOT_KEYS and node.value is not None and not _pins_tasks(key, node)
    }
    overrides = Keys({key: node for key, node in overrides.items() if node.value is not None})
    # As an override's, the shifts keep what is not named, and outrank the override file's.
    if (crew := Keys(changes).peek("crew")).peek("shifts"):
        given = overrides.peek("shifts")
        overrides["shifts"] = crew["shifts"].holding(crew.pop("shifts").entries() | given)
        changes["crew"] = changes["crew"].holding(crew)
    changed = _merged(depot, top.holding(changes))
    report.finish()
    if closures := _instead_of_removal(depot, changed):
        changed = _merged(depot, top.holding(_without(changes, closures)))
        closed = overrides.listed("closed")
        for key, name in closures:
            closure = Located({_CLOSABLE[key]: Located(name, 0)}, 0)
            closed.append(Node(closure, top.spot))
        overrides["closed"] = top.holding(closed)
    return WhatIf(changed, top.holding(overrides), shifts)


def _pins_tasks(key: str, node: Node) -> bool:
    """`tasks` holds pins in an override file, and rules in depot.yaml."""
    return key == "tasks" and (not isinstance(node.value, dict) or "block" in node.value)


def _merged(old: Node, new: Node) -> Node:
    """Key by key at every depth, so that a track keeps what is not named. `null` removes a key."""
    if not (isinstance(old.value, dict) and isinstance(new.value, dict)):
        return new
    entries = old.entries()
    known = Names("key", entries)
    for typed, node in new.entries().items():
        key = known.get(typed)
        if node.value is not None:
            entries[key or typed] = _merged(entries[key], node) if key else node
        elif key:
            entries.pop(key, None)
        else:
            message = f"The depot has no {quoted(typed)} here to remove."
            node.spot.error("unknown-key", message, suggestion(typed, known))
    return old.holding(entries)


def _instead_of_removal(depot: Node, changed: Node) -> list[tuple[str, str]]:
    """What is removed but still referred to, and so is closed for good.

    That is a track which a junction lists, and a facility, whose tasks blocks may still need.
    """
    was, now = depot.peek(), changed.peek()
    linked = {
        fold(str(link.value).rpartition(".")[0])
        for junction in now.peek("layout").values()
        for side in junction.peek().values()
        for link in side.items()
    }
    return [
        (key, name)
        for key in _CLOSABLE
        for name in was.peek(key)
        if name not in now.peek(key) and (key == "facilities" or fold(name) in linked)
    ]


def _without(changes: dict[str, Node], kept: list[tuple[str, str]]) -> dict[str, Node]:
    """The changes, less the removal of what is `kept`."""
    names = {(key, fold(name)) for key, name in kept}
    return {
        key: node.holding({k: v for k, v in node.entries().items() if (key, fold(k)) not in names})
        if key in _CLOSABLE and node.peek()
        else node
        for key, node in changes.items()
    }


def _entry(case: Case, entry: Node) -> dict[Train, int]:
    keys = entry.fields([*_CHOOSERS, "minutes"], ["minutes"], _EXAMPLE)
    if "minutes" not in keys:
        return {}
    minutes = keys.pop("minutes").read(minutes_later)
    if not any(node.items() for node in keys.values()):
        entry.spot.error("missing-key", "No train is chosen.", f"Write it like {_EXAMPLE}.")
    chosen: list[Train] = []
    for key, names in keys.items():
        trains = _trains_by_name(case, key)
        for node in names.items():
            name = node.read(str)
            if name in trains:
                chosen += trains[name]
            elif name is not None:
                _refuse(node.spot, key, name, suggestion(name, trains))
    return dict.fromkeys(chosen, minutes or 0)


def _refuse(spot: Spot, key: str, name: str, hint: str) -> None:
    if key == "trains":
        hint = hint or "Its trains have no numbers, so choose by block: arrivals or departures."
        spot.error("unknown-train", f"The timetable has no train {quoted(name)}.", hint)
    else:
        message = f"The timetable has no {key.removesuffix('s')} of block {quoted(name)}."
        spot.error("unknown-block", message, hint)


def _trains_by_name(case: Case, key: str) -> dict[str, list[Train]]:
    trains: dict[str, list[Train]] = {}
    for block in case.blocks:
        for direction in _CHOOSERS[key]:
            event = block.arrival if direction == "in" else block.departure
            if event and (name := event.train if key == "trains" else block.name):
                trains.setdefault(name, []).append(case.train_of(block, direction))
    return trains
