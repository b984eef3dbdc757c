"""The key `closed`."""

from collections.abc import Iterable, Iterator
from functools import partial

from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.moments import period
from shuntplan._formats.times.time_text import read_spelling
from shuntplan.model.case import Closure
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.spots import Unreadable, quoted, suggestion

_EXAMPLE = "{track: S12, from: 2027-03-04 08:00, to: 2027-03-04 12:00}"
_OF_A_LAYOUT = ("junction", "facility")


def read_closures(reader: PinReader, nodes: Iterable[Node]) -> Iterator[Closure]:
    for node in nodes:
        if isinstance(node.value, dict):
            kinds = (key for key in ("platform", "place", *_OF_A_LAYOUT) if key in node.value)
            kind = next(kinds, "track")
            keys = node.fields((kind, "from", "to"), (kind,), _EXAMPLE)
        else:
            kind, keys = "", {"": node}
        meant = keys[kind].read(partial(_meant, reader, kind)) if kind in keys else None
        start = keys["from"].read(reader.moment) if "from" in keys else ALWAYS
        end = keys["to"].read(partial(_end, reader, start)) if "to" in keys else FOREVER
        if not meant or start is None or end is None:
            continue
        text, (first, last) = reader.case.clock.text, period(reader.case)
        if end < start:
            message = f"The closure ends at {text(end)}, before it starts at {text(start)}."
            node.spot.error("closure-backwards", message, "Check from and to.")
            continue
        if end < first or start > last:
            message = f"The closure of {meant[0][0]} lies outside the timetable's period."
            node.spot.warn("closure-outside", message, "Check its dates, or remove it.")
        yield from (Closure(name, start, end, facility) for name, facility in meant)


def _meant(reader: PinReader, kind: str, text: str) -> list[tuple[str, bool]]:
    """Names, and whether each is a facility's. A bare name may be both a track and a facility."""
    depot = reader.case.depot
    if depot.layout is None:
        if kind in _OF_A_LAYOUT and depot.tracks:
            message = f"A depot without a layout has no {kind} to close."
            raise Unreadable("needs-layout", message, "Close a track or a platform.")
        return [(reader.place(text), False)]
    layout = depot.layout
    ways = Names("", [] if kind == "facility" else [*layout.sections, *layout.junctions])
    facilities = Names("", layout.facilities if kind in ("", "facility") else ())
    found = ((ways.get(text), False), (facilities.get(text), True))
    if meant := [(name, facility) for name, facility in found if name]:
        return meant
    what = {"": "place, junction or facility", "facility": "facility"}.get(
        kind, "place or junction"
    )
    message = f"{quoted(text)} is not a {what} of this depot."
    raise Unreadable("unknown-place", message, suggestion(text, [*ways, *facilities]))


def _end(reader: PinReader, start: Minute | None, text: str) -> Minute | None:
    """With a layout the last minute is open, so one that the closure has begun is added."""
    minute = reader.moment(text, (ALWAYS if start is None else start, FOREVER))
    begun = bool(reader.case.depot.layout and read_spelling(text).seconds)
    return None if minute is None else minute + begun
