"""Rules 1 and 2: each block's stays are whole, and it can get to each of them."""

from collections.abc import Iterator
from itertools import pairwise

from shuntplan.check._parking.codes import broken
from shuntplan.check._parking.replay import Replay
from shuntplan.model.plan import Stay
from shuntplan.model.problems import Problem
from shuntplan.model.timetable import Block


def check_routes(replay: Replay) -> Iterator[Problem]:
    yield from _names(replay)
    for block, route in replay.parked():
        yield from _start(replay, block, route[0])
        yield from _end(replay, block, route[-1])
        for stay in route:
            if stay.end < stay.start:
                yield broken(
                    "stay-backwards",
                    f"Block {block.name} stands {replay.span(stay)}, which ends before it starts.",
                )
            elif stay.end == stay.start and len(route) > 1:
                yield broken(
                    "move-time",
                    f"Block {block.name} enters and leaves {stay.place} at "
                    f"{replay.when(stay.start)}. A move cannot share its minute with the block's "
                    "arrival, its departure or another of its moves.",
                )
        for before, after in pairwise(route):
            yield from _join(replay, before, after)


def _names(replay: Replay) -> Iterator[Problem]:
    plan = replay.plan
    for name in (*(stay.block for stay in plan.stays), *plan.unparked):
        if name not in replay.blocks:
            yield broken("unknown-block", f"Block {name} is in the plan but not in the timetable.")
    for stay in plan.stays:
        if not replay.is_place(stay.place):
            yield broken(
                "unknown-place",
                f"Block {stay.block} stands on {stay.place}, which is no track or platform.",
            )
    unparked = set(plan.unparked)
    for name in replay.blocks:
        if name in replay.routes and name in unparked:
            yield broken("parked-and-unparked", f"Block {name} has a stay but is also unparked.")
        elif name not in replay.routes and name not in unparked:
            yield broken("block-missing", f"Block {name} has no stay and is not marked unparked.")
        elif name in replay.stranded and not replay.blocks[name].departure:
            yield broken(
                "standing-unparked",
                f"Block {name} stands on {replay.stranded[name].place} and never departs, "
                "so it cannot be unparked.",
            )


def _start(replay: Replay, block: Block, first: Stay) -> Iterator[Problem]:
    arrival = block.arrival
    # A late start within reach of a window is a wait, which rule 8 judges.
    may_wait = arrival is not None and arrival.window > 0
    if first.start < block.start or (first.start > block.start and not may_wait):
        fact = f"arrives at {replay.when(block.start)}" if arrival else "is there from the start"
        yield broken(
            "route-start", f"Block {block.name} {fact}, but its first stay is {replay.span(first)}."
        )
    if not replay.is_place(first.place):
        return
    if arrival is None:
        if first.place != block.start_track:
            yield broken(
                "start-track",
                f"Block {block.name} stands on {block.start_track} at the start, "
                f"not on {first.place}.",
            )
    elif not _connects(replay, first.place, arrival.platform):
        yield broken(
            "reach-arrival",
            f"Block {block.name} arrives on {arrival.platform} at {replay.when(arrival.time)}, "
            f"and cannot reach {first.place} from there.",
        )


def _end(replay: Replay, block: Block, last: Stay) -> Iterator[Problem]:
    departure = block.departure
    may_wait = departure is not None and departure.window > 0
    if last.end > block.end or (last.end < block.end and not may_wait):
        fact = f"departs at {replay.when(block.end)}" if departure else "remains to the end"
        yield broken(
            "route-end", f"Block {block.name} {fact}, but its last stay is {replay.span(last)}."
        )
    if (
        departure
        and replay.is_place(last.place)
        and not _connects(replay, last.place, departure.platform)
    ):
        yield broken(
            "reach-departure",
            f"Block {block.name} departs from {departure.platform} at "
            f"{replay.when(departure.time)}, and cannot get there from {last.place}.",
        )


def _join(replay: Replay, before: Stay, after: Stay) -> Iterator[Problem]:
    name, source, target = before.block, before.place, after.place
    if before.end < after.start:
        yield broken(
            "route-gap",
            f"Block {name} is nowhere between leaving {source} at {replay.when(before.end)} "
            f"and entering {target} at {replay.when(after.start)}.",
        )
    elif before.end > after.start:
        yield broken(
            "route-overlap",
            f"Block {name} stands both {replay.span(before)} and {replay.span(after)}.",
        )
    elif source == target:
        yield broken(
            "move-in-place",
            f"Block {name} moves from {source} to the same place at {replay.when(after.start)}.",
        )
    elif replay.is_place(source) and replay.is_place(target):
        between_tracks = source in replay.tracks and target in replay.tracks
        if not (
            between_tracks or _connects(replay, source, target) or _connects(replay, target, source)
        ):
            yield broken(
                "reach-move",
                f"Block {name} moves from {source} to {target} at {replay.when(after.start)}, "
                "but they are not connected.",
            )


def _connects(replay: Replay, place: str, platform: str) -> bool:
    track = replay.tracks.get(place)
    return platform in track.platforms if track else place == platform
