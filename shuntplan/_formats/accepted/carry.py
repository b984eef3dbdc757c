"""`carry_from`: what remains at the end of another period's accepted plan."""

from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path

from shuntplan._formats.accepted.stored import Stored, load_accepted
from shuntplan._parking.rules.order import entry_key
from shuntplan._shunting.rules.states import first_state, play
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.depot import Depot
from shuntplan.model.spots import Spot, listed, quoted
from shuntplan.model.timetable import Block, rematch

_Row = tuple[str, tuple[str, ...]]  # a track and a consist on it


def standing_after(path: Path, depot: Depot, spot: Spot) -> tuple[Block, ...] | None:
    """Standing blocks, deepest first on each track, with the tasks that were left undone.

    None if that was reported.
    """
    period = quoted(path.stem)
    if not path.exists():
        message = f"No plan is accepted for the period {period}, so nothing can be carried from it."
        spot.error("carry-no-plan", message, "Run that period, and `shuntplan accept` it.")
        return None
    if (stored := load_accepted(path, spot.report)) is None:
        return None
    rows = list(_shunted(stored, depot) if stored.has_layout else _parked(stored))
    if gone := [track for track, _ in rows if track not in depot.tracks]:
        message = (
            f"The accepted plan of {period} leaves blocks on {listed(dict.fromkeys(gone))}, "
            "which is no track of the depot."
        )
        spot.error("carry-place-gone", message, "Plan and accept that period again.")
        return None
    blocks = {block.name: block for block in rematch(stored.blocks, stored.plan.departures)}
    there = {name for _, consist in rows for name in consist}
    if lost := [name for name, b in blocks.items() if not b.departure and name not in there]:
        message = f"The accepted plan of {period} leaves {listed(lost)} unparked."
        spot.warn(
            "carry-unparked", message, "Give what did stay in the yard a row and start_track."
        )
    done = {(a.blocks[0], a.task) for a in stored.plan.actions if a.kind == "task"}
    return tuple(
        Block(
            *(name, blocks[name].type, blocks[name].size, None, None, track),
            tasks=tuple(
                t for t in blocks[name].tasks if depot.layout and (name, t.name) not in done
            ),
            start_train="+".join(consist) if depot.layout and consist[1:] else "",
        )
        for track, consist in rows
        for name in consist
    )


def _parked(stored: Stored) -> Iterator[_Row]:
    """A standing block that was left unparked has kept its room."""
    routes, entries = stored.plan.routes(), []
    for row, block in enumerate(stored.blocks):
        if (route := routes.get(block.name)) and (last := route[-1]).end == FOREVER:
            key = entry_key(last.start, last.end, len(route) > 1, row)
            entries.append((key, last.place, last.enter, block.name))
        elif not route and block.start_track:
            key = entry_key(ALWAYS, FOREVER, False, row)
            entries.append((key, block.start_track, None, block.name))
    from_end_b: defaultdict[str, deque[str]] = defaultdict(deque)
    for _, track, enter, name in sorted(entries, key=lambda entry: entry[0]):
        (from_end_b[track].appendleft if enter == "B" else from_end_b[track].append)(name)
    return ((track, (name,)) for track, names in from_end_b.items() for name in names)


def _shunted(stored: Stored, depot: Depot) -> Iterator[_Row]:
    case = Case("", depot, stored.blocks, stored.clock)
    last = deque(play(case, stored.plan.actions), maxlen=1)
    for track, row in (last[0].after if last else first_state(case)).rows.items():
        step = 1 if depot.layout and depot.layout.deepest_end(track) == "A" else -1
        yield from ((track, consist[::step]) for consist in row[::step])
