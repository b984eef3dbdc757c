"""Where one long block might take the place of short ones that are moved to a platform."""

from collections import defaultdict

from shuntplan._parking.rules.cost import automatic_moves
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan, Stay


def handovers(case: Case, plan: Plan) -> list[tuple[int, int]]:
    """Each as the index of a block on a track, and a time at which it could be on the platform."""
    moved = {move.block for move in automatic_moves(case, plan)}
    guests: dict[str, list[Stay]] = defaultdict(list)
    for stay in plan.stays:
        if stay.place in case.depot.platforms and stay.block in moved:
            guests[stay.place].append(stay)
    found = []
    for platform, stays in guests.items():
        for time in (stay.start for stay in stays):
            together = [stay.block for stay in stays if stay.start <= time < stay.end]
            if len(together) < 2:
                continue
            shortest = min(case.by_name[name].size for name in together)
            found += [
                (b, time)
                for b, block in enumerate(case.blocks)
                if block.start < time < block.end
                and block.name not in together
                and shortest < block.size <= case.depot.capacity(platform)
            ]
    return found
