"""Relates the stored plan to today's timetable, and guards pins against names that have moved.

The plan may be for an earlier night of the same pattern.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from shuntplan._formats.accepted.recognise import recognise
from shuntplan._formats.accepted.retiming import Retiming, span
from shuntplan._formats.accepted.stored import Stored
from shuntplan.model.case import Accepted, Case, Sighting
from shuntplan.model.clock import DAY, WEEK, Clock, Minute
from shuntplan.model.plan import Consist
from shuntplan.model.spots import Spot, Unreadable, quoted
from shuntplan.model.timetable import Block

_DATES_TRIED = 3
_VOTERS = 200  # of today's earliest events; a month of like days would otherwise take its square


def relate(case: Case, stored: Stored, spot: Spot) -> Accepted | None:
    """None, with a warning, if the stored plan is for another period."""
    if stored.has_layout != bool(case.depot.layout):
        message = "The depot has gained or lost its layout, so the accepted plan does not steer."
        spot.warn("accepted-other-period", message, "Accept a plan again.")
        return None
    accepted = _on_todays_clock(case, stored)
    if accepted is None:
        times = " to ".join(map(stored.clock.text, span(stored.blocks) or ()))
        spot.warn(
            "accepted-other-period",
            f"The accepted plan is for another period ({times}), so it does not steer this one, "
            "and pins apply to whichever blocks have their names today.",
            "Accept a plan for this period.",
        )
        return None
    places = {*case.depot.tracks, *case.depot.platforms}
    for place in sorted({stay.place for stay in stored.plan.stays} - places):
        message = f"The accepted plan uses {place}, which the depot no longer has."
        spot.warn("accepted-place-gone", message, "Its blocks get other places.")
    return accepted


def absent_blocks(case: Case, rows: Collection[str]) -> dict[str, Unreadable]:
    """Why each accepted name that no row has today cannot be pinned."""
    if case.accepted is None or case.accepted.shift:
        return {}
    today = case.accepted.todays_names
    return {
        block.name: _moved_on(block, today.get(block.name), case.clock, "")
        for block in case.accepted.blocks
        if block.name not in rows
    }


def check_names(case: Case, pinned_then: frozenset[str], mentions: Mapping[str, Spot]) -> set[str]:
    """Reports pins whose name now belongs to another block. Returns those that are errors.

    On a later night other units run the same trains, so there a pin simply means today's block.
    """
    if case.accepted is None or case.accepted.shift:
        return set()
    names, today = case.accepted.names, case.accepted.todays_names
    edited = set(mentions) != pinned_then
    refused = set()
    for block in case.accepted.blocks:
        name = block.name
        if name not in mentions or name not in case.by_name or names.get(name) == name:
            continue
        now = f", and {name} is now the block {_described(case.by_name[name], case.clock)}"
        reason = _moved_on(block, today.get(name), case.clock, now)
        # A pin made since then, or one that follows its block to this name, means today's block.
        if name not in pinned_then or (edited and names.get(name) in pinned_then):
            hint = "The pin applies to today's block. Accept the plan to confirm that."
            mentions[name].warn(reason.code, reason.message, hint)
        else:
            hint = f" If today's block {name} is meant, delete the case's file in config/accepted/."
            mentions[name].error(reason.code, reason.message, reason.hint + hint)
            refused.add(name)
    return refused


def _moved_on(block: Block, now_called: str | None, clock: Clock, more: str) -> Unreadable:
    who = f"Block {quoted(block.name)} of the accepted plan, {_described(block, clock)},"
    if now_called is None:
        return Unreadable("block-left", f"{who} has left the timetable{more}.", "Remove the entry.")
    message = f"{who} is now called {quoted(now_called)}{more}."
    return Unreadable("block-renamed", message, f"Write {now_called} to keep pinning it.")


def _described(block: Block, clock: Clock) -> str:
    if block.arrival is None:
        return f"standing on {block.start_track}"
    train = f" with train {block.arrival.train}" if block.arrival.train else ""
    return f"arriving {clock.text(block.start)}{train}"


def _on_todays_clock(case: Case, stored: Stored) -> Accepted | None:
    """None if the plan has nothing to do with today's timetable."""
    if stored.clock.kind != case.clock.kind:
        return None
    today, then = span(case.blocks), span(stored.blocks)
    if not (today and then):
        return _shifted(case, stored, 0)

    def overlap(shift: int) -> int:
        return min(today[1], then[1] + shift) - max(today[0], then[0] + shift)

    # A pattern that used to start on Sunday may now start on Monday, a week "earlier".
    weekly = case.clock.kind == "weekly"
    base = max((0, -WEEK, WEEK), key=overlap) if weekly else 0
    same_dates = _shifted(case, stored, base)
    # Trains that keep their very dates are the same trains, if the period has only rolled on.
    enough = min(_timed(case.blocks), _timed(stored.blocks)) / 2
    if case.clock.kind != "hours" and _known(case, same_dates) < enough:
        shifts = [s for s in _likely_shifts(case.blocks, stored.blocks) if weekly or s > 0]
        others = [_shifted(case, stored, shift) for shift in shifts[:_DATES_TRIED]]
        best = max(others, key=lambda other: _known(case, other), default=None)
        if best and _known(case, best) >= enough:
            return replace(best, shift=(best.shift - base) % WEEK) if weekly else best
    return replace(same_dates, shift=0) if overlap(base) >= 0 or same_dates.names else None


def _timed(blocks: Iterable[Block]) -> int:
    return sum(bool(block.arrival or block.departure) for block in blocks)


def _known(case: Case, accepted: Accepted) -> int:
    """Only those that a time shows to be the same: a standing block is known on any date."""

    def on_one_date(new: Block, old: Block) -> bool:
        pairs = ((new.arrival, old.arrival), (new.departure, old.departure))
        return any(a and b and abs(a.time - b.time) < DAY // 2 for a, b in pairs)

    names = accepted.names.items()
    return sum(on_one_date(case.by_name[new], accepted.by_name[old]) for new, old in names)


def _likely_shifts(today: Sequence[Block], then: Sequence[Block]) -> list[int]:
    """Whole days, by how many events they bring to the same minute, and then by their starts."""
    earlier = defaultdict(set)
    for time, kind in _events(then):
        earlier[time % DAY, kind].add(time)
    events = sorted(_events(today))[:_VOTERS]
    votes = Counter(time - old for time, kind in events for old in earlier[time % DAY, kind])
    starts = DAY * round((events[0][0] - min(_events(then))[0]) / DAY)
    voted = sorted(votes, key=lambda shift: (-votes[shift], abs(shift - starts)))
    return list(dict.fromkeys([*voted[: _DATES_TRIED - 1], starts]))


def _events(blocks: Iterable[Block]) -> list[tuple[Minute, tuple[bool, str]]]:
    return [
        (event.time, (event is block.arrival, block.type))
        for block in blocks
        for event in block.events
    ]


def _shifted(case: Case, stored: Stored, shift: int) -> Accepted:
    retiming = Retiming(stored.clock, case.clock, shift)
    blocks = tuple(map(retiming.block, stored.blocks))
    names = recognise(case.blocks, blocks)
    today = {then: name for name, then in names.items()}

    def renamed(row: tuple[Consist, ...]) -> tuple[Consist, ...]:
        consists = (tuple(today[name] for name in consist if name in today) for consist in row)
        return tuple(filter(None, consists))

    # What was seen on an earlier night says nothing of tonight.
    sightings = tuple(
        Sighting(
            retiming.second(seen.at), {track: renamed(row) for track, row in seen.rows.items()}
        )
        for seen in (() if shift else stored.sightings)
    )
    return Accepted(blocks, retiming.plan(stored.plan), names, shift, stored.issue, sightings)
