"""What the readers of an override file's keys share: names, times, and where each pin stands."""

from collections.abc import Collection

from shuntplan._formats.text import values
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.moments import read_moment
from shuntplan._formats.times.time_text import read_spelling
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.spots import Spot, Spots, Unreadable, nearest, quoted


class PinReader:
    def __init__(
        self, case: Case, rows: Collection[str] | None, absent: dict[str, Unreadable]
    ) -> None:
        """`rows` names faulty blocks too, and is None if the table could not be read."""
        self.spots: Spots = {}
        self.mentions: dict[str, Spot] = {}  # where each block is first named
        self.reported: set[str] = set()  # blocks that have lost a pin to a problem
        self.case, self._rows, self._absent = case, rows, absent
        places = [*case.depot.tracks, *case.depot.platforms]
        self.place = Names("place", places).find if places else values.name

    def block(self, name: str) -> str | None:
        """None for a block whose row has been reported."""
        if name not in (self._rows or ()) and name.removesuffix(".0") in (self._rows or ()):
            name = name.removesuffix(".0")  # as a table's whole column of 7.0, 8.0 is read
        if name in self._absent:
            raise self._absent[name]
        if self._rows is None or name in self._rows:
            return name if name in self.case.by_name else None
        near = nearest(name, self._rows, cutoff=0.75)
        hint = f"Did you mean {quoted(near)}?" if near else "Correct or remove the entry."
        raise Unreadable("unknown-block", f"Block {quoted(name)} is not in the timetable.", hint)

    def moment(self, text: str, within: tuple[Minute, Minute] = (ALWAYS, FOREVER)) -> Minute | None:
        """None if there is no timetable to give the clock."""
        read_spelling(text)
        return read_moment(self.case, text, within) if self.case.blocks else None

    def moment_of(self, name: str | None, text: str) -> Minute | None:
        """A time in the block's stay."""
        read_spelling(text)
        block = self.case.by_name.get(name or "")
        return self.moment(text, (block.start, block.end)) if block else None

    def once(self, key: str, name: str, node: Node) -> bool:
        if (key, name) in self.spots:
            message = f"Block {name} is named twice in {key}."
            node.spot.error("duplicate-pin", message, "Keep one of them.")
            return False
        self.spots[key, name] = node.spot
        self.mentions.setdefault(name, node.spot)
        return True
