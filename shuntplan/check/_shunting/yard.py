"""Where every consist stands, at one moment of a replay."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.layout import Layout
from shuntplan.model.plan import End

OPPOSITE: dict[End, End] = {"A": "B", "B": "A"}


@dataclass(eq=False)
class Rake:
    """A consist."""

    place: str
    blocks: list[str]  # from end A
    busy_until: Second | None = None  # None until its first action

    def seen_from(self, end: End) -> list[str]:
        return self.blocks if end == "A" else self.blocks[::-1]

    def __str__(self) -> str:
        return "+".join(self.blocks)


class Sidings:
    def __init__(self, case: Case, layout: Layout) -> None:
        self._case = case
        self.rows: dict[str, list[Rake]] = {place: [] for place in layout.sections}  # from end A
        self.load = dict.fromkeys(layout.sections, Decimal(0))
        self.rake_of: dict[str, Rake] = {}
        self.faces: dict[str, set[End]] = {}
        self._stand(layout)

    def _stand(self, layout: Layout) -> None:
        trains: dict[tuple[str, str, str], list[str]] = {}
        for block in self._case.blocks:
            if block.start_track:
                alone = "" if block.start_train else block.name
                key = (block.start_track, block.start_train, alone)
                trains.setdefault(key, []).append(block.name)
        for (place, _, _), names in trains.items():
            self.enter(names, place, OPPOSITE[layout.deepest_end(place)])
            self.faces.update((name, {"A", "B"}) for name in names)

    def size(self, names: Iterable[str]) -> Decimal:
        return sum((self._case.by_name[name].size for name in names), Decimal(0))

    def enter(self, front_first: Sequence[str], place: str, end: End) -> Rake:
        rake = Rake(place, list(front_first if end == "B" else front_first[::-1]))
        row = self.rows[place]
        row.insert(0 if end == "A" else len(row), rake)
        self.load[place] += self.size(front_first)
        for name in front_first:
            self.rake_of[name], self.faces[name] = rake, {OPPOSITE[end]}
        return rake

    def remove(self, names: Collection[str]) -> None:
        """Takes blocks out wherever they stand, so that a replay can go on past a fault."""
        for name in names:
            rake = self.rake_of.pop(name)
            rake.blocks.remove(name)
            self.load[rake.place] -= self._case.by_name[name].size
            if not rake.blocks:
                self.rows[rake.place].remove(rake)

    def regroup(self, old: Sequence[Rake], groups: Sequence[list[str]]) -> None:
        """Puts new consists, from end A, where the neighbours `old` stood."""
        row = self.rows[old[0].place]
        first = row.index(old[0])
        new = [Rake(old[0].place, blocks, old[0].busy_until) for blocks in groups]
        row[first : first + len(old)] = new
        self.rake_of.update((name, rake) for rake in new for name in rake.blocks)

    def outermost(self, place: str, end: End) -> Rake:
        return self.rows[place][0 if end == "A" else -1]
