"""The kinds of value that several parts of depot.yaml share."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal

from shuntplan._formats.text import values
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.times.time_text import time_of_day
from shuntplan.model import limits
from shuntplan.model.clock import DAY_SECONDS
from shuntplan.model.contradictions import Contradiction
from shuntplan.model.depot import Track
from shuntplan.model.layout import Hours, Point
from shuntplan.model.spots import Unreadable, quoted

_FARTHEST = 40_000_000  # metres


def named(node: Node | None, example: str) -> Keys:
    """The entries of a mapping whose keys are sound names."""
    entries = node.entries(example) if node else {}
    return Keys({name: node for name, node in entries.items() if node.attempt(values.name, name)})


def listable(name: str) -> str:
    if "+" in name or ">" in name:
        message = f"{quoted(name)} holds + or >, which a shunting plan uses for lists."
        raise Unreadable("bad-name", message, "Rename it.")
    return name


def within_limit(node: Node, count: int, limit: int, what: str) -> bool:
    if count > limit:
        node.spot.error("too-large", f"{count:,} {what} are more than the limit of {limit:,}.")
    return count <= limit


def refuse(found: Iterable[Contradiction], nodes: Mapping[str, Node]) -> None:
    for name, key, code, message, hint in found:
        nodes[name].peek().get(key, nodes[name]).spot.error(code, message, hint)


def names(keys: Keys, key: str, convert: Callable[[str], str] = values.name) -> tuple[str, ...]:
    found = (item.read(convert) for item in keys.listed(key))
    return tuple(dict.fromkeys(filter(None, found)))


def amount(keys: Keys, key: str = "capacity", places: int = 3) -> Decimal:
    """The most that is allowed, if the value is absent or was reported."""

    def convert(text: str) -> Decimal:
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            hint = f"Write {text.replace(',', '')} or {text.replace(',', '.')}."
            raise Unreadable("bad-number", f"{quoted(text)} may be thousands or decimals.", hint)
        return values.amount(text, places)

    value = keys.read(key, convert)
    return limits.AMOUNT if value is None else value


def with_preferences(track: Track, keys: Keys) -> Track:
    """With its `types` and its `penalty`."""
    types = names(keys, "types") if "types" in keys else None
    penalty = amount(keys, "penalty", places=2) if "penalty" in keys else Decimal(0)
    return replace(track, types=types, penalty=penalty)


def point(node: Node) -> Point | None:
    if len(items := node.items()) != 2:
        node.spot.error("bad-point", "A point is two numbers.", "Write it in metres: [120, -15].")
        return None
    x, y = (item.read(_coordinate) for item in items)
    return None if x is None or y is None else (x, y)


def _coordinate(text: str) -> float:
    if abs(value := values.number(text)) > _FARTHEST:
        raise Unreadable("bad-number", f"{quoted(text)} is not a distance in metres on the earth.")
    return float(value)


def hours(text: str) -> Hours:
    times = re.split(r" ?(?:[-\u2013\u2014]|\bto\b) ?", text)
    if len(times) != 2:
        message = f"{quoted(text)} is not a span of hours."
        raise Unreadable("bad-hours", message, "Write it like 21:00-05:00.")
    return Hours(60 * time_of_day(times[0]), 60 * time_of_day(times[1]))


def opening_hours(text: str) -> Hours | None:
    """None for always."""
    span = None if text.casefold() == "always" else hours(text)
    return span if span and span.seconds < DAY_SECONDS else None
