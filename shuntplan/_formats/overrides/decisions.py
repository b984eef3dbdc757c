"""The decisions of an override file, as far as each can be read on its own."""

from collections import Counter
from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import partial

from shuntplan._formats.text import values
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.report import Spot, Unreadable, listed, nearest, quoted
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.moments import period, read_moment
from shuntplan._formats.times.time_text import read_spelling
from shuntplan.model.case import Case, Closure, PinnedMove, Pins, Wait
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, Minute
from shuntplan.model.timetable import rematch

PIN_KEYS = (
    *("stay_on_platform", "moves", "park", "closed"),
    *("locked", "departures", "waits", "freeze_until"),
)
_REWRITTEN = {"automatic", "moves", "park", "stay_on_platform", "departures", "waits"}

# ("moves", index), ("park", block) and so on -> where the file says it.
Spots = dict[tuple[str, Hashable], Spot]


class OverrideReader:
    def __init__(
        self, case: Case, rows: Collection[str] | None, absent: dict[str, Unreadable]
    ) -> None:
        """`rows` names faulty blocks too, and is None if the table could not be read."""
        self.spots: Spots = {}
        self.mentions: dict[str, Spot] = {}  # where each block is first named
        self.reported: set[str] = set()  # blocks that have lost a pin to a problem
        self._case, self._rows, self._absent = case, rows, absent
        places = [*case.depot.tracks, *case.depot.platforms]
        self._place = Names("place", places).find if places else values.name

    def apply(self, keys: dict[str, Node], file: str) -> Case:
        """The case with its pins. Moves `at: early` or `late` have no real time yet."""

        def items(key: str) -> list[Node]:
            return keys[key].items() if key in keys else []

        case = self._case
        locked = set(self._block_list("locked", items("locked")))
        blocks = tuple(replace(b, locked=True) if b.name in locked else b for b in case.blocks)
        departures = self._departures(keys["departures"]) if "departures" in keys else {}
        self._case = replace(case, blocks=rematch(blocks, departures))
        freeze_until = None
        if node := keys.get("freeze_until"):
            freeze_until = node.read(self._moment)
            self.spots["freeze_until", None] = node.spot
        pins = Pins(
            moves=self._moves(items("moves")),
            park=self._park(keys["park"]) if "park" in keys else {},
            stay_on_platform=self._block_list("stay_on_platform", items("stay_on_platform")),
            closed=tuple(filter(None, map(self._closure, items("closed")))),
            departures=departures,
            waits=self._waits(items("waits")),
            freeze_until=freeze_until,
            file=file,
            other_keys={key: node.plain() for key, node in keys.items() if key not in _REWRITTEN},
        )
        return replace(case, blocks=blocks, pins=pins)

    def _block(self, name: str) -> str | None:
        """None for a block whose row has been reported."""
        if name in self._absent:
            raise self._absent[name]
        if self._rows is None or name in self._rows:
            return name if name in self._case.by_name else None
        near = nearest(name, self._rows, cutoff=0.75)
        hint = f"Did you mean {quoted(near)}?" if near else "Correct or remove the entry."
        raise Unreadable("unknown-block", f"Block {quoted(name)} is not in the timetable.", hint)

    def _moment(
        self, text: str, within: tuple[Minute, Minute] = (ALWAYS, FOREVER)
    ) -> Minute | None:
        """None if there is no timetable to give the clock."""
        read_spelling(text)
        return read_moment(self._case, text, within) if self._case.blocks else None

    def _once(self, key: str, name: str, node: Node) -> bool:
        if (key, name) in self.spots:
            message = f"Block {name} is named twice in {key}."
            node.spot.error("duplicate-pin", message, "Keep one of them.")
            return False
        self.spots[key, name] = node.spot
        self.mentions.setdefault(name, node.spot)
        return True

    def _block_list(self, key: str, nodes: list[Node]) -> tuple[str, ...]:
        names = ((node.read(self._block), node) for node in nodes)
        return tuple(name for name, node in names if name and self._once(key, name, node))

    def _park(self, node: Node) -> dict[str, str]:
        park = {}
        for key, entry in node.entries("park: {7: S11}").items():
            name, place = entry.attempt(self._block, key), entry.read(self._place)
            if name and place and self._once("park", name, entry):
                park[name] = place
            elif name:
                self.reported.add(name)
        return park

    def _moves(self, nodes: list[Node]) -> tuple[PinnedMove, ...]:
        moves: list[PinnedMove] = []
        for node in nodes:
            example = "{block: 6, at: early, to: S11}"
            errors = node.spot.report.errors
            keys = node.fields(("block", "at", "to"), ("block", "at"), example)
            name = keys["block"].read(self._block) if "block" in keys else None
            target = keys["to"].read(self._place) if "to" in keys else None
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
        read_spelling(at)
        if not name:
            return None
        block = self._case.by_name[name]
        return PinnedMove(name, read_moment(self._case, at, (block.start, block.end)))

    def _closure(self, node: Node) -> Closure | None:
        if not isinstance(node.value, dict):
            place = node.read(self._place)
            return Closure(place) if place else None
        example = "{track: S12, from: 2027-03-04 08:00, to: 2027-03-04 12:00}"
        which = next((key for key in ("platform", "place") if key in node.value), "track")
        keys = node.fields((which, "from", "to"), (which,), example)
        place = keys[which].read(self._place) if which in keys else None
        start = keys["from"].read(self._moment) if "from" in keys else ALWAYS
        read = partial(self._moment, within=(ALWAYS if start is None else start, FOREVER))
        end = keys["to"].read(read) if "to" in keys else FOREVER
        if place is None or start is None or end is None:
            return None
        text, (first, last) = self._case.clock.text, period(self._case)
        if end < start:
            message = f"The closure ends at {text(end)}, before it starts at {text(start)}."
            node.spot.error("closure-backwards", message, "Check from and to.")
            return None
        if end < first or start > last:
            message = f"The closure of {place} lies outside the timetable's period."
            node.spot.warn("closure-outside", message, "Check its dates, or remove it.")
        return Closure(place, start, end)

    def _departures(self, node: Node) -> dict[str, str]:
        entries = node.entries("departures: {11: 18, 18: 11}")
        pairs = {}
        for key, entry in entries.items():
            name, giver = entry.attempt(self._block, key), entry.read(self._block)
            if name and giver and self._once("departures", name, entry):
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
        return {name: giver for name, giver in pairs.items() if name != giver}

    def _waits(self, nodes: list[Node]) -> dict[str, Wait]:
        waits = {}
        minutes = partial(values.whole, least=0, most=DAY)
        for node in nodes:
            known = ("block", "after_arrival", "before_departure")
            keys = node.fields(known, known[:1], "{block: 3, after_arrival: 4}")
            name = keys["block"].read(self._block) if "block" in keys else None
            after, before = (keys[key].read(minutes) if key in keys else 0 for key in known[1:])
            if name and self._once("waits", name, node):
                waits[name] = Wait(after or 0, before or 0)
        return waits
