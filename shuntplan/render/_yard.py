"""Where along its place each block stands, for drawing and for the order of work."""

from collections import deque
from decimal import Decimal
from itertools import chain

from shuntplan._core.case import Case
from shuntplan._core.clock import Minute
from shuntplan._core.plan import Plan, Stay
from shuntplan._rules.order import stays_by_place

# From which minute a block stands how far from the buffer stop, or from end B.
Positions = list[tuple[Minute, Decimal]]


def entry_order(case: Case, plan: Plan) -> list[Stay]:
    """The stays of all places, in the order of rule 5."""
    keyed = chain.from_iterable(stays_by_place(case, plan).values())
    return [stay for _, stay in sorted(keyed, key=lambda pair: pair[0])]


def positions(case: Case, plan: Plan) -> dict[Stay, Positions]:
    """Each block rolls in as far as it can.

    On a dead end it then never shifts. On a track with two ends the others close up towards the
    far end when a newcomer would not fit otherwise.
    """
    found: dict[Stay, Positions] = {}
    lines: dict[str, deque[Stay]] = {}  # from end B to end A

    def size(stay: Stay) -> Decimal:
        return case.by_name[stay.block].size

    for stay in entry_order(case, plan):
        line = deque(other for other in lines.get(stay.place, ()) if other.end >= stay.start)
        lines[stay.place] = line
        capacity, taken = case.depot.capacity(stay.place), sum(map(size, line), size(stay))
        if stay.enter == "B":
            offset = (found[line[0]][-1][1] if line else capacity) - size(stay)
            line.appendleft(stay)
        else:
            offset = found[line[-1]][-1][1] + size(line[-1]) if line else Decimal(0)
            line.append(stay)
        if 0 <= offset <= capacity - size(stay):
            found[stay] = [(stay.start, offset)]
            continue
        offset = capacity - taken if stay.enter == "B" else Decimal(0)
        for other in line:
            found.setdefault(other, []).append((stay.start, offset))
            offset += size(other)
    return found
