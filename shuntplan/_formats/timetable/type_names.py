"""One spelling for each type of unit, in the timetable and in depot.yaml."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace

from shuntplan._formats.tables.columns import header_key
from shuntplan._formats.text.values import Names, fold
from shuntplan.model.case import Case
from shuntplan.model.depot import Track
from shuntplan.model.layout import Layout
from shuntplan.model.spots import Spot, nearest, quoted


def spell_types(case: Case, rows: Mapping[str, Spot], depot_file: Spot) -> Case:
    """Types that differ only in case or spaces become the commonest spelling."""
    commonest: dict[str, str] = {}
    cells = {block.type: rows[block.name].at("type") for block in reversed(case.blocks)}
    for kind, _ in Counter(block.type for block in case.blocks).most_common():
        if (usual := commonest.setdefault(fold(kind), kind)) != kind:
            message = f"The type {quoted(kind)} is taken as {quoted(usual)}."
            cells[kind].warn("similar-types", message, "Spell them alike.")
    if len(commonest) < len(cells):
        blocks = tuple(replace(block, type=commonest[fold(block.type)]) for block in case.blocks)
        case = replace(case, blocks=blocks)
    types, depot = Names("type", sorted(commonest.values())), case.depot
    tracks = {name: _spell_track(track, types, depot_file) for name, track in depot.tracks.items()}
    layout = depot.layout and _spell_layout(depot.layout, types, cells)
    return replace(case, depot=replace(depot, tracks=tracks, layout=layout))


def _spell_track(track: Track, types: Names, depot_file: Spot) -> Track:
    if track.types is None:
        return track
    taken = tuple(types.get(kind) or kind for kind in track.types)
    spot, others = depot_file.at(f"tracks.{track.name}.types"), [t for t in types if t not in taken]
    for kind in (kind for kind in taken if not types.get(kind)):
        if same := [other for other in others if header_key(other) == header_key(kind)]:
            message = f"The track takes {quoted(kind)}, but the timetable has {quoted(same[0])}."
            spot.error("unmatched-type", message, "Spell them alike.")
        elif near := nearest(kind, others, 0.85):
            message = f"No block is of type {quoted(kind)}."
            spot.warn("unused-type", message, f"Is {quoted(near)} meant?")
    return replace(track, types=taken)


def _spell_layout(layout: Layout, types: Names, cells: Mapping[str, Spot]) -> Layout:
    """A type with no entry has no times, which must not come of a slip."""
    listed = {kind for kind in layout.types if types.get(kind) == kind}
    own = {
        kind if types.get(kind) in listed else types.get(kind) or kind: times
        for kind, times in layout.types.items()
    }
    unused = [kind for kind in own if not types.get(kind)]
    for kind in (kind for kind in types if own and kind not in own):
        hint = f"If it needs no time to reverse, split or couple, add {quoted(kind)}: {{}} there."
        alike = (other for other in own if header_key(other) == header_key(kind))
        if near := next(alike, None) or _likeliest(kind, unused):
            message = f"The type {quoted(kind)} is not under types, which has {quoted(near)}."
            cells[kind].error("unmatched-type", message, f"Spell them alike in depot.yaml. {hint}")
        else:
            message = f"The type {quoted(kind)} is not under types in depot.yaml: its times are 0."
            cells[kind].warn("type-without-times", message, hint)
    return replace(layout, types=own)


def _likeliest(kind: str, others: Collection[str]) -> str | None:
    """One that is spelled nearly alike, or is a part of the other, as 156 is of Class 156."""
    key, keys = header_key(kind), {header_key(other): other for other in others}
    parts = (k for k in keys if min(len(k), len(key)) > 2 and (k in key or key in k))
    return keys.get(nearest(key, keys, 0.75) or next(parts, ""))
