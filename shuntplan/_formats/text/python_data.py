"""Turns a caller's dicts and lists into what loading the same YAML would give."""

from collections.abc import Collection, Mapping
from itertools import count
from typing import Any

from shuntplan._formats.text.node import Located
from shuntplan._formats.text.source import as_text
from shuntplan._formats.text.values import tidy
from shuntplan.model import limits
from shuntplan.model.spots import Unreadable, quoted

_TIME_KEYS = {"at", "from", "to", "day_starts", "freeze_until"}


def located(data: Any) -> Located:
    if not isinstance(data, Mapping):
        message = f"Expected a path or a dict, but found a {type(data).__name__}."
        raise Unreadable("wrong-shape", message)
    seen = count(1)

    def convert(value: Any, depth: int) -> Located:
        if depth > limits.YAML_DEPTH or next(seen) > limits.YAML_VALUES:
            message = (
                f"The data nests deeper than {limits.YAML_DEPTH} levels, "
                f"or holds more than {limits.YAML_VALUES:,} values."
            )
            raise Unreadable("too-large", message)
        if isinstance(value, Mapping):
            return Located({k: convert(v, depth + 1) for k, v in _entries(value).items()}, 0)
        if isinstance(value, set | frozenset):
            value = sorted(value, key=str)
        if isinstance(value, Collection) and not isinstance(value, str | bytes):
            return Located([convert(item, depth + 1) for item in value], 0)
        return Located(None if value is None else _scalar(value), 0)

    return convert(data, 0)


def _scalar(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else tidy(as_text(value))


def _entries(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in mapping.items():
        if (name := _scalar(key)) in entries:
            message = f"The key {quoted(name)} is there twice."
            raise Unreadable("duplicate-key", message, "Keep one of them.")
        # PyYAML loads 20:00 as 1200, which would pass for 12:00. A move's `to` is a place.
        if name in _TIME_KEYS and type(value) is int and not (name == "to" and "block" in mapping):
            message = f"The time in {name}: {value} is a number."
            raise Unreadable("bad-time", message, 'Give it as text, such as "20:00".')
        entries[name] = value
    return entries
