"""Makes the tracks' `types` agree with the timetable's spelling, and warns of likely slips."""

from collections.abc import Mapping
from dataclasses import replace

from shuntplan._core.case import Case
from shuntplan.parse._report import Spot, nearest, quoted
from shuntplan.parse._values import Names, fold


def spell_types(case: Case, rows: Mapping[str, Spot], depot_file: Spot) -> Case:
    spellings: dict[str, str] = {}
    for kind, name in {block.type: block.name for block in case.blocks}.items():
        if (other := spellings.setdefault(fold(kind), kind)) != kind:
            message = f"{quoted(kind)} and {quoted(other)} count as two types."
            rows[name].at("type").warn(
                "similar-types", message, "Spell them alike if they are one."
            )
    types = {block.type for block in case.blocks}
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
