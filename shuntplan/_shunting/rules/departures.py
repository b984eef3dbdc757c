"""Whose listed departure each block takes, as far as the actions tell."""

from collections.abc import Hashable, Sequence
from functools import cache

from shuntplan.model.case import Case
from shuntplan.model.plan import Action
from shuntplan.model.timetable import Block


def exchange_class(case: Case, block: Block) -> Hashable:
    """Equal for the blocks that may take each other's departures."""
    kind, pins = (block.type, block.size), case.pins
    failed = ((case.by_name[name].type, case.by_name[name].size) for name in pins.failed)
    free = case.settings.matching == "free" or kind in failed
    bound = not free or block.locked or block.name in pins.departures
    return block.name if bound and block.name not in pins.failed else kind


def row_class(case: Case, row: Block) -> Hashable:
    """The `exchange_class` of the blocks that may take the departure listed in this row."""
    takers = (name for name, taken in case.pins.departures.items() if taken == row.name)
    return exchange_class(case, case.by_name.get(next(takers, ""), row))


def in_fixed_order(rows: Sequence[Block]) -> bool:
    """Whether the rows of a departing train say where in it each block runs."""
    return all(row.departure and row.departure.position.isdecimal() for row in rows)


def rows_taken(case: Case, actions: Sequence[Action]) -> dict[str, str]:
    """Block -> row, for every block. One that does not depart gets a row that is left over."""
    accepted = case.accepted.departures() if case.accepted else {}
    usual = {name: name for name in case.by_name} | accepted | case.pins.departures
    trains: dict[Hashable, list[Sequence[Block]]] = {}
    for train, rows in case.trains.items():
        if train.direction == "out" and (event := rows[0].departure):
            trains.setdefault((event.at, event.platform, event.train), []).append(rows)

    taken: dict[str, str] = {}
    for action in actions:
        if action.kind == "depart":
            # Trains without a number can share a time and a platform.
            due = trains[action.start, action.place, action.train]
            fits = [_fill(case, action.blocks, rows, usual) for rows in due]
            best = max(range(len(due)), key=lambda n: (len(fits[n]), _kept(fits[n], usual)))
            taken |= fits[best]
            del due[best]
    return taken | _left_over(case, actions, taken, usual)


def _kept(taken: dict[str, str], usual: dict[str, str]) -> int:
    return sum(usual[name] == row for name, row in taken.items())


def _fill(
    case: Case, names: Sequence[str], rows: Sequence[Block], usual: dict[str, str]
) -> dict[str, str]:
    if not in_fixed_order(rows):
        return _share_out(case, names, rows, usual)

    @cache
    def best(block: int, row: int) -> dict[str, str]:
        if block == len(names) or row == len(rows):
            return {}
        options = [best(block, row + 1)]
        if exchange_class(case, case.by_name[names[block]]) == row_class(case, rows[row]):
            options.insert(0, {names[block]: rows[row].name} | best(block + 1, row + 1))
        return max(options, key=lambda option: (len(option), _kept(option, usual)))

    return best(0, 0)


def _share_out(
    case: Case, names: Sequence[str], rows: Sequence[Block], usual: dict[str, str]
) -> dict[str, str]:
    """As many of the blocks as can get a row of their class; their usual one if it is there."""
    free = {row.name: row_class(case, row) for row in rows}
    taken: dict[str, str] = {}
    for only_usual in (True, False):
        for name in (name for name in names if name not in taken):
            wanted = exchange_class(case, case.by_name[name])
            choice = [usual[name]] if only_usual else free
            if row := next((row for row in choice if free.get(row) == wanted), None):
                taken[name] = row
                del free[row]
    return taken


def _left_over(
    case: Case, actions: Sequence[Action], departed: dict[str, str], usual: dict[str, str]
) -> dict[str, str]:
    """Rows without a departure go first to the blocks that cannot count as unparked."""
    arrived = {name for action in actions if action.kind == "arrive" for name in action.blocks}
    active = {name for action in actions for name in action.blocks}
    standing = {block.name for block in case.blocks if not block.arrival}
    until, failed = case.pins.freeze_until, case.pins.failed.keys()
    found = {name for sighting in case.sightings for name in sighting.places}
    may_miss = failed | found
    if until is not None:
        may_miss |= {block.name for block in case.blocks if block.start < until}
    there = active | standing | found
    taken = dict(departed)
    for group in (arrived - may_miss, active - may_miss, there - failed, there, None):
        used = set(taken.values())
        rows = [row for row in case.blocks if row.name not in used]
        names = [name for name in case.by_name if name not in taken]
        if group is not None:
            rows = [row for row in rows if not row.departure]
            names = [name for name in names if name in group]
        taken |= _share_out(case, names, rows, usual)
    return taken
