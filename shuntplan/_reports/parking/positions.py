"""Where along its place each block stands, for drawing."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from shuntplan._parking.rules.order import stays_by_place, with_stranded
from shuntplan._reports.views.report import Positions
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan, Stay


def positions(case: Case, plan: Plan) -> dict[Stay, Positions]:
    """Each block stands as deep as those that it meets allow.

    On a dead end it then never shifts. On a track with two ends there may be no such fixed spots,
    and a newcomer pushes the others along.
    """
    found: dict[Stay, Positions] = {}
    for place, keyed in stays_by_place(case, with_stranded(case, plan)).items():
        size = {stay: case.by_name[stay.block].size for _, stay in keyed}
        found |= _along(size, case.depot.capacity(place))
    return found


def _along(size: dict[Stay, Decimal], capacity: Decimal) -> dict[Stay, Positions]:
    """`size` holds one place's stays in entry order."""
    met = dict(_meetings(size))
    spots = _fixed_spots(size, met)
    found: dict[Stay, Positions] = {}
    for stay, line in met.items():
        if stay.enter == "B":
            limit = found[line[0]][-1][1] if line else capacity
            edge = max(min(spots[stay], limit - size[stay]), Decimal(0))
            for other in (stay, *line):
                if other is stay or found[other][-1][1] < edge:
                    found.setdefault(other, []).append((stay.start, edge))
                edge = found[other][-1][1] + size[other]
        else:
            limit = found[line[-1]][-1][1] + size[line[-1]] if line else Decimal(0)
            edge = min(max(spots[stay], limit) + size[stay], capacity)
            for other in (stay, *reversed(line)):
                if other is stay or found[other][-1][1] + size[other] > edge:
                    found.setdefault(other, []).append((stay.start, edge - size[other]))
                edge = found[other][-1][1]
    return found


def _meetings(stays: Iterable[Stay]) -> Iterator[tuple[Stay, list[Stay]]]:
    """Each stay with those that are there when it enters, from end B to end A."""
    line: list[Stay] = []
    for stay in stays:
        line = [other for other in line if other.end >= stay.start]
        yield stay, line
        line = [stay, *line] if stay.enter == "B" else [*line, stay]


def _fixed_spots(size: dict[Stay, Decimal], met: dict[Stay, list[Stay]]) -> dict[Stay, Decimal]:
    """Where each could stand for its whole stay, if the track were long enough."""
    spots = dict.fromkeys(met, Decimal(0))
    for stay in reversed(met):
        if stay.enter == "B":
            for other in met[stay]:
                spots[other] = max(spots[other], spots[stay] + size[stay])
    for stay, line in met.items():
        if stay.enter != "B":
            spots[stay] = max([spots[stay], *(spots[other] + size[other] for other in line)])
    return spots
