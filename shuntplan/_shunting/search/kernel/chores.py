"""The splits, the reversal and the couplings that make a trip's blocks ready to leave."""

from shuntplan._shunting.search.kernel import crew
from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.faults import charge, note
from shuntplan._shunting.search.kernel.records import (
    COUPLE,
    NEVER,
    REVERSE,
    SPLIT,
    Record,
)


@inner
def list_chores(data: Record, state: Record, scratch: Record, params: Record, side: int) -> None:
    """For leaving by `side`. A split names the part that moves, so its driver need not walk."""
    first, stop = scratch.first, scratch.stop
    scratch.chores = 0
    if first > 0:
        end = _consist_end(state, scratch, first, scratch.width)
        _add(data, scratch, SPLIT, 0, end).named.first = first
        charge(state, params, params.split)
    if stop < scratch.width:
        start = stop - 1
        while start > first and state.block[scratch.row[start - 1]].joined:
            start -= 1
        _add(data, scratch, SPLIT, start, scratch.width).named.stop = stop
        charge(state, params, params.split)
    if not scratch.facing >> side & 1:
        # One block that faces the right way is enough, so the quickest part is turned.
        at, least, chosen = first, NEVER, first
        while at < stop:
            end = _consist_end(state, scratch, at, stop)
            seconds = _seconds(data, scratch, REVERSE, at, end)
            if seconds < least:
                least, chosen = seconds, at
            at = end
        _add(data, scratch, REVERSE, chosen, _consist_end(state, scratch, chosen, stop))
    at = _consist_end(state, scratch, first, stop)
    while at < stop:
        at = _consist_end(state, scratch, at, stop)
        _add(data, scratch, COUPLE, first, at)
        charge(state, params, params.couple)


@inner
def book_chores(data: Record, state: Record, scratch: Record, params: Record) -> None:
    """Where the blocks may wait, each chore is done as early as a driver has time for it."""
    for number in range(scratch.chores):
        chore = scratch.chore[number]
        time, named = ready(data, state, scratch, chore.first, chore.stop), chore.named
        start = crew.book(data, state, scratch, time, chore.seconds, named.first, named.stop)
        do_chore(state, scratch, params, chore, start)
    scratch.chores = 0


@inner
def do_chore(state: Record, scratch: Record, params: Record, chore: Record, start: int) -> int:
    end = min(start, NEVER) + chore.seconds
    for at in range(chore.first, chore.stop):
        state.block[scratch.row[at]].ready = end
    state.score.energy += chore.seconds * params.second_price
    if scratch.recording:
        first, stop = chore.named.first, chore.named.stop
        note(scratch, chore.kind, start, end, scratch.source, first, stop).worker = scratch.driver
    return end


@inner
def ready(data: Record, state: Record, scratch: Record, first: int, stop: int) -> int:
    time = 0
    for at in range(first, stop):
        time = max(time, state.block[scratch.row[at]].ready, data.block[scratch.row[at]].earliest)
    return time


@inner
def _consist_end(state: Record, scratch: Record, at: int, stop: int) -> int:
    while at + 1 < stop and state.block[scratch.row[at]].joined:
        at += 1
    return at + 1


@inner
def _add(data: Record, scratch: Record, kind: int, first: int, stop: int) -> Record:
    chore = scratch.chore[scratch.chores]
    scratch.chores += 1
    chore.kind, chore.seconds = kind, _seconds(data, scratch, kind, first, stop)
    chore.first, chore.stop, chore.named.first, chore.named.stop = first, stop, first, stop
    return chore


@inner
def _seconds(data: Record, scratch: Record, kind: int, first: int, stop: int) -> int:
    largest = walking = 0
    for at in range(first, stop):
        unit = data.block[scratch.row[at]]
        if kind == REVERSE:
            largest, walking = max(largest, unit.change_ends), walking + unit.walk_through
        else:
            largest = max(largest, unit.split if kind == SPLIT else unit.couple)
    return largest + walking
