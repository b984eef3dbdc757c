"""A block, or half of one, on its way from a row to the case; and how such blocks are named."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from shuntplan._formats.text.values import fold
from shuntplan._formats.times.days import EVERY_DAY, Days
from shuntplan.model.clock import WEEKDAYS, Clock
from shuntplan.model.spots import Spot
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
