"""The decisions of an override file, as far as each can be read on its own."""

from collections import Counter
from dataclasses import replace
from functools import partial

from shuntplan._formats.layers import Layers
from shuntplan._formats.overrides.closures import read_closures
from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text.node import Keys, Node
from shuntplan.model.case import Case, PinnedMove, Pins, Wait
from shuntplan.model.clock import DAY
from shuntplan.model.spots import Unreadable, did_you_mean, listed, quoted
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
        if freeze := keys.get("freeze_until"):
            self.spots["freeze_until", None] = freeze.spot
            pins = replace(self.case.pins, freeze_until=freeze.read(self.moment))
            self.case = replace(self.case, pins=pins)
        case = self.case = self._prepared(keys, layers)
        locked = set(self._block_list(keys, "locked"))
        blocks = tuple(replace(b, locked=True) if b.name in locked else b for b in case.blocks)
        departures = self._departures(keys)
        self.case = replace(case, blocks=rematch(blocks, departures))
        pins = replace(
            case.pins,
            moves=self._moves(keys.listed("moves")),
            park=self._first_places(keys, "park"),
            stay_on_platform=self._block_list(keys, "stay_on_platform"),
            closed=tuple(read_closures(self, keys.listed("closed"))),
            departures=departures,
            waits=self._waits(keys.listed("waits")),
            immobile=self._block_list(keys, "immobile"),
            actual=self._first_places(keys, "actual"),
            finished=keys.flag("finished", False),
            file=layers.file,
            text=layers.text,
            other_keys={key: node.plain() for key, node in keys.without(_REWRITTEN).items()},
        )
        return replace(case, blocks=blocks, pins=self._completed(keys, pins))

    def _meaningful(self, keys: Keys) -> Keys:
        """The keys, less those that are reported as meaning nothing for this kind of depot.

        config.yaml serves depots of both kinds, so only a case's own file is held to this.
        """
        if not self.case.depot.tracks:  # depot.yaml has been reported, so its kind is not known
            return keys.without(_NEED_LAYOUT)
        weights = {f"weights.{name}": node for name, node in keys.peek("weights").items()}
        refused = set()
        for key, node in (keys | weights).items():
            if reason := self._meaningless(key):
                node.spot.refuse(reason)
                refused.add(key)
        return keys.without(refused)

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

    def _block_list(self, keys: Keys, key: str) -> tuple[str, ...]:
        names = ((node.read(self.block), node) for node in keys.listed(key))
        return tuple(name for name, node in names if name and self.once(key, name, node))

    def _first_places(self, keys: Keys, key: str) -> dict[str, str]:
        places = {}
        for block, entry in keys.entries(key, "7: S11").items():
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
            target = keys.read("to", self.place)
            move = keys.read("at", partial(self._move, name))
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
            hint = did_you_mean(at, ("early", "late")) or "Write a time, early or late."
            raise Unreadable("bad-time", f"{quoted(at)} is not a time.", hint)
        time = self.moment_of(name, at)
        return PinnedMove(name, time) if name and time is not None else None

    def _departures(self, keys: Keys) -> dict[str, str]:
        entries, pairs = keys.entries("departures", "11: 18, 18: 11"), {}
        for key, entry in entries.items():
            name, giver = entry.attempt(self.block, key), entry.read(self.block)
            if name and giver and self.once("departures", name, entry):
                pairs[name] = giver
        if len(pairs) < len(entries):
            self.reported |= set(entries)
            return {}
        try:
            return self._exchanges(pairs)
        except Unreadable as reason:
            keys["departures"].spot.refuse(reason)
            self.reported |= {*pairs, *pairs.values()}
            return {}

    def _exchanges(self, pairs: dict[str, str]) -> dict[str, str]:
        """Without the blocks that keep their own departure."""
        taken = Counter(pairs.values())
        if twice := [name for name, count in taken.items() if count > 1 or name not in pairs]:
            message = f"The departure of block {listed(twice)} would be taken by two blocks."
            hint = "Name every block of an exchange on both sides, like {11: 18, 18: 11}."
            raise Unreadable("departures-not-exchanged", message, hint)
        pairs = {name: giver for name, giver in pairs.items() if name != giver}
        for name in pairs:
            if (unit := self.case.by_name[name].unit) and self.visits[unit][-1] != name:
                message = f"Unit {unit} comes back later, and would then have another's number."
                hint = "Use swap: [{units: [U1, U2], from: ...}]"
                raise Unreadable(
                    "unit-comes-back", message, f"{hint}, which exchanges the later rows too."
                )
        return pairs

    def _waits(self, nodes: list[Node]) -> dict[str, Wait]:
        waits = {}
        for node in nodes:
            known = ("block", "after_arrival", "before_departure")
            keys = node.fields(known, known[:1], "{block: 3, after_arrival: 4}")
            name = keys.read("block", self.block)
            after, before = (keys.whole(key, 0, most=DAY) for key in known[1:])
            if name and self.once("waits", name, node):
                waits[name] = Wait(after, before)
        return waits
