"""Relates the stored plan to today's timetable, and guards pins against names that have moved."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from shuntplan._formats.accepted.recognise import recognise
from shuntplan._formats.accepted.stored import Stored
from shuntplan._formats.text.report import Spot, Unreadable, quoted
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import ALWAYS, FOREVER, WEEK, Clock, Minute
from shuntplan.model.plan import Plan
from shuntplan.model.timetable import Block


def relate(case: Case, stored: Stored, spot: Spot) -> Accepted | None:
    """None, with a warning, if the stored plan is for another period."""
    today, then = _span(case.blocks), _span(stored.blocks)
    shift, overlaps = 0, stored.clock.kind == case.clock.kind
    if overlaps and today and then:

        def overlap(shift: int) -> int:
            return min(today[1], then[1] + shift) - max(today[0], then[0] + shift)

        # A pattern that used to start on Sunday may now start on Monday, a week "earlier".
        shift = max((0, -WEEK, WEEK), key=overlap) if case.clock.kind == "weekly" else 0
        overlaps = overlap(shift) >= 0
    blocks, plan = _shifted(stored, shift)
    names = recognise(case.blocks, blocks) if stored.clock.kind == case.clock.kind else {}
    if not (overlaps or names):
        span = " to ".join(map(stored.clock.text, then or ()))
        spot.warn(
            "accepted-other-period",
            f"The accepted plan is for another period ({span}), so it does not steer this one, "
            "and pins apply to whichever blocks have their names today.",
            "Accept a plan for this period.",
        )
        return None
    places = {*case.depot.tracks, *case.depot.platforms}
    for place in sorted({stay.place for stay in plan.stays} - places):
        message = f"The accepted plan uses {place}, which the depot no longer has."
        spot.warn("accepted-place-gone", message, "Its blocks get other places.")
    return Accepted(blocks, plan, names)


def absent_blocks(case: Case, rows: Collection[str]) -> dict[str, Unreadable]:
    """Why each accepted name that no row has today cannot be pinned."""
    if case.accepted is None:
        return {}
    today = {then: name for name, then in case.accepted.names.items()}
    return {
        block.name: _moved_on(block, today.get(block.name), case.clock, "")
        for block in case.accepted.blocks
        if block.name not in rows
    }


def check_names(case: Case, pinned_then: frozenset[str], mentions: Mapping[str, Spot]) -> set[str]:
    """Reports pins whose name now belongs to another block. Returns those that are errors."""
    if case.accepted is None:
        return set()
    names = case.accepted.names
    today = {then: name for name, then in names.items()}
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


def _span(blocks: Iterable[Block]) -> tuple[Minute, Minute] | None:
    times = [event.time for b in blocks for event in (b.arrival, b.departure) if event]
    return (min(times), max(times)) if times else None


def _shifted(stored: Stored, shift: int) -> tuple[tuple[Block, ...], Plan]:
    if not shift:
        return stored.blocks, stored.plan

    def later(time: Minute) -> Minute:
        return time if time in (ALWAYS, FOREVER) else time + shift

    blocks = tuple(
        replace(
            block,
            arrival=block.arrival and replace(block.arrival, time=later(block.start)),
            departure=block.departure and replace(block.departure, time=later(block.end)),
        )
        for block in stored.blocks
    )
    stays = tuple(replace(s, start=later(s.start), end=later(s.end)) for s in stored.plan.stays)
    return blocks, replace(stored.plan, stays=stays)
