"""What the workflow must know of a case before parse has read it. Parse reports any mistake."""

from pathlib import Path

from shuntplan._formats.text.node import Node
from shuntplan._formats.text.report import Report
from shuntplan._formats.text.yaml_file import load_yaml


def has_layout(depot: Path) -> bool:
    node = _top_keys(depot).get("layout")
    return node is not None and node.value is not None


def carried_period(config: Path | None, overrides: Path | None) -> str | None:
    """The value of the setting `carry_from`."""
    nodes = (_top_keys(path).get("carry_from") for path in (overrides, config) if path)
    return next((node.read(str) for node in nodes if node and node.value), None)


def _top_keys(path: Path) -> dict[str, Node]:
    top = load_yaml(path, Report())
    return top.entries() if top else {}
