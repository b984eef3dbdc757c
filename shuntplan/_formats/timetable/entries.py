"""The rows of a period's tables as entries: whole blocks, or arrivals and departures apart."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

from shuntplan._formats.tables.columns import SPELL_TIMES
from shuntplan._formats.tables.record import TableRow
from shuntplan._formats.tables.shunting import listable
from shuntplan._formats.text.values import fold
from shuntplan._formats.times.days import EVERY_DAY, Days, DaysColumn
from shuntplan._formats.times.span import SET_DATES
from shuntplan.model.clock import DAY_SECONDS, WEEKDAYS, Clock
from shuntplan.model.spots import Spot, Unreadable, quoted
from shuntplan.model.timetable import Block, Task, own_name


@dataclass(frozen=True)
class Entry:
    block: Block
    spot: Spot
    days: Days = EVERY_DAY
    named: bool = True  # by the user
    leaving: Spot | None = None  # the row of its departure, if that is another
    early: bool = False  # it arrives before the setting `dates` starts
    carried_as: str = ""  # its name in the period before

    @property
    def lacks_origin(self) -> bool:
        return not (self.block.arrival or self.block.start_track)

    @property
    def key(self) -> str:
        """What pairs it by name."""
        return self.block.unit or (own_name(self.block.name) if self.named else "")

    def changed(self, **fields: object) -> "Entry":
        return replace(self, block=replace(self.block, **fields))  # type: ignore[arg-type]

    def remaining(self) -> "Entry":
        return self.changed(departure=None, departure_diagram="")

    def come_early(self) -> "Entry":
        return replace(self.changed(arrival=None, tasks=()), early=True)


def kind_of(block: Block) -> Hashable:
    return fold(block.type), block.size


def joined_tasks(first: Block, second: Block) -> tuple[Task, ...]:
    return tuple({task.name: task for task in (*first.tasks, *second.tasks)}.values())


def name_visits(blocks: Sequence[Block], clock: Clock) -> list[Block]:
    """A name that recurs gets the day of each arrival, as in EF101@Tu."""
    count = Counter(block.name for block in blocks)
    arrivals = Counter(block.name for block in blocks if block.arrival)
    kept = [(arrivals if block.arrival else count)[block.name] == 1 for block in blocks]
    taken = {block.name for block, keeps in zip(blocks, kept, strict=True) if keeps}
    seen: Counter[str] = Counter()
    named = []
    for block, keeps in zip(blocks, kept, strict=True):
        name = block.name
        while not keeps and (name == block.name or name in taken):
            seen[visit := f"{block.name}@{_when(block, clock)}"] += 1
            name = visit if seen[visit] == 1 else f"{visit}.{seen[visit]}"
        taken.add(name)
        named.append(replace(block, name=name))
    return named


def _when(block: Block, clock: Clock) -> str:
    if not block.arrival:
        return "start"
    if clock.kind == "hours":
        return f"{clock.to_datetime(block.arrival.at):%H%M}"
    # A week from noon to noon touches eight days.
    if clock.kind == "dates" and clock.days > 8:
        return f"{clock.to_datetime(block.arrival.at):%m-%d}"
    return WEEKDAYS[clock.weekday(block.arrival.at)]


def spell_halves(row: TableRow) -> Iterator[TableRow]:
    """A spell's departure and arrival. Its tasks are for the visit that follows it, if one does."""
    off, on = map(row.text, SPELL_TIMES)
    if off or row.text("start_track") or (row.text("unit") and not on):
        yield _half(row, "departure", "off_time", ("end_track", "tasks") if on else ())
    if on:
        yield _half(row, "arrival", "on_time", ("start_track",))


def _half(row: TableRow, side: str, time: str, without: Sequence[str]) -> TableRow:
    other = "arrival" if side == "departure" else "departure"
    cells = {k: v for k, v in row.cells.items() if not (k.startswith(other) or k in without)}
    labels = {**row.labels, f"{side}_time": row.label(time)}
    cells[f"{side}_time"] = row.cells[time]
    if not row.text(time):
        cells.pop(f"{side}_platform", None)
    elif "platform" in cells and not row.text(f"{side}_platform"):
        cells[f"{side}_platform"] = cells["platform"]
        labels[f"{side}_platform"] = row.label("platform")
    return TableRow(cells, row.spot, labels)


def read_days(
    rows: Sequence[TableRow], blocks: Sequence[Block | None], clock: Clock, has_dates: bool
) -> list[Days]:
    """On which days each row is repeated. Days that cannot be applied must not matter."""
    column = DaysColumn(row.text("days") for row in rows)
    if clock.kind != "hours":
        for row, block in zip(rows, blocks, strict=True):
            if block and block.events and _conflicts(row, block, column, clock):
                break
        return [EVERY_DAY] * len(rows)
    read = (row.read("days", column.read) for row in rows)
    days = [EVERY_DAY if its is None else its for its in read]
    timed = [(row, its) for row, b, its in zip(rows, blocks, days, strict=True) if b and b.events]
    if not has_dates and len({its for _, its in timed}) > 1:
        row = next(row for row, its in timed if its != EVERY_DAY)
        message = f"This row runs on {quoted(row.text('days'))} and others on other days."
        row.at("days").error("days-need-dates", message, f"Say which are planned: {SET_DATES}.")
    return days


def _conflicts(row: TableRow, block: Block, column: DaysColumn, clock: Clock) -> bool:
    """Reports days that leave out the row's own. A time past 24:00 is the day before's."""
    at, days = block.events[0].at, row.text("days")
    if not days or (days.isdecimal() and len(days) < 3):  # a small number may count the days
        return False
    try:
        if column.read(days) & {clock.weekday(at), clock.weekday(at - DAY_SECONDS)}:
            return False
    except Unreadable:
        return False
    message = f"The row is for {WEEKDAYS[clock.weekday(at)]}, not {quoted(days)}."
    hint = "Days apply to times of day only. To ignore them, set columns: {days: []}."
    row.at("days").error("days-conflict", message, hint)
    return True


def with_units(entries: Sequence[Entry], are_halves: bool) -> list[Entry]:
    """Beside units, `block` is the diagram. It stays the name if it tells a table's rows apart."""
    if not any(entry.block.unit for entry in entries):
        return list(entries)
    names = {entry.block.name for entry in entries} - {""}
    stays = not are_halves and len(names) == len(entries)
    return [
        replace(entry, named=stays or bool(entry.block.unit)).changed(
            name=entry.block.name if stays else entry.block.unit,
            arrival_diagram=entry.block.name if entry.block.arrival else "",
            departure_diagram=entry.block.name if entry.block.departure else "",
        )
        for entry in entries
    ]


def standing_apart(entries: Sequence[Entry]) -> list[Entry]:
    """A departure with a start_track is a unit that stands there once, and a departure."""
    halves = []
    for entry in entries:
        if entry.block.start_track and entry.block.departure:
            halves.append(entry.remaining())
            entry = entry.changed(start_track=None)
        halves.append(entry)
    return halves


def with_names(entries: Sequence[Entry], clock: Clock) -> list[Entry]:
    """A unit with no name is called after its train, or else its time or its track."""

    def label(block: Block) -> str:
        if not block.arrival:
            return block.start_train or block.start_track or ""
        return block.arrival.train or f"A{clock.to_datetime(block.arrival.at):%H%M}"

    sizes = Counter((label(e.block), e.block.start, e.days) for e in entries if not e.named)
    seen: Counter[object] = Counter()
    named = []
    for entry in entries:
        if not (entry.named or entry.lacks_origin):
            seen[train := (label(entry.block), entry.block.start, entry.days)] += 1
            position = (entry.block.arrival and entry.block.arrival.position) or seen[train]
            name = train[0] + (f"-{position}" if sizes[train] > 1 else "")
            entry = entry.changed(name=listable(name))
        named.append(entry)
    return named
