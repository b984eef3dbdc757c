"""The decisions of an override file, as far as each can be read on its own."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from shuntplan._formats.depot import fields
from shuntplan._formats.depot.fields import Keys
from shuntplan._formats.layers import Layers
from shuntplan._formats.overrides.closures import read_closures
from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text import values
from shuntplan._formats.text.node import Node
from shuntplan.model.case import Case, PinnedMove, Pins, Wait
from shuntplan.model.clock import DAY
from shuntplan.model.spots import Unreadable, listed, nearest, quoted
from shuntplan.model.timetable import rematch

_REWRITTEN = {"automatic", "moves", "park", "stay_on_platform", "departures", "waits"}


_NEED_LAYOUT = {
    *("tasks", "shifts", "open", "horizon", "stand_still", "max_overstay"),
    *("late", "failed", "off_duty", "found", "weights.changed_job"),
    *(f"weights.{name}" for name in ("undone", "shunt_move", "split", "couple", "overstay")),
}


class OverrideReader(PinReader):
    """For a depot without a layout. `ShuntingReader` builds on it."""

    def apply(self, layers: Layers) -> Case:
        """The case with its pins. Moves `at: early` or `late` have no real time yet."""
        keys = self._meaningful(layers.own)

        def items(key: str) -> list[Node]:
            return keys[key].items() if key in keys else []

        if freeze := keys.get("freeze_until"):
            self.spots["freeze_until", None] = freeze.spot
            pins = replace(self.case.pins, freeze_until=freeze.read(self.moment))
            self.case = replace(self.case, pins=pins)
        case = self.case = self._prepared(keys, layers)
        locked = set(self._block_list("locked", items("locked")))
        blocks = tuple(replace(b, locked=True) if b.name in locked else b for b in case.blocks)
        departures = self._departures(keys["departures"]) if "departures" in keys else {}
        self.case = replace(case, blocks=rematch(blocks, departures))
        pins = replace(
            case.pins,
            moves=self._moves(items("moves")),
            park=self._first_places("park", keys.get("park")),
            stay_on_platform=self._block_list("stay_on_platform", items("stay_on_platform")),
            closed=tuple(read_closures(self, items("closed"))),
            departures=departures,
            waits=self._waits(items("waits")),
            immobile=self._block_list("immobile", items("immobile")),
            actual=self._first_places("actual", keys.get("actual")),
            finished=fields.flag(keys, "finished", False),
            file=layers.file,
            text=layers.text,
            other_keys={key: node.plain() for key, node in keys.items() if key not in _REWRITTEN},
        )
        return replace(case, blocks=blocks, pins=self._completed(keys, pins))

    def _meaningful(self, keys: Keys) -> Keys:
        """The keys, less those that are reported as meaning nothing for this kind of depot.

        config.yaml serves depots of both kinds, so only a case's own file is held to this.
        """
        if not self.case.depot.tracks:  # depot.yaml has been reported, so its kind is not known
            return {key: node for key, node in keys.items() if key not in _NEED_LAYOUT}
        weights = keys.get("weights")
        inner = weights.entries() if weights and isinstance(weights.value, dict) else {}
        refused = set()
        for key, node in (keys | {f"weights.{name}": node for name, node in inner.items()}).items():
            if reason := self._meaningless(key):
                node.spot.refuse(reason)
                refused.add(key)
        return {key: node for key, node in keys.items() if key not in refused}

    def _meaningless(self, key: str) -> Unreadable | None:
        message = f"{quoted(key)} means nothing in a depot without a layout."
        hint = "Remove it, or give depot.yaml a layout."
        if key == "late":
            hint = "Correct the train's time in the timetable instead."
        return Unreadable("needs-layout", message, hint) if key in _NEED_LAYOUT else None

    def _prepared(self, keys: Keys, layers: Layers) -> Case:
        """The case as the other pins find it."""
        if self.case.depot.tracks and (drivers := self.case.settings.drivers or 0) > 2:
            hint = "It should be less than or equal to 2, since the depot has no layout."
            layers.typed["drivers"].spot.error("bad-setting", f"'{drivers}' is not allowed.", hint)
            layers.unsound.add("drivers")
        return self.case

    def _completed(self, keys: Keys, pins: Pins) -> Pins:
        """With the pins that only this kind of depot has."""
        return pins

    def _block_list(self, key: str, nodes: list[Node]) -> tuple[str, ...]:
        names = ((node.read(self.block), node) for node in nodes)
        return tuple(name for name, node in names if name and self.once(key, name, node))

    def _first_places(self, key: str, node: Node | None) -> dict[str, str]:
        places = {}
        for block, entry in (node.entries(f"{key}: {{7: S11}}") if node else {}).items():
            name, place = entry.attempt(self.block, block), entry.read(self.place)
            if name and place and self.once(key, name, entry):
                places[name] = place
            elif name:
                self.reported.add(name)
        return places

    def _moves(self, nodes: list[Node]) -> tuple[PinnedMove, ...]:
        moves: list[PinnedMove] = []
        for node in nodes:
            example = "{block: 6, at: early, to: S11}"
            errors = node.spot.report.errors
            keys = node.fields(("block", "at", "to"), ("block", "at"), example)
            name = self.unit_of(keys)
            target = keys["to"].read(self.place) if "to" in keys else None
            move = keys["at"].read(partial(self._move, name)) if "at" in keys else None
            if name:
                self.mentions.setdefault(name, node.spot)
            if name and node.spot.report.errors > errors:
                self.reported.add(name)
            elif move:
                self.spots["moves", len(moves)] = node.spot
                moves.append(replace(move, to=target))
        return tuple(moves)

    def _move(self, name: str | None, at: str) -> PinnedMove | None:
        if at.casefold() in ("early", "late"):
            early = at.casefold() == "early"
            return PinnedMove(name, 0, asked="early" if early else "late") if name else None
        if at.isalpha():
            near = nearest(at, ("early", "late"))
            hint = f"Did you mean {near!r}?" if near else "Write a time, early or late."
            raise Unreadable("bad-time", f"{quoted(at)} is not a time.", hint)
        time = self.moment_of(name, at)
        return PinnedMove(name, time) if name and time is not None else None

    def _departures(self, node: Node) -> dict[str, str]:
        entries = node.entries("departures: {11: 18, 18: 11}")
        pairs = {}
        for key, entry in entries.items():
            name, giver = entry.attempt(self.block, key), entry.read(self.block)
            if name and giver and self.once("departures", name, entry):
                pairs[name] = giver
        if len(pairs) < len(entries):
            self.reported |= set(entries)
            return {}
        taken = Counter(pairs.values())
        twice = [name for name, count in taken.items() if count > 1 or name not in pairs]
        if twice:
            message = f"The departure of block {listed(twice)} would be taken by two blocks."
            hint = "Name every block of an exchange on both sides, like {11: 18, 18: 11}."
            node.spot.error("departures-not-exchanged", message, hint)
            self.reported |= {*pairs, *pairs.values()}
            return {}
        pairs = {name: giver for name, giver in pairs.items() if name != giver}
        if unit := self._returning(pairs):
            message = f"Unit {unit} comes back later, and would then have another's number."
            hint = "Use swap: [{units: [U1, U2], from: ...}], which exchanges the later rows too."
            node.spot.error("unit-comes-back", message, hint)
            self.reported |= set(pairs)
            return {}
        return pairs

    def _returning(self, names: Iterable[str]) -> str | None:
        """A painted number that arrives again after one of these blocks."""
        blocks = sorted(self.case.blocks, key=lambda block: block.start)
        last = {block.unit: block.name for block in blocks}
        units = ((name, self.case.by_name[name].unit) for name in names)
        return next((unit for name, unit in units if unit and last[unit] != name), None)

    def _waits(self, nodes: list[Node]) -> dict[str, Wait]:
        waits = {}
        minutes = partial(values.whole, least=0, most=DAY)
        for node in nodes:
            known = ("block", "after_arrival", "before_departure")
            keys = node.fields(known, known[:1], "{block: 3, after_arrival: 4}")
            name = keys["block"].read(self.block) if "block" in keys else None
            after, before = (keys[key].read(minutes) if key in keys else 0 for key in known[1:])
            if name and self.once("waits", name, node):
                waits[name] = Wait(after or 0, before or 0)
        return waits
