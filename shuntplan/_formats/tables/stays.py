"""stays.csv, as the solver or a planner wrote it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from shuntplan._formats.tables.columns import Schema
from shuntplan._formats.tables.grids.delimited import escape
from shuntplan._formats.tables.record import TableRow, plan_rows, read_end
from shuntplan._formats.text.source import as_source
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.moments import read_moment
from shuntplan.model import limits
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.spots import Report, did_you_mean, quoted
from shuntplan.model.timetable import Block

_SCHEMA = Schema(("block", "place", "from", "to"), ("enter", "leave"), 5 * limits.BLOCKS)


def read_plan(case: Case, stays_csv: Any) -> Plan:
    """Reads a plan, valid or not, from a path or a DataFrame. Its rows may come in any order.

    Raises InputError for what cannot be read, and for unknown blocks and places.
    """
    report, schema = Report(), _SCHEMA.with_aliases(case.settings.columns)
    places = Names("place", [*case.depot.tracks, *case.depot.platforms])
    routes: defaultdict[str, list[Stay]] = defaultdict(list)
    unparked = set()
    for row in plan_rows(as_source(stays_csv, "stays"), schema, report):
        name = row.cells["block"]
        if name not in case.by_name and escape(name) in case.by_name:
            name = escape(name)  # the apostrophe is the name's own
        if name not in case.by_name:
            message = f"Block {quoted(name)} is not in the timetable."
            row.spot.error("unknown-block", message, did_you_mean(name, case.by_name, 0.75))
        elif not row.cells["place"]:
            unparked.add(name)
        elif stay := _stay(case, case.by_name[name], row, places):
            routes[name].append(stay)
    report.finish()
    stays = tuple(
        stay
        for block in case.blocks
        for stay in sorted(routes[block.name], key=lambda stay: (stay.start, stay.end))
    )
    listed = tuple(block.name for block in case.blocks if block.name in unparked)
    return Plan(stays, listed, _departures_taken(case, {stay.block: stay for stay in stays}))


def _stay(case: Case, block: Block, row: TableRow, places: Names) -> Stay | None:
    place = row.read("place", places.find, needed=True)
    first = row.read("from", partial(read_moment, case, within=(block.start, block.end)))
    start = ALWAYS if first is None else first
    last = row.read("to", partial(read_moment, case, within=(start, block.end)))
    end = FOREVER if last is None else last
    enter, leave = row.read("enter", read_end), row.read("leave", read_end)
    return Stay(block.name, place, start, end, enter, leave) if place else None


def _departures_taken(case: Case, last_stays: dict[str, Stay]) -> dict[str, str]:
    """Under free matching, a block keeps its own where that fits. The checker reports a misfit."""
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
