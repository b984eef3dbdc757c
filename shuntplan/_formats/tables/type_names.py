"""One spelling for each type of unit, in the timetable and in the tracks' `types`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from shuntplan._formats.text.values import Names, fold
from shuntplan.model.case import Case
from shuntplan.model.spots import Spot, nearest, quoted


def spell_types(case: Case, rows: Mapping[str, Spot], depot_file: Spot) -> Case:
    """Types that differ only in case or spaces become the commonest spelling."""
    commonest: dict[str, str] = {}
    example = {block.type: block.name for block in case.blocks}
    for kind, _ in Counter(block.type for block in case.blocks).most_common():
        if (usual := commonest.setdefault(fold(kind), kind)) != kind:
            message = f"The type {quoted(kind)} is taken as {quoted(usual)}."
            rows[example[kind]].at("type").warn("similar-types", message, "Spell them alike.")
    if len(commonest) < len(example):
        blocks = tuple(replace(block, type=commonest[fold(block.type)]) for block in case.blocks)
        case = replace(case, blocks=blocks)
    types = set(commonest.values())
    known, tracks = Names("type", sorted(types)), dict(case.depot.tracks)
    for name, track in tracks.items():
        if track.types is None:
            continue
        taken = tuple(known.get(kind) or kind for kind in track.types)
        tracks[name] = replace(track, types=taken)
        for kind in taken:
            if kind not in types and (near := nearest(kind, sorted(types - set(taken)), 0.85)):
                depot_file.at(f"tracks.{name}.types").warn(
                    "unused-type",
                    f"No block is of type {quoted(kind)}.",
                    f"Is {quoted(near)} meant?",
                )
    return replace(case, depot=replace(case.depot, tracks=tracks))
