"""Shipped cases, read with an override file that a test has written."""

from shuntplan._formats.case import read_case
from tests.support.builders import ROOT


def with_override(folder, name, text):
    path = folder / "override.yaml"
    path.write_text(text, encoding="utf-8")
    depot = ROOT / "inputs" / name.split("/")[0] / "depot.yaml"
    return read_case(name, depot, ROOT / f"inputs/{name}.csv", overrides=path)
