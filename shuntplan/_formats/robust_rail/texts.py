"""The three files of an imported case, as text."""

import csv
import io
from collections.abc import Sequence
from textwrap import fill
from typing import Any

from shuntplan._rules.overrides import to_yaml
from shuntplan.model.case import Closure
from shuntplan.model.clock import Clock
from shuntplan.model.depot import Depot, Track, amount, number
from shuntplan.model.timetable import Block

_HEADER = (
    "block,type,size,arrival_time,arrival_platform,arrival_train,arrival_position,"
    "departure_time,departure_platform,departure_train,departure_position,start_track,locked\n"
)


def depot_yaml(depot: Depot) -> str:
    platforms = {name: {"capacity": number(p.capacity)} for name, p in depot.platforms.items()}
    tracks = {name: _track_keys(track) for name, track in depot.tracks.items()}
    keys = {"name": depot.name, "unit": depot.unit, "platforms": platforms, "tracks": tracks}
    return "# Imported from Robust-Rail-NL's format. Platforms are entrance tracks.\n" + to_yaml(
        keys
    )


def blocks_csv(blocks: Sequence[Block]) -> str:
    text, clock = io.StringIO(), Clock()
    writer = csv.writer(text, lineterminator="\n")
    for block in blocks:
        row = [block.name, block.type, amount(block.size)]
        for e in (block.arrival, block.departure):
            row += [clock.text(e.time), e.platform, e.train, e.position] if e else [""] * 4
        writer.writerow([*row, block.start_track, "yes" if block.locked else "no"])
    return _HEADER + text.getvalue()


def overrides_yaml(closed: Sequence[Closure], remarks: Sequence[str]) -> str:
    """The remarks stay with the case, for whoever did not see the import."""
    keys: dict[str, Any] = {"matching": "free"}
    if closed:
        text = Clock().text
        keys["closed"] = [
            {"track": c.place, "from": text(c.start), "to": text(c.end)} for c in closed
        ]
    comments = (fill(line, 100, initial_indent="# ", subsequent_indent="#   ") for line in remarks)
    return "".join(f"{comment}\n" for comment in comments) + to_yaml(keys)


def _track_keys(track: Track) -> dict[str, Any]:
    keys: dict[str, Any] = {"capacity": number(track.capacity), "platforms": list(track.platforms)}
    if track.ends == 2:
        keys["ends"] = 2
    if track.penalty:
        keys["penalty"] = number(track.penalty)
    if track.types is not None:
        keys["types"] = list(track.types)
    return keys
