"""Why each automatic move, platform night, exchange and wait is in the plan."""

from collections.abc import Iterator
from itertools import pairwise

from shuntplan._parking.explain.wording import no_common_track, overload_words
from shuntplan._parking.explain.yard import PlannedYard
from shuntplan._parking.rules.cost import as_accepted
from shuntplan._solving.reach import is_closed, serves
from shuntplan._solving.wording import counted
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Stay
from shuntplan.model.results import Reason
from shuntplan.model.timetable import Block

_NO_BETTER = "no better plan was found without that"  # where no one cause forces a decision


def explain_decisions(yard: PlannedYard) -> list[Reason]:
    case, pins = yard.case, yard.case.pins
    pinned_moves = {(move.block, move.time): move.to for move in pins.moves}
    pinned_first = {*pins.park, *pins.actual, *pins.stay_on_platform}
    accepted = case.accepted.routes() if case.accepted else {}
    reasons = []
    for name, route in yard.routes.items():
        block = yard.blocks[name]
        for before, stay in pairwise(route):
            if (name, stay.start) not in pinned_moves:
                kept = as_accepted(stay, False, accepted.get(name, ()))
                what = f"block {name} moves from {before.place} to {stay.place}"
                sentence = _move(yard, block, before, stay, what, kept)
                reasons.append(Reason("move", name, stay.start, sentence))
        for stay in route:
            pinned = (
                name in pinned_first if stay is route[0] else pinned_moves.get((name, stay.start))
            )
            if stay.place in case.depot.platforms and not pinned:
                reasons.append(Reason("platform", name, stay.start, _night(yard, block, stay)))
        if name not in pins.waits:
            reasons += _waits(yard, block, route)
    for name, other in yard.plan.departures.items():
        if name not in pins.departures:
            reasons.append(
                Reason("exchange", name, yard.blocks[name].end, _exchange(yard, name, other))
            )
    return sorted(reasons, key=lambda reason: reason.time)


def _move(yard: PlannedYard, block: Block, before: Stay, stay: Stay, what: str, kept: bool) -> str:
    case, (first, last) = yard.case, yard.ends[block.name]
    what = f"{what} at {yard.time(stay.start)}"
    source = case.depot.tracks.get(before.place)
    if source is None:
        return _sentence(f"{what}, since {_why_not_all_night(yard, block, before)}")
    if stay.place in case.depot.platforms and (peak := yard.overload_during(stay.start, stay.end)):
        return f"{overload_words(case, peak)}, so {what}."
    if block.departure and not serves(source, block.departure) and stay.place in last:
        if not first & last and before.place in first:
            return (
                f"{no_common_track(block)}, so it moves to {stay.place} at {yard.time(stay.start)}."
            )
        return _sentence(f"{what}, since {before.place} does not serve {block.departure.platform}")
    crowded = yard.group_overload(block, stay.start, stay.end)
    if crowded and stay.place not in crowded[0]:
        return f"{crowded[1]}, so {what}."
    if obstacle := yard.obstacle(block, before.place, before.start, stay.end):
        return _sentence(f"{what}, because it cannot stay: {obstacle}")
    if kept:
        return _sentence(f"{what}, as in the accepted plan")
    if case.ahead and not block.departure and case.ahead.by_name[block.name].departure:
        return _sentence(f"{what}, in a plan that goes on to its departure in the next period")
    if saving := yard.saving(before, stay):
        return _sentence(f"{what}, which {saving}")
    return _sentence(f"{what}, as {_NO_BETTER}")


def _why_not_all_night(yard: PlannedYard, block: Block, stay: Stay) -> str:
    if block.departure and block.departure.platform != stay.place:
        return f"it departs from {block.departure.platform}"
    night = yard.case.night_around(stay.start)
    if night and night[1] < block.end:
        return f"the night ends at {yard.time(night[1])}, before it departs"
    if is_closed(yard.case, stay.place, stay.end, block.end):
        return f"{stay.place} closes before it departs"
    for other in map(yard.blocks.__getitem__, yard.routes):
        for event in other.events:
            if event.platform == stay.place and stay.end <= event.time < block.end:
                return f"block {other.name} needs {stay.place} at {yard.time(event.time)}"
    return _NO_BETTER


def _night(yard: PlannedYard, block: Block, stay: Stay) -> str:
    what = f"block {block.name} stands on {stay.place} from {yard.time(stay.start)}"
    what += f" to {yard.time(stay.end)}"
    if peak := yard.overload_during(stay.start, stay.end):
        return f"{overload_words(yard.case, peak)}, so {what}."
    times = [event.time for event in block.events if event.platform == stay.place]
    for other in yard.plan.stays:
        if other.place == stay.place and any(other.start < time < other.end for time in times):
            return _sentence(f"{what}, since block {other.block} blocks the way to the tracks")
    return _sentence(what + _because(yard, block, stay.start, stay.end))


def _exchange(yard: PlannedYard, name: str, other: str) -> str:
    listed, new = yard.case.by_name[name], yard.blocks[name]
    if new.departure:
        train = f"train {new.departure.train}, " if new.departure.train else ""
        what = f"block {name} takes block {other}'s departure ({train}{yard.time(new.end)})"
    else:
        what = f"block {name} remains in the yard instead of block {other}"
    taker = next(block for block, source in yard.plan.departures.items() if source == name)
    last = yard.routes[name][-1] if name in yard.routes else None
    if last and (track := yard.case.depot.tracks.get(last.place)):
        if not serves(track, listed.departure):
            return _sentence(f"{what}, since {track.name} does not serve its own")
        if obstacle := yard.obstacle(listed, track.name, last.start, listed.end, (taker, new.end)):
            return _sentence(f"{what}, because with its own, {obstacle}")
    return _sentence(f"{what}, which leaves its own for block {taker}")


def _waits(yard: PlannedYard, block: Block, route: list[Stay]) -> Iterator[Reason]:
    first, last = route[0], route[-1]
    waits = (
        (block.arrival, first, (block.start, first.end), "after it arrives"),
        (block.departure, last, (last.start, block.end), "before it departs"),
    )
    for event, stay, (start, end), when in waits:
        if event and (minutes := stay.start - start + end - stay.end):
            what = f"block {block.name} waits {counted(minutes, 'minute')} on {event.platform}"
            obstacle = yard.obstacle(block, stay.place, start, end)
            why = f"because otherwise {obstacle}" if obstacle else f"as {_NO_BETTER}"
            sentence = _sentence(f"{what} {when}, {why}")
            yield Reason("wait", block.name, min(event.time, stay.end), sentence)


def _because(yard: PlannedYard, block: Block, start: Minute, end: Minute) -> str:
    first, last = yard.ends[block.name]
    tracks = frozenset(yard.case.depot.tracks)
    tracks &= (first if start == block.start else tracks) & (last if end == block.end else tracks)
    if not tracks:
        return ", because no track can take it"
    obstacles = yard.obstacles(block, tracks, start, end)
    return f", because no track is left: {obstacles}" if obstacles else f", as {_NO_BETTER}"


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."
