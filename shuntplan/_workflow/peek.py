"""What the workflow must know of a case before parse has read it. Parse reports any mistake."""

from functools import lru_cache
from pathlib import Path

from shuntplan._formats.text import values
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.reading import decode, read_bytes
from shuntplan.model.spots import Report, Unreadable


def has_layout(depot: Path) -> bool:
    return _value(depot, "layout") is not None


def is_finished(overrides: Path) -> bool:
    node = _value(overrides, "finished")
    return bool(node and node.read(values.flag))


def carried_period(config: Path | None, overrides: Path | None) -> str | None:
    """The value of the setting `carry_from`."""
    nodes = (_value(path, "carry_from") for path in (overrides, config) if path)
    return next((node.read(str) for node in nodes if node), None)


def _value(path: Path, key: str) -> Node | None:
    """Most files lack the key, and are spared the parser."""
    try:
        text = decode(read_bytes(path))
    except Unreadable:
        return None
    node = _keys(path, text).get(key) if key in text else None
    return node if node and node.value is not None else None


@lru_cache(maxsize=1024)
def _keys(path: Path, _version: str) -> dict[str, Node]:
    from shuntplan._formats.text.yaml_file import load_yaml

    top = load_yaml(path, Report())
    return top.entries() if top else {}
