"""Which block takes which departure, to begin with."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from random import Random

from shuntplan.model.timetable import Block

Takers = dict[str, str]  # the row of a departure -> the block that takes it

_TRIES = 12
_WHOLE_TRAIN = 0.3  # what it is worth, beside a pair of neighbours, to keep a train as it came


def keep_together(
    arriving: Sequence[Sequence[Block]],
    departing: Sequence[Sequence[Block]],
    rows_by_name: Mapping[str, Block],
    classes: Mapping[str, Hashable],
    takers: Takers,
    random: Random,
) -> Takers:
    """Exchanges blocks of a class, so that neighbours on arrival are neighbours on departure.

    Each pair that stays together saves a split, a coupling and some moves.
    """
    blocks = {block.name: block for train in arriving for block in train}
    runs: dict[tuple[Hashable, ...], list[tuple[str, ...]]] = defaultdict(list)
    for train in arriving:
        names = [block.name for block in train]
        for size in range(1, len(names) + 1):
            for at in range(len(names) - size + 1):
                for run in dict.fromkeys(
                    (tuple(names[at : at + size]), tuple(names[at : at + size][::-1]))
                ):
                    runs[tuple(classes[name] for name in run)].append(run)
    whole = {frozenset(block.name for block in train) for train in arriving}
    pairs = {frozenset((a.name, b.name)) for train in arriving for a, b in pairwise(train)}

    def worth(tried: Takers) -> float:
        trains = [[tried[row.name] for row in train] for train in departing]
        kept = sum(frozenset(pair) in pairs for train in trains for pair in pairwise(train))
        return kept + _WHOLE_TRAIN * sum(frozenset(train) in whole for train in trains)

    def attempt() -> Takers:
        tried, settled = dict(takers), set[str]()
        row_of = {name: rows_by_name[row] for row, name in takers.items()}

        def may_take(name: str, row: Block) -> bool:
            ousted = rows_by_name[tried[row.name]]
            return name not in settled and max(blocks[name].start, ousted.start) < min(
                row.end, row_of[name].end
            )

        parts = [
            t[at : at + n]
            for t in departing
            for n in range(1, len(t) + 1)
            for at in range(len(t) - n + 1)
        ]
        for rows in sorted(parts, key=lambda rows: (-len(rows), random.random())):
            if any(tried[row.name] in settled for row in rows):
                continue
            options = runs[tuple(classes[tried[row.name]] for row in rows)]
            options = [run for run in options if all(map(may_take, run, rows))]
            run = max(
                options, key=lambda run: (frozenset(run) in whole) + random.random(), default=()
            )
            for name, row in zip(run, rows, strict=False):
                if may_take(name, row):
                    ousted, other = tried[row.name], row_of[name]
                    tried[row.name], tried[other.name] = name, ousted
                    row_of[name], row_of[ousted] = row, other
                    settled.add(name)
        return tried

    if len(set(map(classes.get, blocks))) == len(blocks) or not departing:
        return takers
    return max((attempt() for _ in range(max(1, min(_TRIES, 600 // len(blocks))))), key=worth)
