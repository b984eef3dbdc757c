"""Where every consist stands, at one moment of a replay."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from shuntplan.check._shunting.ways import OPPOSITE
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.layout import Layout
from shuntplan.model.plan import End


@dataclass(eq=False)
class Rake:
    """A consist. While it is on its way to `place`, it is in no row."""

    place: str
    blocks: list[str]  # from end A
    busy_until: Second | None = None  # None until its first action
    entered_by: End = "A"

    def seen_from(self, end: End) -> list[str]:
        return self.blocks if end == "A" else self.blocks[::-1]

    def __str__(self) -> str:
        return "+".join(self.blocks)


@dataclass
class Condition:
    """What a block's past means for its next action."""

    faces: set[End] = field(default_factory=lambda: {"A", "B"})
    driven: Second | None = None  # its arrival, or the end of its last action with a driver
    reversed_last: bool = False
    # The longest chain of stays between it and each end of its place.
    chains: dict[End, Decimal] = field(default_factory=lambda: dict.fromkeys(OPPOSITE, Decimal(0)))


class Sidings:
    def __init__(self, case: Case, layout: Layout) -> None:
        self._case = case
        self.rows: dict[str, list[Rake]] = {place: [] for place in layout.sections}  # from end A
        self.rake_of: dict[str, Rake] = {}
        self.condition = {block.name: Condition() for block in case.blocks}
        self._carry()
        for train, blocks in case.trains.items():
            names = [block.name for block in blocks if block.name not in self.rake_of]
            if train.direction == "in" and names and (place := blocks[0].start_track):
                self.join(self.send(names, place, OPPOSITE[layout.deepest_end(place)]))
                for name in names:
                    self.condition[name].faces = {"A", "B"}

    def _carry(self) -> None:
        if (carried := self._case.carried) is None:
            return
        for place, row in carried.rows.items():
            self.rows[place] = [self.form(place, consist) for consist in row]
        for name, was in carried.standing.items():
            faces = {was.facing} if was.facing else set(OPPOSITE)
            chains = dict(zip(OPPOSITE, was.clearance, strict=True))
            self.condition[name] = Condition(faces, was.driven, was.reversed_last, chains)

    def form(self, place: str, names: Iterable[str], busy_until: Second | None = None) -> Rake:
        rake = Rake(place, list(names), busy_until)
        self.rake_of.update(dict.fromkeys(rake.blocks, rake))
        return rake

    def send(self, front_first: Sequence[str], place: str, end: End) -> Rake:
        rake = self.form(place, front_first if end == "B" else front_first[::-1])
        rake.entered_by = end
        for name in front_first:
            self.condition[name].faces = {OPPOSITE[end]}
        return rake

    def join(self, rake: Rake) -> Decimal:
        """Puts it in its row. Gives the longest chain of stays that it ends."""
        row = self.rows[rake.place]
        row.insert(0 if rake.entered_by == "A" else len(row), rake)
        self._forget_chains(rake.blocks)
        return self._extend_chains(rake.place)[rake.entered_by]

    def close_up(self, place: str) -> None:
        """The blocks there may lie anywhere that their order allows."""
        self._forget_chains(self._blocks_on(place))
        self._extend_chains(place)

    def _forget_chains(self, names: Iterable[str]) -> None:
        for name in names:
            self.condition[name].chains = dict.fromkeys(OPPOSITE, Decimal(0))

    def _extend_chains(self, place: str) -> dict[End, Decimal]:
        """Gives the longest chain that runs out at each end."""
        names, longest = self._blocks_on(place), {}
        for end, far in OPPOSITE.items():
            behind = Decimal(0)
            for name in names if end == "A" else names[::-1]:
                chains = self.condition[name].chains
                chains[end] = max(chains[end], behind)
                behind = chains[end] + self._case.by_name[name].size
            longest[far] = behind
        return longest

    def _blocks_on(self, place: str) -> list[str]:
        return [name for rake in self.rows[place] for name in rake.blocks]

    def load(self, place: str) -> Decimal:
        return sum((self._case.by_name[name].size for name in self._blocks_on(place)), Decimal(0))

    def remove(self, names: Iterable[str]) -> None:
        """Takes blocks out wherever they stand, so that a replay can go on past a fault."""
        for name in names:
            if rake := self.rake_of.pop(name, None):
                rake.blocks.remove(name)
                if not rake.blocks and rake in self.rows[rake.place]:
                    self.rows[rake.place].remove(rake)

    def regroup(self, old: Sequence[Rake], groups: Sequence[list[str]]) -> None:
        """Puts new consists, from end A, where the neighbours `old` stood."""
        place = old[0].place
        first = self.rows[place].index(old[0])
        new = [self.form(place, blocks, old[0].busy_until) for blocks in groups]
        self.rows[place][first : first + len(old)] = new

    def outermost(self, place: str, end: End) -> Rake:
        return self.rows[place][0 if end == "A" else -1]
