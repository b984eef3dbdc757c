"""Whether each pin of a shunting case can hold, whatever the other blocks do."""

from collections import Counter
from collections.abc import Collection, Iterator

from shuntplan._shunting.rules.durations import layout_of
from shuntplan._solving.reach import admits, serves
from shuntplan.model.case import Case, PinnedTask
from shuntplan.model.clock import Minute, Second
from shuntplan.model.depot import amount
from shuntplan.model.layout import Facility
from shuntplan.model.spots import Spot, Spots
from shuntplan.model.timetable import Block


def check_shunting_pins(
    case: Case, spots: Spots, skipped: Collection[str], exchangeable: Collection[str]
) -> None:
    """The blocks of `case` have the departures that the pins give them."""
    for name, spot, fault in _faults(case, spots, exchangeable):
        if fault and name not in skipped:
            spot.error("pin-cannot-hold", f"Block {name} {fault}.", "Change or remove the pin.")


def _faults(
    case: Case, spots: Spots, exchangeable: Collection[str]
) -> Iterator[tuple[str, Spot, str | None]]:
    def life(name: str) -> tuple[Minute, Minute]:
        block, (first, last) = case.by_name[name], case.horizon
        end = last // 60 if name in exchangeable else min(block.end, last // 60)
        return max(block.start, first // 60), end

    for key, places in (("park", case.pins.park), ("actual", case.pins.actual)):
        for name, place in places.items():
            yield name, spots[key, name], _first_place(case, case.by_name[name], place, life(name))
    seen: Counter[tuple[str, Minute]] = Counter()
    for index, move in enumerate(case.pins.moves):
        seen[move.block, move.time] += 1
        fault = _outside(case, move.time, life(move.block))
        if not fault and seen[move.block, move.time] > 1:
            fault = f"is pinned to move twice at {case.clock.text(move.time)}"
        if not fault and move.to:
            span = (move.time, life(move.block)[1])
            fault = _unfit(case, case.by_name[move.block], move.to, span)
        yield move.block, spots["moves", index], fault
    for pin in case.pins.tasks:
        if not pin.skip:
            yield (
                pin.block,
                spots["tasks", (pin.block, pin.task)],
                _task(case, pin, life(pin.block)),
            )


def _first_place(case: Case, block: Block, place: str, life: tuple[Minute, Minute]) -> str | None:
    if place in case.depot.platforms:
        return f"cannot be pinned to the platform {place}: with a layout, name a track"
    if block.start_track not in (None, place):
        return f"stands on {block.start_track} at the start, not on {place}"
    if block.arrival and not serves(case.depot.tracks[place], block.arrival):
        return f"arrives at {block.arrival.platform}, from where no route leads to {place}"
    return _unfit(case, block, place, life)


def _unfit(case: Case, block: Block, place: str, span: tuple[Minute, Minute]) -> str | None:
    room, track = layout_of(case).sections[place].length, case.depot.tracks.get(place)
    if block.size > room:
        sizes = f"{amount(block.size)} {case.depot.unit} do not fit on {place}, which holds"
        return f"is too long: its {sizes} {amount(room)}"
    if track and not admits(track, block):
        return f"is of type {block.type}, which {place} does not take"
    for closure in case.pins.closed:
        throughout = closure.start <= span[0] and span[1] < closure.end
        if (closure.place, closure.facility) == (place, False) and throughout:
            return f"cannot go to {place} while that is closed"
    return None


def _outside(case: Case, time: Minute, life: tuple[Minute, Minute]) -> str | None:
    if life[0] <= time <= life[1]:
        return None
    text = case.clock.text
    return f"is not in the yard at {text(time)}, but from {text(life[0])} to {text(life[1])}"


def _task(case: Case, pin: PinnedTask, life: tuple[Minute, Minute]) -> str | None:
    facilities = [
        facility
        for facility in layout_of(case).facilities.values()
        if pin.task in facility.tasks and pin.facility in (None, facility.name)
    ]
    if not facilities:
        return f"cannot have its task {pin.task} at {pin.facility}, which does not offer it"
    if pin.time is not None and (fault := _outside(case, pin.time, life)):
        return fault
    seconds = next(task.seconds for task in case.by_name[pin.block].tasks if task.name == pin.task)
    first, last = 60 * life[0], 60 * life[1] + 59 - seconds
    if pin.time is not None:
        first, last = 60 * pin.time, min(last, 60 * pin.time + 59)
    if any(_has_time(case, facility, first, last, seconds) for facility in facilities):
        return None
    when = "while it is in the yard" if pin.time is None else f"from {case.clock.text(pin.time)}"
    why = "it leaves too soon" if last < first else f"{pin.facility or 'its facility'} is not open"
    return f"cannot have its task {pin.task} done whole {when}: {why}"


def _has_time(case: Case, facility: Facility, first: Second, last: Second, seconds: int) -> bool:
    """Whether a task can start from `first` to `last` and stay within the hours, unclosed."""
    closed = [
        (60 * closure.start, 60 * closure.end)
        for closure in case.pins.closed
        if closure.facility and closure.place == facility.name
    ]
    hours = [span for one in facility.open for span in one.spans(first, last, case.clock)]
    hours = hours if facility.open else [(first, last + seconds)]
    starts = {first, *(opens for opens, _ in hours), *(end for _, end in closed)}
    return any(
        any(opens <= start <= shuts - seconds for opens, shuts in hours)
        and not any(begin < start + seconds and start < end for begin, end in closed)
        for start in starts
        if first <= start <= last
    )
