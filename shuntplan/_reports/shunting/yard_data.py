"""The drawn yard, as the scripts of the replay need it."""

from collections.abc import Iterable
from typing import Any

from shuntplan._reports.shunting.report import ShuntingReport


def yard_data(report: ShuntingReport, routes: Iterable[tuple[str, ...]]) -> dict[str, Any]:
    yard = report.ink.schematic
    return {
        "scale": yard.scale,
        "berths": {name: [b.a, b.b, b.y, b.scale] for name, b in yard.berths.items()},
        "junctions": yard.junctions,
        "ways": [yard.way(route) for route in routes],
        "closed": [[c.place, c.start, c.end] for c in report.case.pins.closed if not c.facility],
    }
