"""The decisions of the override file, in words."""

from collections.abc import Iterator

from shuntplan._reports.pins.document import Document
from shuntplan._reports.views.nights import dated_time, spanning
from shuntplan._reports.views.words import count, lateness, listing
from shuntplan.model.case import Case, Closure, PinnedTask
from shuntplan.model.clock import ALWAYS, FOREVER


def pins_in_force(case: Case, document: Document) -> list[tuple[str, str]]:
    """Each with its block, or with none if it is about the yard."""
    rows = {name: row for row, name in enumerate(case.by_name)}
    of_blocks = sorted(_of_blocks(case, document), key=lambda pin: rows[pin[0]])
    return [*(("", words) for words in _of_yard(case, document)), *of_blocks]


def _of_yard(case: Case, typed: Document) -> Iterator[str]:
    if not case.settings.automatic and "automatic" in typed.sections:  # else config.yaml says so
        yield "Automatic decisions are off."
    if case.pins.freeze_until is not None:
        yield f"The accepted plan is frozen until {dated_time(case.clock, case.pins.freeze_until)}."
    yield from (_closure(case, closure) for closure in case.pins.closed)
    for train, minutes in case.pins.late.items():
        yield f"Train {train} runs {lateness(minutes)}."
    # The timetable and the depot have taken these in, so only the file still tells them.
    for swap in typed.values("swap"):
        yield f"Units {listing(swap['units'])} swap their work from {swap['from']}."
    for name, shift in typed.values("shifts"):
        yield f"The shift {name} is {'set here' if shift else 'removed'}."
    yield from (f"The hours of {name} are set here." for name, _ in typed.values("open"))
    yield from _of_crew_and_tracks(case)


def events(case: Case) -> Iterator[str]:
    """What has gone wrong in the yard."""
    for name, second in case.pins.failed.items():
        yield f"{name} failed at {dated_time(case.clock, second // 60)}."
    yield from (_closure(case, closure) for closure in case.pins.closed if closure.link)
    yield from _of_crew_and_tracks(case)


def _closure(case: Case, closure: Closure) -> str:
    has_start, has_end = closure.start != ALWAYS, closure.end != FOREVER
    clock = (
        spanning(case.clock, closure.start, closure.end) if has_start and has_end else case.clock
    )
    since = f" from {dated_time(clock, closure.start)}" if has_start else ""
    until = f" until {dated_time(clock, closure.end)}" if has_end else ""
    what = f"{'The facility ' * closure.facility}{closure.place}"
    what = f"The way through {what} by {closure.link}" if closure.link else what
    return f"{what} is closed{since}{until}."


def _of_crew_and_tracks(case: Case) -> Iterator[str]:
    for driver, second in case.pins.off_duty.items():
        yield f"Driver {driver} is off duty from {dated_time(case.clock, second // 60)}."
    for place, row in case.pins.found.items():
        consists = listing("+".join(consist) for consist in row)
        yield f"Found on {place}, from end A: {consists}." if row else f"{place} was found empty."


def _of_blocks(case: Case, typed: Document) -> Iterator[tuple[str, str]]:
    pins = case.pins
    yield from ((name, f"Goes first to {place}.") for name, place in pins.park.items())
    yield from ((name, f"Really went to {place}.") for name, place in pins.actual.items())
    yield from ((name, "Stays on its platform.") for name in pins.stay_on_platform)
    yield from ((name, "Is immobile.") for name in pins.immobile)
    for name, second in pins.failed.items():
        yield name, f"Failed at {dated_time(case.clock, second // 60)}."
    for move in sorted(pins.moves, key=lambda move: move.time):
        target, asked = f" to {move.to}" * bool(move.to), f" ({move.asked})" * bool(move.asked)
        yield move.block, f"Moves{target} at {dated_time(case.clock, move.time)}{asked}."
    for name, wait in pins.waits.items():
        after, before = (count(n, "minute") for n in (wait.after_arrival, wait.before_departure))
        yield name, f"Waits {after} after it arrives, and {before} before it departs."
    for name, other in pins.departures.items():
        yield name, f"Takes the departure of {other}."
    locked = typed.values("locked")
    for block in case.blocks:
        if block.locked and (block.name in locked or block.painted in locked):
            yield block.name, "Keeps its departure."
    yield from ((task.block, _task(case, task)) for task in pins.tasks)


def _task(case: Case, pin: PinnedTask) -> str:
    if pin.skip:
        return f"Its task {pin.task} is left out."
    where = f" at {pin.facility}" if pin.facility else ""
    when = "" if pin.time is None else f" from {dated_time(case.clock, pin.time)}"
    return f"Its task {pin.task} is done{where}{when}."
