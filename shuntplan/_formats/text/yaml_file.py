"""Loads YAML with every value as the text that was typed, so `010` and `no` stay what they are.

A caller's dicts and lists become what the same YAML would give.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import count
from typing import Any

import yaml

from shuntplan._formats.text.node import Located, Node
from shuntplan._formats.text.source import InMemory, Source, as_text, decode, read_bytes
from shuntplan._formats.text.values import tidy
from shuntplan.model import limits
from shuntplan.model.spots import Report, Spot, Unreadable, quoted

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NOTHING = {"", "~", "null", "Null", "NULL"}
_TAGS = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|timestamp|seq|map)")
_TIME_KEYS = {"at", "from", "to", "day_starts", "freeze_until"}


def load_yaml(path: Source, report: Report) -> Node | None:
    """The file's top value, or None if it was reported as unreadable."""
    spot = report.file(path)
    text = ""
    try:
        if isinstance(path, InMemory):
            return Node(located(path.data), spot)
        text = decode(read_bytes(path)).replace("\u00a0", " ")  # as pasted from a mail
        return Node(_Builder(text, spot).document(), spot, text=text)
    except Unreadable as reason:
        spot.refuse(reason)
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # the parser looks ahead, and has its own limit
            spot.refuse(_too_deep())
            return None
        mark = error.context_mark if "simple key" in (error.context or "") else error.problem_mark
        line = mark.line if mark else 0
        typed = "".join(text.split("\n")[line : line + 1])
        hint = "Indent with spaces." if "\t" in typed else "Check indentation, colons and brackets."
        message = f"This is not valid YAML near {quoted(typed.strip())}: {error.problem}."
        spot.at(f"line {line + 1}").error("bad-yaml", message, hint)
    except (yaml.YAMLError, UnicodeError):
        spot.error("bad-yaml", "The file holds a character that YAML does not allow.")
    return None


def _too_deep() -> Unreadable:
    message = f"The file nests deeper than the limit of {limits.YAML_DEPTH} levels."
    return Unreadable("too-large", message)


class _Builder:
    """Works on the parser's events, so that it can stop as soon as a limit is passed."""

    def __init__(self, text: str, spot: Spot) -> None:
        self._events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self._spot = spot
        self._values = 0
        self._anchors: dict[str, tuple[Located, int, int]] = {}  # with size and height
        self._deepest = 0

    def document(self) -> Located:
        found = Located(None, 0)
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                document = self._value(next(self._events), 0)
                if found.value is None:
                    found = document
                elif document.value is not None:
                    message = f"A second document starts on line {document.line}."
                    raise Unreadable("bad-yaml", message, "Remove the line with ---.")
        return found

    def _value(self, event: Any, depth: int) -> Located:
        line, before = event.start_mark.line + 1, self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                message = f"*{event.anchor} on line {line} refers to nothing complete above it."
                raise Unreadable("bad-yaml", message, "Put quotes around text that starts with *.")
            target, size, height = self._anchors[str(event.anchor)]
            self._count(size, depth + height)
            return target
        deepest_outside, self._deepest = self._deepest, depth
        self._count(1, depth)
        if event.tag and not _TAGS.fullmatch(event.tag):
            message = f"The tag {quoted(event.tag)} on line {line} is not supported."
            raise Unreadable("bad-yaml", message, "Put quotes around text that starts with !.")
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style == "|" else tidy(event.value)
            value = None if not event.style and value in _NOTHING else value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until_end()]
        else:
            value = self._mapping(depth + 1)
        found = Located(value, line)
        if event.anchor:
            self._anchors[event.anchor] = found, self._values - before, self._deepest - depth
        self._deepest = max(self._deepest, deepest_outside)
        return found

    def _mapping(self, depth: int) -> dict[str, Located]:
        own: dict[str, Located] = {}
        merged: dict[str, Located] = {}
        for event in self._until_end():
            key, line, _ = self._value(event, depth)
            key = tidy(getattr(event, "value", "")) if key is None else key
            value = self._value(next(self._events), depth)
            if not isinstance(key, str):
                raise Unreadable("bad-yaml", f"The key on line {line} is not a plain name.")
            if key == "<<" and not getattr(event, "style", None):
                for source in value.value if isinstance(value.value, list) else [value]:
                    if not isinstance(source.value, dict):
                        raise Unreadable("bad-yaml", f"<< on line {line} needs keys to merge.")
                    merged = source.value | merged
            elif key in own:
                message = f"The key {quoted(key)} is also on line {own[key].line}."
                self._spot.at(f"line {line}").error("duplicate-key", message, "Keep one of them.")
            else:
                own[key] = Located(value.value, line)
        return merged | own

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > limits.YAML_DEPTH:
            raise _too_deep()
        if self._values > limits.YAML_VALUES:
            message = f"The file holds more than the limit of {limits.YAML_VALUES:,} values."
            raise Unreadable("too-large", message, "An alias counts as all that it stands for.")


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
