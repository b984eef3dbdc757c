"""The key `closed`."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product

from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.text.values import Names, fold
from shuntplan._formats.times.moments import period
from shuntplan._formats.times.time_text import read_spelling
from shuntplan.model.case import Case, Closure
from shuntplan.model.clock import ALWAYS, FOREVER, WEEK, Second
from shuntplan.model.spots import Unreadable, listed, quoted
from shuntplan.model.timetable import event_times

_EXAMPLE = "{track: S12, from: 2027-03-04 08:00, to: 2027-03-04 12:00}"
_KINDS = ("platform", "place", "junction", "facility")
_Span = tuple[Second, Second]


def read_closures(reader: PinReader, nodes: Iterable[Node]) -> Iterator[Closure]:
    for node in nodes:
        if isinstance(node.value, dict):
            kind = next((key for key in _KINDS if key in node.value), "track")
            keys = node.fields((kind, "from", "to", "link"), (kind,), _EXAMPLE)
        else:
            kind, keys = "", Keys({"": node})
        meant = keys.read(kind, partial(reader.closable, kind))
        span = _span(reader, node, keys)
        if not meant:
            continue
        link = keys["link"].read(partial(_link, meant[0][0], reader)) if "link" in keys else ""
        if span is None or link is None:
            continue
        spans = _on_likeliest_days(reader.case, span, keys)
        first, last = period(reader.case)
        if spans == [span] and not _meets((60 * first, 60 * last), span):
            message = f"The closure of {meant[0][0]} lies outside the timetable's period."
            node.spot.warn("closure-outside", message, "Check its dates, or remove it.")
        for (name, facility), (start, end) in product(meant, spans):
            yield Closure(name, start // 60, end // 60, facility, link, start % 60, end % 60)


def _span(reader: PinReader, node: Node, keys: Keys) -> _Span | None:
    start = keys["from"].read(reader.second) if "from" in keys else 60 * ALWAYS
    after = ALWAYS if start is None else start // 60
    end = keys["to"].read(partial(reader.second, after=after)) if "to" in keys else 60 * FOREVER
    if start is None or end is None:
        return None
    if start - end > 30 * WEEK and _recurrence(keys) == 60 * WEEK:  # over the start of the week
        end += 60 * WEEK
    if not reader.to_the_second:
        start, end = start - start % 60, end - end % 60
    if end < start or (reader.to_the_second and end == start):
        ends, starts = (reader.case.clock.text(second // 60) for second in (end, start))
        when = f"before it starts at {starts}" if end < start else "the moment that it starts"
        message = f"The closure ends at {ends}, {when}."
        node.spot.error("closure-backwards", message, "Check from and to.")
        return None
    return start, end


def _recurrence(keys: Keys) -> Second | None:
    """After how long both of its ends come round again, if they leave their day or week open."""
    steps = {keys.read(key, lambda text: read_spelling(text).recurrence) for key in ("from", "to")}
    return None if None in steps else 60 * max(filter(None, steps))


def _on_likeliest_days(case: Case, span: _Span, keys: Keys) -> list[_Span]:
    """Hours that recur are those that meet the timetable, or else come nearest to it."""
    times, clock = event_times(case.blocks), case.clock
    if not (times and (step := _recurrence(keys))):
        return [span]
    first, last = min(times), max(times)
    starts, ends = (
        [clock.first_showing(clock.shown(t) + by) for by in (-step, step)] for t in span
    )
    spans = [span, *zip(starts, ends, strict=True)]
    meeting = [each for each in spans if _meets((first, last), each)]
    if meeting and last - first < step:
        return sorted(meeting)
    return [min(spans, key=lambda each: max(first - each[1], each[0] - last, 0))]


def _meets(one: _Span, other: _Span) -> bool:
    return one[0] <= other[1] and other[0] <= one[1]


def _link(name: str, reader: PinReader, text: str) -> str:
    if (junction := reader.case.depot.layout_or_empty.junctions.get(name)) is None:
        hint = "Write it like {junction: W1, link: S2.A}, or remove the link."
        raise Unreadable("unknown-link", "Only a junction has links.", hint)
    links = Names("link", (*junction.a, *junction.b))
    ends = [link for link in links if link[-2:] in (".A", ".B") and fold(link[:-2]) == fold(text)]
    if link := links.get(text) or (ends[0] if len(ends) == 1 else None):
        return link
    message = f"Junction {junction.name} has no link {quoted(text)}."
    raise Unreadable("unknown-link", message, f"Its links are {listed(links)}.")
