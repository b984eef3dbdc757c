"""A value of a YAML file that knows its line and key, and reports what is wrong with it."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, TypeVar

from shuntplan._formats.text import values
from shuntplan.model.clock import DAY_SECONDS
from shuntplan.model.spots import Report, Spot, Unreadable, nearest, quoted, suggestion

_T = TypeVar("_T")


class Located(NamedTuple):
    value: Any  # None, text, or a list or dict of Located
    line: int  # 0 where there is no file
    file: str = ""  # if not that of the value around it


class Node:
    def __init__(self, located: Located, file: Spot, path: str = "", text: str = "") -> None:
        self.text = text  # of the whole file, for its top value
        self.value, self._line, own_file = located
        self._file, self._path = file.report.file(own_file) if own_file else file, path

    @property
    def spot(self) -> Spot:
        line = f"line {self._line}, " if self._line else ""
        return self._file.at(line + self._path) if self._path else self._file

    def within(self, report: Report) -> "Node":
        """The same value, with its problems going to that report."""
        return Node(
            Located(self.value, self._line), report.file(self._file.file), self._path, self.text
        )

    def holding(self, children: "list[Node] | dict[str, Node]") -> "Node":
        """In this one's place, a list or mapping of values that may come from several files."""

        def placed(child: Node) -> Located:
            return Located(child.value, child._line, child._file.file)

        value: Any = (
            [*map(placed, children)]
            if isinstance(children, list)
            else {key: placed(child) for key, child in children.items()}
        )
        return Node(Located(value, self._line), self._file, self._path)

    def entries(self, example: str = "key: value") -> "Keys":
        """The children of a mapping whose keys the user chooses."""
        if isinstance(self.value, dict):
            prefix = f"{self._path}." if self._path else ""
            return Keys({k: Node(v, self._file, prefix + k[:60]) for k, v in self.value.items()})
        if self.value:
            self._expected("keys with values", f"Write it like {example}.")
        return Keys()

    def peek(self) -> "Keys":
        """As `entries`, for a value whose shape another reader reports."""
        return self.entries() if isinstance(self.value, dict) else Keys()

    def fields(
        self,
        known: Collection[str],
        required: Collection[str] = (),
        example: str = "key: value",
        may_be_empty: Collection[str] = (),
    ) -> "Keys":
        """The children that have a known key and a value."""
        entries = self.entries(example)
        meant = set()
        for key in [key for key in entries if key not in known]:
            node = entries.pop(key)
            meant.add(nearest(key, known))
            hint = suggestion(key, known)
            if node.value is None and key.isdigit():
                hint = "Inside braces, write decimals with a point, and lists in [brackets]."
            elif node.value is None and ":" in key:
                hint = "Put a space after the colon."
            node.spot.error("unknown-key", f"{quoted(key)} is not a known key.", hint)
        for key in [key for key, node in entries.items() if node.value is None]:
            spot = entries.pop(key).spot
            if key not in required and key not in may_be_empty:
                spot.warn("empty-value", "The key has no value, so it is ignored.")
        if isinstance(self.value, dict) or not self.value:
            for key in required:
                if key not in entries and key not in meant:
                    hint = f"Write it like {example}."
                    self.spot.error("missing-key", f"{quoted(key)} is missing or empty.", hint)
        return entries

    def items(self) -> list["Node"]:
        """The children of a list. A single value counts as a list of one."""
        if not isinstance(self.value, list):
            return [self] if self.value else []
        return [
            Node(item, self._file, f"{self._path}[{number}]")
            for number, item in enumerate(self.value, 1)
            if item.value is not None
        ]

    def read(self, convert: Callable[[str], _T]) -> _T | None:
        """The converted text, or None if it was reported."""
        if not isinstance(self.value, str):
            self._expected("a single value")
            return None
        return self.attempt(convert, " ".join(self.value.split()))

    def attempt(self, convert: Callable[[str], _T], text: str) -> _T | None:
        try:
            return convert(text)
        except Unreadable as reason:
            self.spot.refuse(reason)
            return None

    def plain(self) -> Any:
        """As ordinary data that, written as YAML, reads back as the same text."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.entries().items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.items()]
        if self.value in ("true", "false"):
            return self.value == "true"
        if self.value and self.value.isdecimal() and len(self.value) < 16:
            return int(self.value) if str(int(self.value)) == self.value else self.value
        return self.value

    def _expected(self, what: str, hint: str = "") -> None:
        kinds = {dict: "keys with values", list: "a list", type(None): "nothing"}
        found = kinds.get(type(self.value)) or quoted(self.value)
        self.spot.error("wrong-shape", f"Expected {what}, but found {found}.", hint)


class Keys(dict[str, Node]):
    """The children of a mapping. One that is absent, or is reported, reads as the default."""

    def read(self, key: str, convert: Callable[[str], _T]) -> _T | None:
        return self[key].read(convert) if key in self else None

    def whole(self, key: str, default: int, least: int = 0, most: int = DAY_SECONDS) -> int:
        value = self.read(key, lambda text: values.whole(text, least, most))
        return default if value is None else value

    def flag(self, key: str, default: bool) -> bool:
        value = self.read(key, values.flag)
        return default if value is None else value

    def listed(self, key: str) -> list[Node]:
        return self[key].items() if key in self else []

    def entries(self, key: str, example: str) -> "Keys":
        """The `example` is one entry."""
        return self[key].entries(f"{key}: {{{example}}}") if key in self else Keys()

    def peek(self, key: str) -> "Keys":
        return self[key].peek() if key in self else Keys()

    def without(self, keys: Collection[str]) -> "Keys":
        return Keys({key: node for key, node in self.items() if key not in keys})
