"""Relates the stored plan to today's timetable, and guards pins against names that have moved."""

from collections.abc import Collection, Mapping

from shuntplan._formats.accepted.next_night import on_todays_clock
from shuntplan._formats.accepted.retiming import span
from shuntplan._formats.accepted.stored import Stored
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import Clock
from shuntplan.model.spots import Spot, Unreadable, quoted
from shuntplan.model.timetable import Block


def relate(case: Case, stored: Stored, spot: Spot) -> Accepted | None:
    """None, with a warning, if the stored plan is for another period."""
    if stored.has_layout != bool(case.depot.layout):
        message = "The depot has gained or lost its layout, so the accepted plan does not steer."
        spot.warn("accepted-other-period", message, "Accept a plan again.")
        return None
    accepted = on_todays_clock(case, stored)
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
    today = {then: name for name, then in case.accepted.names.items()}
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
