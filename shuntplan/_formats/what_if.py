"""A what-if file: keys of an override file, keys of depot.yaml, and trains to shift."""

from dataclasses import dataclass, replace
from pathlib import Path

from shuntplan._formats.depot import with_layout
from shuntplan._formats.overrides.decisions import PIN_KEYS
from shuntplan._formats.overrides.events import minutes_later, shifted
from shuntplan._formats.settings import setting_keys
from shuntplan._formats.text.node import Located, Node
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan.model.case import Case
from shuntplan.model.spots import Report, Spot, quoted, suggestion
from shuntplan.model.train import Direction, Train

_SHIFT = "shift"
_DEPOT_KEYS = ("platforms", "tracks", *with_layout.DEPOT_KEYS)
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
        known = [
            *(key for key in PIN_KEYS if key != "finished"),
            *setting_keys(),
            *_DEPOT_KEYS,
            _SHIFT,
        ]
        top.fields(known, example="closed: [S1]")
    report.finish()
    assert top and depot
    overrides = dict(top.value or {})
    changes = {key: overrides.pop(key) for key in _DEPOT_KEYS if key in overrides}
    if (tasks := changes.get("tasks")) and _pins_tasks(tasks):
        overrides["tasks"] = changes.pop("tasks")
    overrides.pop(_SHIFT, None)
    changed = _merged(Located(depot.value, 0), Located(changes, 0), str(path))
    return WhatIf(
        Node(changed, depot.spot), Node(Located(overrides, 0), top.spot), top.entries().get(_SHIFT)
    )


def _pins_tasks(tasks: Located) -> bool:
    """`tasks` holds pins in an override file, and rules in depot.yaml."""
    return not isinstance(tasks.value, dict) or "block" in tasks.value


def _merged(old: Located | None, new: Located, file: str) -> Located:
    """Key by key at every depth, so that a track keeps what the what-if does not name."""
    if not (old and isinstance(old.value, dict) and isinstance(new.value, dict)):
        return new._replace(file=file)
    inner = {key: _merged(old.value.get(key), value, file) for key, value in new.value.items()}
    return old._replace(value=old.value | inner)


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
