"""The stays of a plan with their tracks left open: what enumerate and solve work on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from shuntplan._parking.rules.demands import Demand, demands, pinned_places
from shuntplan._parking.rules.order import (
    AA,
    MODES,
    EntryKey,
    Mode,
    enter_end,
    entry_key,
    leave_end,
    obstructs,
    track_modes,
)
from shuntplan._parking.rules.rows import in_time_order
from shuntplan._solving.reach import admits, is_closed, open_tracks
from shuntplan._solving.stock import size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.depot import Track
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, rematch
from shuntplan.model.train import Direction, Train


@dataclass(frozen=True, eq=False)
class Span:
    block: Block  # with the departure that the plan gives it
    key: EntryKey
    start: Minute
    end: Minute
    size: int
    first: bool
    last: bool
    modes: dict[str, tuple[Mode, ...]]  # the tracks that could hold it alone, and by which ends
    stay: Stay | None  # in the plan, unless the block is unparked
    arriving: Train | None = None  # the train of several blocks that it begins with
    departing: Train | None = None  # and that it ends with
    mates_enter_by: Minute = ALWAYS  # the others of `arriving`, if they wait

    @property
    def waits(self) -> tuple[int, int]:
        """The minutes on the platform before it and after it."""
        return self.first * (self.start - self.block.start), self.last * (self.block.end - self.end)

    @property
    def binds_until(self) -> Minute:
        """No span that starts later can clash with it. With waits, that is after its end."""
        end = self.block.end if self.departing else self.end
        return max(end, self.mates_enter_by)


def clash(first: Span, first_mode: Mode, second: Span, second_mode: Mode) -> bool:
    """Rules 4 and 5: whether one track cannot hold two spans, given in entry order."""
    if arrive_together(first, second) and enter_end(first_mode) != enter_end(second_mode):
        return True
    if depart_together(first, second) and leave_end(first_mode) != leave_end(second_mode):
        return True
    return second.start <= first.end and (
        first.block is second.block or obstructs(first.end, first_mode, second.end, second_mode)
    )


def arrive_together(first: Span, second: Span) -> bool:
    return first.arriving is not None and first.arriving == second.arriving


def depart_together(first: Span, second: Span) -> bool:
    return first.departing is not None and first.departing == second.departing


def stranded(span: Span) -> Span:
    """Rule 1: what takes the place of a standing block's span when the block is unparked."""
    assert span.block.start_track and span.first
    modes: dict[str, tuple[Mode, ...]] = {span.block.start_track: (AA,)}
    return replace(span, end=FOREVER, last=True, modes=modes, stay=None, departing=None)


def track_spans(case: Case, plan: Plan) -> list[Span]:
    """In entry order. An unparked block is one span; stays on platforms are left out."""
    routes, finder = plan.routes(), _TrackFinder(case)
    blocks = rematch(case.blocks, plan.departures)
    # The user's rows can decide a minute of slack. That may steer a plan only if slack has a cost.
    ranked = case if case.settings.buffer else in_time_order(case)
    rows = {name: row for row, name in enumerate(ranked.by_name)}
    spans: list[Span] = []
    for block, demand in zip(blocks, demands(case), strict=True):
        spans += _spans_of(rows[block.name], block, demand, routes.get(block.name, []), finder)
    return sorted(spans, key=lambda span: span.key)


def track_classes(case: Case) -> list[tuple[str, ...]]:
    """Open tracks that are alike, and have nothing standing or pinned on them."""
    special = pinned_places(demands(case))
    classes: dict[object, list[str]] = {}
    for track in open_tracks(case):
        closed = frozenset((c.start, c.end) for c in case.pins.closed if c.place == track.name)
        types = None if track.types is None else frozenset(track.types)
        key = (track.capacity, track_modes(track), frozenset(track.platforms), track.penalty)
        alike = track.name if track.name in special else (*key, types, closed)
        classes.setdefault(alike, []).append(track.name)
    return [tuple(tracks) for tracks in classes.values()]


class _TrackFinder:
    """Most stays share their answer with many others, so answers are kept."""

    def __init__(self, case: Case) -> None:
        self.case, self._tracks = case, open_tracks(case)
        self._closed = {closure.place for closure in case.pins.closed}
        self._known: dict[object, dict[str, tuple[Mode, ...]]] = {}

    def modes(
        self,
        block: Block,
        span: tuple[Minute, Minute],
        platforms: frozenset[str],
        pinned: str | None,
        ends: tuple[Mode, ...],
    ) -> dict[str, tuple[Mode, ...]]:
        shut = frozenset(place for place in self._closed if is_closed(self.case, place, *span))
        key = (block.type, block.size, platforms, pinned, ends, shut)
        if key not in self._known:
            self._known[key] = {
                track.name: modes
                for track in self._tracks
                if pinned in (None, track.name) and track.name not in shut
                if admits(track, block) and platforms.issubset(track.platforms)
                if (modes := _modes_on(track, ends))
            }
        return self._known[key]


def _modes_on(track: Track, ends: tuple[Mode, ...]) -> tuple[Mode, ...]:
    return (AA,) if track.ends == 1 else tuple(m for m in track_modes(track) if m in ends)


def _spans_of(
    row: int, block: Block, demand: Demand, route: list[Stay], finder: _TrackFinder
) -> Iterator[Span]:
    platforms = finder.case.depot.platforms
    wait_in, wait_out = demand.wait_in or 0, demand.wait_out or 0
    # An exchange may leave it with no train to wait for, and then no track can take it.
    can_wait = (block.arrival or not wait_in) and (block.departure or not wait_out)
    start, end = block.start, block.end
    if can_wait:
        start, end = start + wait_in, end - wait_out
    stays = route or [Stay(block.name, "", start, end)]
    fixed = {leg.time: leg for leg in demand.legs[1:]}
    for index, stay in enumerate(stays):
        if stay.place in platforms:
            continue
        first, last = index == 0, index == len(stays) - 1
        before = (block.arrival and block.arrival.platform) if first else stays[index - 1].place
        after = (block.departure and block.departure.platform) if last else stays[index + 1].place
        leg = demand.legs[0] if first else fixed.get(stay.start)
        modes = finder.modes(
            block,
            (stay.start, stay.end),
            frozenset(place for place in (before, after) if place in platforms and place),
            leg.place if leg else None,
            leg.modes if leg else MODES,
        )
        arriving = _shared_train(finder.case, block, "in") if first and block.arrival else None
        yield Span(
            block,
            entry_key(stay.start, stay.end, not first, row),
            stay.start,
            stay.end,
            size_units(block.size),
            first,
            last,
            modes if can_wait and stay.start <= stay.end else {},
            stay if route else None,
            arriving,
            _shared_train(finder.case, block, "out") if last and block.departure else None,
            _last_entry(finder.case, arriving) if arriving else ALWAYS,
        )


def _shared_train(case: Case, block: Block, direction: Direction) -> Train | None:
    train = case.train_of(block, direction)
    return train if train.number and len(case.trains[train]) > 1 else None


def _last_entry(case: Case, train: Train) -> Minute:
    return max(block.start + block.arrival.window for block in case.trains[train] if block.arrival)
