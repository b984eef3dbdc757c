"""What the readers of an override file's keys share: names, times, and where each pin stands."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial

from shuntplan._formats.text import values
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.moments import read_moment
from shuntplan._formats.times.time_text import read_spelling
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, Minute, Second
from shuntplan.model.spots import Spot, Spots, Unreadable, did_you_mean, listed, quoted


class PinReader:
    to_the_second = False  # or else a closure holds whole minutes, its last one too

    def __init__(
        self, case: Case, rows: Mapping[str, Spot] | None, absent: dict[str, Unreadable]
    ) -> None:
        """`rows` names faulty blocks too, and is None if the table could not be read."""
        self.spots: Spots = {}
        self.mentions: dict[str, Spot] = {}  # where each block is first named
        self.reported: set[str] = set()  # blocks that have lost a pin to a problem
        self.first_late = FOREVER  # when the first train of `late` is due or comes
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
        if len(visits := self.visits.get(name, [])) == 1:
            return visits[0]
        if visits:
            message = f"Unit {quoted(name)} is in the yard more than once."
            raise Unreadable("unknown-block", message, f"Name one of {listed(visits)}.")
        hint = did_you_mean(name, self._rows, cutoff=0.75) or "Correct or remove the entry."
        raise Unreadable("unknown-block", f"Block {quoted(name)} is not in the timetable.", hint)

    @cached_property
    def visits(self) -> dict[str, list[str]]:
        """The blocks that have each painted number, in order of time."""
        visits: dict[str, list[str]] = {}
        for block in sorted(self.case.blocks, key=lambda block: block.start):
            visits.setdefault(block.painted, []).append(block.name)
        return visits

    def unit(self, at: Second | None, text: str) -> str | None:
        """A block by its name, or by its painted number: the visit under way then, or the next."""
        is_name = text in self.case.by_name and self.case.by_name[text].painted != text
        if at is None or is_name or len(visits := self.visits.get(text, [])) < 2:
            return self.block(text)
        leaves_as = self.case.accepted.departures() if self.case.accepted else {}
        ends = ((name, self.case.by_name[leaves_as.get(name, name)].end) for name in visits)
        return next((name for name, end in ends if at // 60 <= end), visits[-1])

    def unit_of(self, keys: Keys) -> str | None:
        """The `block` of a pin. Its time `at` tells a unit's visits apart."""
        at = None
        with suppress(Unreadable):  # the pin's own reader reports it
            at = self.second(str(keys["at"].value)) if "at" in keys else None
        return keys.read("block", partial(self.unit, at))

    def closable(self, kind: str, text: str) -> list[tuple[str, bool]]:
        """What a closure names under the key `kind`, and whether each is a facility."""
        if kind in ("junction", "facility") and self.case.depot.tracks:
            message = f"A depot without a layout has no {kind} to close."
            raise Unreadable("needs-layout", message, "Close a track or a platform.")
        return [(self.place(text), False)]

    def moment(self, text: str, within: tuple[Minute, Minute] = (ALWAYS, FOREVER)) -> Minute | None:
        """None if there is no timetable to give the clock."""
        read_spelling(text)
        has_clock = self.case.blocks or (self._rows is not None and not self._rows)
        return read_moment(self.case, text, within) if has_clock else None

    def second(self, text: str, after: Minute = ALWAYS) -> Second | None:
        """A time of day that recurs is the one of the night of `freeze_until`."""
        now = self.case.pins.freeze_until
        try:
            minute = self.moment(text, (after, FOREVER))
        except Unreadable as reason:
            if reason.code != "ambiguous-time" or now is None:
                raise
            first = now - DAY // 2 if after == ALWAYS else after
            minute = self.moment(text, (first, first + DAY - 1))
        return None if minute is None else 60 * minute + read_spelling(text).seconds

    def moment_of(self, name: str | None, text: str) -> Minute | None:
        """A time in the block's stay."""
        read_spelling(text)
        block = self.case.by_name.get(name or "")
        return self.moment(text, (block.start, block.end)) if block else None

    def once(self, key: str, name: str, node: Node, kind: str = "Block") -> bool:
        if (key, name) in self.spots:
            message = f"{kind} {name} is named twice in {key}."
            node.spot.error("duplicate-pin", message, "Keep one of them.")
            return False
        self.spots[key, name] = node.spot
        if kind == "Block":
            self.mentions.setdefault(name, node.spot)
        return True
