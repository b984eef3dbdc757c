"""Rules 4 and 5: the order in which stays enter a place, and when one obstructs another."""

from dataclasses import replace
from typing import NamedTuple

from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.depot import Track
from shuntplan.model.plan import End, Plan, Stay

# The ends that a stay uses, as 2 * enter + leave with A = 0 and B = 1. A dead end is all A.
Mode = int
AA, AB, BA, BB = MODES = (0, 1, 2, 3)

_ENDS: tuple[End, End] = ("A", "B")


class EntryKey(NamedTuple):
    """Sorts stays in the order in which they enter."""

    start: Minute
    moved: bool
    turn: Minute  # of the blocks moved in one minute, the last to leave goes first
    row: int


def entry_key(start: Minute, end: Minute, moved: bool, row: int) -> EntryKey:
    return EntryKey(start, moved, -end if moved else 0, row)


def obstructs(first_end: Minute, first_mode: Mode, second_end: Minute, second_mode: Mode) -> bool:
    """Whether two stays that share a minute on a place, given in entry order, are in conflict."""
    side = second_mode >> 1  # of the first, on which the second stands
    first_passes, second_passes = first_mode & 1 == side, second_mode & 1 != side
    if first_end == second_end:
        return first_passes and second_passes and first_end != FOREVER
    return first_passes if first_end < second_end else second_passes


def enter_end(mode: Mode) -> int:
    return mode >> 1


def leave_end(mode: Mode) -> int:
    return mode & 1


def track_modes(track: Track) -> tuple[Mode, ...]:
    if track.ends == 1:
        return (AA,)
    return (AB,) if track.through else MODES


def place_modes(case: Case, place: str) -> tuple[Mode, ...]:
    track = case.depot.tracks.get(place)
    return track_modes(track) if track else (AA,)


def modes_with(enter: End | None, leave: End | None) -> tuple[Mode, ...]:
    """The modes that agree with the ends that are given."""
    return tuple(
        mode
        for mode in MODES
        if enter in (None, _ENDS[mode >> 1]) and leave in (None, _ENDS[mode & 1])
    )


def mode_of(stay: Stay) -> Mode:
    return modes_with(stay.enter, stay.leave)[0]


def with_stranded(case: Case, plan: Plan) -> Plan:
    """Rule 1: adds a stay for each unparked standing block, which keeps its room to the end."""
    stranded = [
        make_stay(case, name, track, ALWAYS, FOREVER, AA)
        for name in plan.unparked
        if (track := case.by_name[name].start_track)
    ]
    return replace(plan, stays=(*plan.stays, *stranded)) if stranded else plan


def stays_by_place(case: Case, plan: Plan) -> dict[str, list[tuple[EntryKey, Stay]]]:
    """Each used place's stays, in entry order."""
    rows = {block.name: row for row, block in enumerate(case.blocks)}
    places: dict[str, list[tuple[EntryKey, Stay]]] = {}
    for name, route in plan.routes().items():
        for leg, stay in enumerate(route):
            key = entry_key(stay.start, stay.end, leg > 0, rows[name])
            places.setdefault(stay.place, []).append((key, stay))
    for stays in places.values():
        stays.sort(key=lambda pair: pair[0])
    return places


def make_stay(case: Case, block: str, place: str, start: Minute, end: Minute, mode: Mode) -> Stay:
    """A stay that names its ends only where there is a choice of end to name."""
    track = case.depot.tracks.get(place)
    if track is None or track.ends == 1:
        return Stay(block, place, start, end)
    enter = None if start == ALWAYS else _ENDS[mode >> 1]
    return Stay(block, place, start, end, enter, None if end == FOREVER else _ENDS[mode & 1])
