"""The key `closed`."""

from collections.abc import Iterable, Iterator
from functools import partial

from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.values import Names, fold
from shuntplan._formats.times.moments import period
from shuntplan._formats.times.time_text import read_spelling
from shuntplan.model.case import Closure
from shuntplan.model.clock import ALWAYS, DAY, DAY_SECONDS, FOREVER, Second
from shuntplan.model.spots import Unreadable, listed, quoted

_EXAMPLE = "{track: S12, from: 2027-03-04 08:00, to: 2027-03-04 12:00}"
_KINDS = ("platform", "place", "junction", "facility")


def read_closures(reader: PinReader, nodes: Iterable[Node]) -> Iterator[Closure]:
    for node in nodes:
        if isinstance(node.value, dict):
            kind = next((key for key in _KINDS if key in node.value), "track")
            keys = node.fields((kind, "from", "to", "link"), (kind,), _EXAMPLE)
        else:
            kind, keys = "", {"": node}
        meant = keys[kind].read(partial(reader.closable, kind)) if kind in keys else None
        span = _span(reader, node, keys)
        if not meant:
            continue
        link = keys["link"].read(partial(_link, meant[0][0], reader)) if "link" in keys else ""
        if span is None or link is None:
            continue
        (start, start_second), (end, end_second) = (divmod(second, 60) for second in span)
        first, last = period(reader.case)
        if end < first or start > last:
            message = f"The closure of {meant[0][0]} lies outside the timetable's period."
            node.spot.warn("closure-outside", message, "Check its dates, or remove it.")
        for name, facility in meant:
            yield Closure(name, start, end, facility, link, start_second, end_second)


def _span(reader: PinReader, node: Node, keys: dict[str, Node]) -> tuple[Second, Second] | None:
    start = keys["from"].read(reader.second) if "from" in keys else 60 * ALWAYS
    after = ALWAYS if start is None else start // 60
    end = keys["to"].read(partial(reader.second, after=after)) if "to" in keys else 60 * FOREVER
    if start is None or end is None:
        return None
    if end < start and reader.case.clock.kind == "hours" and start - end < DAY_SECONDS:
        plain = read_spelling(keys["to"].value)
        end += DAY_SECONDS * (plain.minutes < DAY and plain.shift is None)  # the next such time
    if not reader.to_the_second:
        start, end = start - start % 60, end - end % 60
    if end < start or (reader.to_the_second and end == start):
        ends, starts = (reader.case.clock.text(second // 60) for second in (end, start))
        when = f"before it starts at {starts}" if end < start else "the moment that it starts"
        message = f"The closure ends at {ends}, {when}."
        node.spot.error("closure-backwards", message, "Check from and to.")
        return None
    return start, end


def _link(name: str, reader: PinReader, text: str) -> str:
    if (junction := reader.junctions.get(name)) is None:
        hint = "Write it like {junction: W1, link: S2.A}, or remove the link."
        raise Unreadable("unknown-link", "Only a junction has links.", hint)
    links = Names("link", (*junction.a, *junction.b))
    ends = [link for link in links if link[-2:] in (".A", ".B") and fold(link[:-2]) == fold(text)]
    if link := links.get(text) or (ends[0] if len(ends) == 1 else None):
        return link
    message = f"Junction {junction.name} has no link {quoted(text)}."
    raise Unreadable("unknown-link", message, f"Its links are {listed(links)}.")
