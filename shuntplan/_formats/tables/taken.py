"""Which departure each block takes in a plan that lists only stays, under free matching."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Iterable

from shuntplan.model.case import Case
from shuntplan.model.plan import Stay
from shuntplan.model.timetable import Block


def departures_taken(case: Case, last_stays: dict[str, Stay]) -> dict[str, str]:
    """As in Plan. A block keeps its own where that fits. A misfit is left to the checker."""
    taken = dict(case.pins.departures)
    if case.settings.matching == "free":
        alike = defaultdict(list)
        for block in case.blocks:
            if not (block.locked or block.name in taken):
                alike[block.type, block.size].append(block)
        for blocks in alike.values():
            taken |= _exchanges(case, sorted(blocks, key=lambda block: block.end), last_stays)
    return taken


def _exchanges(case: Case, rows: list[Block], last_stays: dict[str, Stay]) -> dict[str, str]:
    ends = [row.end for row in rows]
    longest_wait = max(row.departure.window if row.departure else 0 for row in rows)

    def fits(name: str, row: Block) -> bool:
        if not (stay := last_stays.get(name)):
            return row.end >= case.by_name[name].start
        if not row.departure:
            return stay.end == row.end
        track = case.depot.tracks.get(stay.place)
        reached = row.departure.platform in (track.platforms if track else (stay.place,))
        return reached and 0 <= row.end - stay.end <= row.departure.window

    def choices(name: str) -> Iterable[str]:
        near = rows
        if stay := last_stays.get(name):
            near = rows[bisect_left(ends, stay.end) : bisect_right(ends, stay.end + longest_wait)]
        return (row.name for row in near if fits(name, row))

    taker_of = {row.name: row.name for row in rows if fits(row.name, row)}
    lost = [row.name for row in rows if row.name not in taker_of]
    lost = [name for name in lost if not _find_place(name, choices, taker_of)]
    unclaimed = [row.name for row in rows if row.name not in taker_of]
    own = set(lost) & set(unclaimed)
    others = ([name for name in names if name not in own] for names in (unclaimed, lost))
    taker_of |= dict(zip(*others, strict=True))
    return {taker: row for row, taker in taker_of.items() if taker != row}


def _find_place(
    name: str, choices: Callable[[str], Iterable[str]], taker_of: dict[str, str]
) -> bool:
    """Shifts other takers along the shortest chain that frees a row for this one."""
    reached_by: dict[str, tuple[str, str | None]] = {}  # row -> who wants it, and what they hold
    queue: deque[tuple[str, str | None]] = deque([(name, None)])
    while queue:
        wanting = queue.popleft()
        for row in choices(wanting[0]):
            if reached_by.setdefault(row, wanting) is not wanting:
                continue
            if row in taker_of:
                queue.append((taker_of[row], row))
                continue
            freed: str | None = row
            while freed is not None:
                taker_of[freed], freed = reached_by[freed]
            return True
    return False
