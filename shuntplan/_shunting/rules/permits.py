"""What a depot's rules let a block do, whatever the time."""

from decimal import Decimal

from shuntplan._shunting.rules.durations import layout_of
from shuntplan.model.case import Case
from shuntplan.model.layout import Section


def may_pass(case: Case, kind: str, place: str) -> bool:
    """Whether a type has the wires that it needs there."""
    layout = layout_of(case)
    return layout.sections[place].electrified or not layout.type_of(kind).electric


def may_stop(case: Case, kind: str, place: str) -> bool:
    track = case.depot.tracks.get(place)
    admitted = track is None or track.types is None or kind in track.types
    return admitted and may_pass(case, kind, place)


def is_siding(section: Section) -> bool:
    """Whether a block may stand there for as long as it likes."""
    return section.parking and section.max_stay is None


def sidings_of(case: Case) -> list[str]:
    return [name for name, section in layout_of(case).sections.items() if is_siding(section)]


def siding_length(case: Case) -> Decimal:
    return sum((layout_of(case).sections[name].length for name in sidings_of(case)), Decimal(0))


def fleets(case: Case) -> dict[str, int]:
    """A number for each type of the timetable. Only types with the same number couple."""
    layout = layout_of(case)
    kinds = dict.fromkeys(block.type for block in case.blocks)
    families = {kind: layout.type_of(kind).family for kind in kinds}
    groups = [[kind for kind in kinds if families[kind] == f] for f in families.values() if f]
    groups += map(list, {tuple(b.type for b in rows) for rows in case.trains.values() if rows[1:]})
    numbers = {kind: number for number, kind in enumerate(kinds)}
    for group in groups:
        joined = {numbers[kind] for kind in group}
        numbers = {kind: min(joined) if n in joined else n for kind, n in numbers.items()}
    return numbers
