"""Turns outings into blocks: the stays of a fleet of like vehicles in one depot.

A feed says neither which vehicle takes which outing, nor where it stands. So the last one in goes
out first, by a platform that its track reaches, which needs no move.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import islice, repeat
from typing import NamedTuple

from shuntplan._formats.tables.shunting import listable
from shuntplan._formats.text.values import fold
from shuntplan._importers.gtfs.outings import Outing, gate_events, most_away
from shuntplan.model.clock import Second
from shuntplan.model.depot import Depot, Track, amount
from shuntplan.model.layout import Layout
from shuntplan.model.spots import Unreadable, quoted
from shuntplan.model.timetable import Block, Event

_CLEARED = 600  # seconds after which a train has usually cleared its platform


class FleetBerth(NamedTuple):
    track: str
    platforms: list[str]  # that reach it; the one that reaches most room first


class Vehicle(NamedTuple):
    type: str
    size: Decimal


def fleet_blocks(
    outings: Sequence[Outing], depot: Depot, vehicle: Vehicle, platform: str | None
) -> list[Block]:
    """Names may recur. Raises Unreadable if the fleet cannot stand in the depot."""
    layout = depot.layout_or_empty
    berths = _berths(most_away(outings), depot, layout, vehicle, platform)
    cleared = _CLEARED if layout.sections else 0
    blocks = [
        Block(f"V{number}", *vehicle, None, None, track)
        for number, (track, _) in enumerate(berths, 1)
    ]
    in_yard = list(range(len(blocks)))  # the nth stands in the nth berth
    used: dict[str, Second] = {}
    for at, leaves, name in gate_events(outings):
        ways = berths[len(in_yard) - leaves].platforms
        # With a layout, a platform takes one train at a time.
        clear = [way for way in ways if used.get(way, at - cleared) <= at - cleared]
        used[way := clear[0] if clear else min(ways, key=used.__getitem__)] = at
        event = Event(at // 60, way, name, second=at % 60)
        if leaves:
            last = in_yard.pop()
            blocks[last] = replace(blocks[last], departure=event)
        else:
            in_yard.append(len(blocks))
            blocks.append(Block(listable(name), *vehicle, event, None))
    return blocks


def _berths(
    fleet: int, depot: Depot, layout: Layout, vehicle: Vehicle, only: str | None
) -> list[FleetBerth]:
    """One for each vehicle. The last are used most, so they are the best."""
    electric = layout.type_of(vehicle.type).electric
    sections = layout.sections.values()
    barred = {
        s.name for s in sections if s.length < vehicle.size or (electric and not s.electrified)
    }
    no_parking = barred | {s.name for s in sections if not s.parking or s.max_stay is not None}
    usable = [name for name in ([only] if only else depot.platforms) if name not in barred]

    def room(track: Track) -> int:
        admits = track.types is None or fold(vehicle.type) in map(fold, track.types)
        return int(track.capacity // vehicle.size) if admits and track.name not in no_parking else 0

    tracks = sorted(depot.tracks.values(), key=lambda track: (track.through, track.penalty))
    usable.sort(key=lambda name: -sum(room(t) for t in tracks if name in t.platforms))
    every = (
        berth
        for track in tracks
        if (platforms := [name for name in usable if name in track.platforms])
        for berth in repeat(FleetBerth(track.name, platforms), room(track))
    )
    berths = list(islice(every, fleet))
    if len(berths) < fleet:
        message = (
            f"The fleet of {fleet} must stand in the yard at the start, but the tracks that "
            f"{only or 'the platforms'} can reach hold {len(berths)} of type "
            f"{quoted(vehicle.type)} and size {amount(vehicle.size)}."
        )
        raise Unreadable("cannot-stand", message, "Check --size, the capacities and the routes.")
    return berths[::-1]
