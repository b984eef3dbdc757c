"""An override file as typed, cut into keys and entries so that one can change and the rest stay."""

import re
from dataclasses import dataclass
from typing import Any

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from shuntplan._formats.layers import LISTS
from shuntplan._formats.text.values import tidy
from shuntplan._solving.overrides import to_yaml

INDENT = "  "
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_LINE = re.compile("[^\n\x85\u2028\u2029]*[\n\x85\u2028\u2029]")  # as YAML counts them
_NOTHING = {"", "~", "null", "Null", "NULL"}


@dataclass(frozen=True)
class TypedEntry:
    value: Any  # all text; of a mapping, a pair
    text: str
    comments: str  # what stays of it when it goes


@dataclass(frozen=True)
class TypedKey:
    """A top-level key. Its entries have lines of their own, even if `text` has them in brackets."""

    text: str = ""
    comment: str = ""  # the rest of the key's line, and comments that belong to no entry
    indent: str = INDENT
    entries: tuple[TypedEntry, ...] = ()
    tail: str = ""  # the blank lines and comments before the next key


class Document:
    """`text` is a file that was read without an error."""

    def __init__(self, text: str) -> None:
        self._read(re.sub("\r\n?", "\n", text).replace("\u00a0", " ").lstrip("\ufeff"))
        if self._tangled:
            comments = self._comments(0, len(self._lines), "")
            keys = plain(self._root) if self._root else None
            self._read(comments + (to_yaml(keys) if keys else ""))
        pairs = self._root.value if self._root else []
        starts = [*(key.start_mark.line for key, _ in pairs), len(self._lines)]
        self.preamble = self._slice(0, starts[0])
        self.sections = {
            plain(key): self._section(key, value, end)
            for (key, value), end in zip(pairs, starts[1:], strict=True)
        }

    def values(self, key: str) -> list[Any]:
        return [entry.value for entry in self.sections.get(key, TypedKey()).entries]

    def _read(self, text: str) -> None:
        text += "\n" * bool(text and not text.endswith("\n"))
        self._lines: list[str] = _LINE.findall(text)
        self._used = [0] * len(self._lines)  # the column after which only a comment can come
        tokens = list(yaml.scan(text, Loader=_LOADER))
        for token in tokens:
            start, end = token.start_mark, token.end_mark
            for line in range(start.line, end.line):
                self._used[line] = len(self._lines[line])
            if (start.line, start.column) != (end.line, end.column) and end.column:
                self._used[end.line] = end.column
        roots = list(yaml.compose_all(text, Loader=_LOADER))
        root = self._root = next((r for r in roots if isinstance(r, MappingNode)), None)
        # Where entries refer to each other or share lines, only writing it all anew is safe.
        self._tangled = bool(roots) and (
            root is None
            or len(roots) > 1
            or bool(root.flow_style)
            or any(key.start_mark.column for key, _ in root.value)
            or any(isinstance(t, yaml.AnchorToken | yaml.DocumentEndToken) for t in tokens)
            or any(isinstance(t, yaml.ScalarToken) and t.value == "<<" for t in tokens)
        )

    def _section(self, key: Node, value: Node, end: int) -> TypedKey:
        start, stop = key.start_mark.line, _last_line(value) + 1
        text, tail = self._slice(start, end), self._slice(stop, end)
        single = plain(key) in LISTS and not isinstance(value, SequenceNode)
        items: list[Any] = [] if isinstance(value, ScalarNode) else value.value
        if single and plain(value) is not None:
            items = [value]
        if single or isinstance(value, ScalarNode) or getattr(value, "flow_style", False):
            comment = self._comments(start, stop, INDENT) or "\n"
            entries = [TypedEntry(_value(item), self._own_line(item), "") for item in items]
            return TypedKey(text, comment, INDENT, tuple(entries), tail)
        indent, line, entries = " " * value.start_mark.column, start + 1, []
        for item in items:
            after = _last_line(item[1] if isinstance(item, tuple) else item) + 1
            comments = self._comments(line, after, indent)
            entries.append(TypedEntry(_value(item), self._slice(line, after), comments))
            line = after
        comment = self._comments(start, start + 1, INDENT) or "\n"
        return TypedKey(text, comment, indent, tuple(entries), tail)

    def _own_line(self, item: Node | tuple[Node, Node]) -> str:
        if isinstance(item, tuple):
            return f"{INDENT}{self._typed(item[0])}: {self._typed(item[1])}\n"
        return f"{INDENT}- {self._typed(item)}\n"

    def _typed(self, node: Node) -> str:
        start, end = node.start_mark, node.end_mark
        if start.line == end.line:
            return self._lines[start.line][start.column : end.column]
        return inline(plain(node))

    def _slice(self, start: int, end: int) -> str:
        return "".join(self._lines[start:end])

    def _comments(self, start: int, end: int, indent: str) -> str:
        rests = (self._lines[line][self._used[line] :].strip() for line in range(start, end))
        return "".join(f"{indent}{rest}\n" for rest in rests if rest.startswith("#"))


def inline(value: Any) -> str:
    """As YAML on one line."""
    style: dict[str, Any] = {"default_flow_style": True, "allow_unicode": True, "sort_keys": False}
    return yaml.dump([value], Dumper=_DUMPER, width=2**30, **style).strip()[1:-1]


def plain(node: Node) -> Any:
    """With every value as text, as the reader of override files takes it."""
    if isinstance(node, ScalarNode):
        return None if not node.style and node.value in _NOTHING else tidy(node.value)
    if isinstance(node, SequenceNode):
        return [plain(item) for item in node.value]
    own = dict(map(_value, node.value))
    merged = own.pop("<<", [])
    for source in merged if isinstance(merged, list) else [merged]:
        own = source | own
    return own


def _value(item: Node | tuple[Node, Node]) -> Any:
    return (tidy(item[0].value), plain(item[1])) if isinstance(item, tuple) else plain(item)


def _last_line(node: Any) -> int:
    """A node without brackets ends only where the next begins, after any comments."""
    if isinstance(node, ScalarNode) or node.flow_style:
        return node.end_mark.line - (node.end_mark.column == 0)
    last = node.value[-1]
    return _last_line(last[1] if isinstance(last, tuple) else last)
