"""The three files of an imported case, as text."""

from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import Any, NamedTuple

import yaml

from shuntplan._formats.tables.grids.delimited import csv_text
from shuntplan._formats.tables.spelled import plain_table
from shuntplan._solving.overrides import to_yaml
from shuntplan.model.clock import Clock
from shuntplan.model.depot import amount
from shuntplan.model.timetable import Block

_HEADER = (
    *("block", "type", "size"),
    *("arrival_time", "arrival_platform", "arrival_train", "arrival_position"),
    *("departure_time", "departure_platform", "departure_train", "departure_position"),
    *("start_track", "locked"),
)


class Imported(NamedTuple):
    depot: str
    blocks: str
    overrides: str
    remarks: list[str]


def depot_yaml(keys: Mapping[str, Any]) -> str:
    head = "# Imported from Robust-Rail-NL's format. Platforms are entrance tracks.\n"
    return head + to_yaml(keys)


def blocks_csv(blocks: Sequence[Block]) -> str:
    def row(block: Block) -> list[str]:
        cells = [block.name, block.type, amount(block.size)]
        for e in (block.arrival, block.departure):
            cells += [Clock().text(e.time), e.platform, e.train, e.position] if e else [""] * 4
        return [*cells, block.start_track or "", "yes" if block.locked else "no"]

    return csv_text([_HEADER, *map(row, blocks)])


def shunting_csv(blocks: Sequence[Block]) -> str:
    """Without the optional columns that no row fills."""
    rows = plain_table(blocks, Clock(), True)
    columns = [c for c in zip(*rows, strict=True) if c[0] in _HEADER[:-2] or any(c[1:])]
    return csv_text(zip(*columns, strict=True))


def overrides_yaml(keys: Mapping[str, Any], remarks: Sequence[str]) -> str:
    """The remarks stay with the case, for whoever did not see the import."""
    comments = (fill(line, 100, initial_indent="# ", subsequent_indent="#   ") for line in remarks)
    return "".join(f"{comment}\n" for comment in comments) + to_yaml(keys)


def with_more_types(old: str, new: str) -> str | None:
    """One depot.yaml for both, if `old` is as an import wrote it and only their types differ."""
    try:
        had, keys = yaml.safe_load(old), yaml.safe_load(new)
        types = had["types"] | keys["types"]
    except (yaml.YAMLError, KeyError, TypeError, ValueError):
        return None
    if depot_yaml(keys | {"types": had["types"]}) != old or types != keys["types"] | had["types"]:
        return None
    return depot_yaml(keys | {"types": dict(sorted(types.items()))})
