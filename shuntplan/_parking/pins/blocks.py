"""Whether the pins of one block can hold, whatever the other blocks do.

Only what is certain is refused. With automatic moves, free matching or free waits, less is.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from shuntplan._solving.reach import admits, is_closed, joins, reaches, serves
from shuntplan._solving.stock import fit_on
from shuntplan.model.case import Case, PinnedMove
from shuntplan.model.clock import Minute, hours_and_minutes
from shuntplan.model.depot import amount
from shuntplan.model.spots import Spot, Spots, listed
from shuntplan.model.timetable import Block, Event


@dataclass(frozen=True)
class Hold:
    """A stay that the pins demand. It lasts at least from `start` to `end`, if start <= end."""

    block: Block
    place: str | None  # None: any that will do
    start: Minute
    end: Minute
    exact: bool  # and no longer
    first: bool
    last: bool
    spot: Spot


class CannotHold(Exception):
    def __init__(self, spot: Spot, message: str, hint: str = "Change or remove the pin.") -> None:
        self.spot, self.message, self.hint = spot, message, hint


@dataclass(frozen=True)
class PinnedBlock:
    block: Block  # with the departure that the pins give it
    moves: Sequence[tuple[PinnedMove, Spot]]
    departures: tuple[Minute, Minute] | None  # the earliest and latest, if it may get another


def pinned_route(case: Case, pinned: PinnedBlock, spots: Spots) -> list[Hold]:
    """Raises CannotHold."""
    if pinned.block.name in case.pins.stay_on_platform:
        holds = [_night(case, pinned, spots)]
    else:
        holds = _holds(case, pinned, spots)
    for hold in holds:
        if hold.place and (fault := _fault(case, hold, hold.place, pinned)):
            raise CannotHold(hold.spot, f"Block {hold.block.name} {fault}.")
    _check_chain(case, holds, pinned)
    return holds


def _night(case: Case, pinned: PinnedBlock, spots: Spots) -> Hold:
    block = pinned.block
    spot, cannot = spots["stay_on_platform", block.name], f"Block {block.name} cannot stay on its"
    if not block.arrival or not (block.departure or pinned.departures):
        lacks = "departure" if block.arrival else "arrival"
        raise CannotHold(spot, f"{cannot} platform, as it has no {lacks}.")
    platform = block.arrival.platform
    if pinned.moves or case.pins.park.get(block.name, platform) != platform:
        other = "move" if pinned.moves else f"start on {case.pins.park[block.name]}"
        raise CannotHold(spot, f"{cannot} platform and also {other}.", "Keep one of the pins.")
    end = max(block.start, pinned.departures[0]) if pinned.departures else block.end
    return Hold(block, platform, block.start, end, not pinned.departures, True, True, spot)


def _holds(case: Case, pinned: PinnedBlock, spots: Spots) -> list[Hold]:
    block = pinned.block
    stuck = block.name in case.pins.immobile and case.pins.freeze_until is None
    automatic = case.settings.automatic and not stuck
    moves = sorted(pinned.moves, key=lambda pair: pair[0].time)
    first = case.pins.park.get(block.name, block.start_track)
    spot = spots.get(("actual", block.name)) or spots.get(("park", block.name)) or moves[0][1]
    if block.start_track not in (None, first):
        message = f"Block {block.name} stands on {block.start_track} at the start, not on {first}."
        raise CannotHold(spot, message, "Pin a move instead.")
    places = [first, *(move.to for move, _ in moves)]
    wait = case.pins.waits.get(block.name)
    after, before = (wait.after_arrival, wait.before_departure) if wait else (0, 0)
    earliest, latest = pinned.departures or (block.end, block.end)
    _check_times(case, moves, block.start + after, latest - before)
    if not wait:
        after = _free_wait(case, block.arrival, places[0])
        before = _free_wait(case, block.departure, places[-1])
    starts = [block.start + after, *(move.time for move, _ in moves)]
    ends = [*starts[1:], earliest - before]
    if pinned.departures and not wait:
        ends[-1] = starts[-1]  # another departure brings its own window
    holds = []
    for n, place in enumerate(places):
        is_first, is_last = n == 0, n == len(moves)
        open_start = is_first and bool(after) and not wait
        open_end = automatic or (is_last and bool(pinned.departures or (before and not wait)))
        end = ends[n] if not automatic else starts[n] - open_start
        exact, departs = not (open_start or open_end), is_last and not automatic
        spot = moves[n - 1][1] if n else spot
        holds.append(Hold(block, place, starts[n], end, exact, is_first, departs, spot))
    return holds


def _free_wait(case: Case, event: Event | None, place: str | None) -> int:
    free = case.settings.waiting == "free" and place not in case.depot.platforms
    return event.window if event and free else 0


def _check_times(
    case: Case, moves: Sequence[tuple[PinnedMove, Spot]], start: Minute, end: Minute
) -> None:
    text = case.clock.text
    for move, spot in moves:
        if not start < move.time < end:
            limit = f"after {text(start)}" if move.time <= start else f"before {text(end)}"
            message = f"Block {move.block} is not parked in the yard at {text(move.time)}."
            raise CannotHold(spot, message, f"Its moves must come {limit}.")
    for (move, _), (second, spot) in pairwise(moves):
        if move.time == second.time:
            message = f"Block {move.block} is pinned to move twice at {text(move.time)}."
            raise CannotHold(spot, message, "Keep one of them.")


def _fault(case: Case, hold: Hold, place: str, pinned: PinnedBlock) -> str | None:
    """Why the stay cannot be on `place`."""
    block, depot, text = hold.block, case.depot, case.clock.text
    track = depot.tracks.get(place)
    if not fit_on(case, place, [block]):
        sizes = f"{amount(block.size)} {depot.unit} do not fit on {place}, which holds"
        return f"is too long: its {sizes} {amount(depot.capacity(place))}"
    if track and not admits(track, block):
        return f"is of type {block.type}, which {place} does not take"
    departure = block.departure if hold.last and not pinned.departures else None
    for verb, event in (
        ("arrives at", block.arrival if hold.first else None),
        ("departs from", departure),
    ):
        if event and not reaches(case, place, event):
            reached = [t.name for t in depot.tracks.values() if serves(t, event)]
            tracks = f" (its tracks: {listed(reached)})" if reached else ""
            return f"{verb} {event.platform}{tracks}, which has no direct way to {place}"
    if is_closed(case, place, hold.start, hold.end) and (
        hold.start <= hold.end or _closed_throughout(case, place, block, pinned)
    ):
        return f"cannot stand on {place} while that is closed"
    if track:
        return None
    window = case.settings.night_window
    night = case.night_around(hold.start)
    if night is None or hold.end > night[1]:
        span = f"from {text(hold.start)} to {text(hold.end) or 'the end'}"
        span = span if hold.end > hold.start else f"at {text(hold.start)}"
        return (
            f"would stand on {place} {span}, "
            f"which is not inside one night_window ({hours_and_minutes(window.start)} to "
            f"{hours_and_minutes(window.end)})"
        )
    wait = case.pins.waits.get(block.name)
    if wait and ((hold.first and wait.after_arrival) or (hold.last and wait.before_departure)):
        return f"cannot both wait on {place} and be parked there"
    return None


def _closed_throughout(case: Case, place: str, block: Block, pinned: PinnedBlock) -> bool:
    end = pinned.departures[1] if pinned.departures else block.end
    return any(
        c.place == place and c.start <= block.start and end <= c.end for c in case.pins.closed
    )


def _check_chain(case: Case, holds: list[Hold], pinned: PinnedBlock) -> None:
    """Each stay needs a place; without automatic moves, one that the stay before can reach."""
    depot, automatic, name = case.depot, case.settings.automatic, pinned.block.name
    anywhere = [*depot.tracks, *(depot.platforms if automatic else ())]
    previous: list[str] = []
    for hold in holds:
        usable = (p for p in anywhere if not _fault(case, hold, p, pinned))
        places = [hold.place] if hold.place else list(usable)
        when = "its first stay" if hold.first else f"the move at {case.clock.text(hold.start)}"
        if not places:
            message = f"No open track has the length, type and platforms for block {name}, "
            raise CannotHold(hold.spot, f"{message}for {when}.")
        if previous and not automatic:
            joined = [p for p in places if any(joins(case, q, p) for q in previous)]
            if not joined:
                route = f"from {listed(previous, 4)} to {listed(places, 4)}"
                hint = "A move joins two tracks, or a track and a platform that it lists."
                raise CannotHold(hold.spot, f"Block {name} has no way {route} for {when}.", hint)
            places = joined
        previous = places
