"""Carries out the actions one by one, with the rules that the yard of that moment decides."""

from collections.abc import Sequence
from functools import cache, partial

from shuntplan.check._shunting.record import Deed, Pause, ReplayRecord, Visit
from shuntplan.check._shunting.trains import Timetabled
from shuntplan.check._shunting.ways import trace
from shuntplan.check._shunting.yard import OPPOSITE, Rake, Sidings
from shuntplan.model.clock import Second
from shuntplan.model.depot import amount
from shuntplan.model.layout import UnitType
from shuntplan.model.plan import Action, End


class Shunter:
    def __init__(self, record: ReplayRecord) -> None:
        self._record, self._case, self._layout = record, record.case, record.layout
        self._refuse = record.refuse
        self._yard = Sidings(record.case, record.layout)
        self._yard.remove([name for name in record.left_out if name in self._yard.rake_of])
        self._trains = Timetabled(record)
        self._trace = cache(partial(trace, record.layout))
        self._holder: dict[str, Action] = {}  # of each block: its action that ends last
        self._mover: dict[str, Action] = {}  # likewise the move, of each place and junction
        for name, rake in self._yard.rake_of.items():
            record.visits[name] = [
                Visit(name, rake.place, self._case.horizon[0], record.end, settled=True)
            ]

    def carry_out(self, action: Action) -> None:
        if action.kind == "arrive":
            self._arrive(action)
        elif rakes := self._rakes(action):
            handlers = {
                "move": self._move,
                "reverse": self._reverse,
                "split": self._split,
                "couple": self._couple,
                "task": self._task,
                "depart": self._depart,
            }
            handlers[action.kind](action, rakes)

    def close(self) -> None:
        self._trains.close(self._yard.rake_of)
        for row in self._yard.rows.values():
            for rake in row:
                self._stands(rake, self._record.until)

    def _rakes(self, action: Action) -> list[Rake]:
        """The consists of the action's blocks, or none if one is not in the yard."""
        for name in action.blocks:
            if name not in self._yard.rake_of:
                state = "has departed" if name in self._record.visits else "has not arrived"
                self._refuse("not-in-yard", action, f"needs block {name}, which {state}")
                return []
        rakes = list(dict.fromkeys(self._yard.rake_of[name] for name in action.blocks))
        if away := next((rake for rake in rakes if rake.place != action.place), None):
            reason = f"starts on {action.place}, but {away} stands on {away.place}"
            self._refuse("wrong-place", action, reason)
        return rakes

    def _arrive(self, action: Action) -> None:
        if again := [name for name in action.blocks if name in self._record.visits]:
            self._refuse("arrival-twice", action, f"brings {again[0]}, which was there before")
            return
        names, end = self._trains.arrive(action)
        self._platform_clear(action)
        self._hold(action, [self._enter(action, names, action.place, end)])

    def _depart(self, action: Action, rakes: list[Rake]) -> None:
        end = self._trains.depart(action)
        self._platform_clear(action)
        self._hold(action, rakes)
        names = self._leave(action, rakes, end)
        if names != list(action.blocks):
            reason = f"must be listed front first, and by end {end} that is {'+'.join(names)}"
            self._refuse("departure-order", action, reason)

    def _move(self, action: Action, rakes: list[Rake]) -> None:
        way = self._trace(action.route)
        if way is None:
            self._refuse("bad-route", action, "needs a route from an end of a place to another")
            self._hold(action, rakes)
            return
        if way.fault or way.source != action.place:
            reason = way.fault or f"it starts on {way.source}, not on {action.place}"
            self._refuse("bad-route", action, f"cannot take its route: {reason}")
        else:
            self._lasts(action, way.seconds)
        for place in way.through:
            if row := self._yard.rows[place]:
                self._refuse(
                    "route-occupied", action, f"runs through {place}, which holds {row[0]}"
                )
            elif place == way.target:
                self._refuse("route-occupied", action, f"runs through {place}, where it also ends")
        self._take_route(action, way.uses)
        self._hold(action, rakes, way.uses)
        names = self._leave(action, rakes, way.leave)
        self._enter(action, names, way.target, way.enter).busy_until = action.end

    def _reverse(self, action: Action, rakes: list[Rake]) -> None:
        self._whole(action, rakes)
        if not self._layout.sections[action.place].reversing:
            self._refuse("no-reversing", action, f"is on {action.place}, which allows none")
        times = self._times(rakes)
        self._lasts(action, max(t.change_ends for t in times) + sum(t.walk_through for t in times))
        self._hold(action, rakes)
        for name in action.blocks:
            self._yard.faces[name] = {OPPOSITE[end] for end in self._yard.faces[name]}

    def _split(self, action: Action, rakes: list[Rake]) -> None:
        self._lasts(action, max(times.split for times in self._times(rakes)))
        self._hold(action, rakes)
        row, count = rakes[0].blocks, len(action.blocks)
        cut = count if row[0] in action.blocks else len(row) - count
        if 0 < cut < len(row) and set(action.blocks) in (set(row[:cut]), set(row[cut:])):
            self._yard.regroup(rakes, [row[:cut], row[cut:]])
        else:
            self._refuse("bad-split", action, f"cuts no end off the consist {rakes[0]}")

    def _couple(self, action: Action, rakes: list[Rake]) -> None:
        self._lasts(action, max(times.couple for times in self._times(rakes)))
        self._hold(action, rakes)
        row = self._yard.rows[rakes[0].place]
        spots = sorted(row.index(rake) for rake in rakes if rake.place == rakes[0].place)
        if len(rakes) != 2 or sum(len(rake.blocks) for rake in rakes) != len(action.blocks):
            found = " and ".join(map(str, rakes))
            self._refuse("not-a-consist", action, f"needs two whole consists, but meets {found}")
        elif len(spots) != 2 or spots[1] != spots[0] + 1:
            self._refuse("not-neighbours", action, "joins two consists that are not neighbours")
        else:
            pair = [row[spot] for spot in spots]
            self._yard.regroup(pair, [pair[0].blocks + pair[1].blocks])

    def _task(self, action: Action, rakes: list[Rake]) -> None:
        self._hold(action, rakes)

    def _times(self, rakes: list[Rake]) -> list[UnitType]:
        names = (name for rake in rakes for name in rake.blocks)
        return [self._layout.type_of(self._case.by_name[name].type) for name in names]

    def _lasts(self, action: Action, least: int) -> None:
        if 0 <= (seconds := action.end - action.start) < least:
            self._refuse("too-short", action, f"lasts {seconds} seconds, but takes {least}")

    def _whole(self, action: Action, rakes: list[Rake]) -> bool:
        whole = len(rakes) == 1 and len(rakes[0].blocks) == len(action.blocks)
        if not whole:
            found = " and ".join(map(str, rakes))
            self._refuse("not-a-consist", action, f"needs one whole consist, but meets {found}")
        return whole

    def _hold(self, action: Action, rakes: list[Rake], uses: tuple[str, ...] = ()) -> None:
        """Rule 6. A task holds its block alone, though it keeps its consist from idling."""
        members = tuple(name for rake in rakes for name in rake.blocks)
        held = action.blocks if action.kind == "task" else members
        if other := _claim(self._holder, held, action):
            until = self._record.when(other[1].end)
            reason = f"starts while the {self._record.told(other[1])} holds {other[0]}, to {until}"
            self._refuse("block-busy", action, reason)
        for rake in rakes:
            self._stands(rake, action.start)
            rake.busy_until = max(action.end, rake.busy_until or action.end)
        if action.kind in ("task", "split", "couple"):
            for name in members:
                self._record.visits[name][-1].settled = True
        self._record.deeds.append(Deed(action, held, uses or (action.place,)))

    def _stands(self, rake: Rake, until: Second | None) -> None:
        if rake.busy_until is None or (until is not None and until <= rake.busy_until):
            return
        visits = tuple(self._record.visits[name][-1] for name in rake.blocks)
        for visit in visits:
            visit.settled = True
        if not self._layout.sections[rake.place].parking:
            self._record.pauses.append(Pause(visits, rake.place, rake.busy_until, until))

    def _take_route(self, action: Action, uses: tuple[str, ...]) -> None:
        if other := _claim(self._mover, uses, action):
            reason = f"shares {other[0]} with the {self._record.told(other[1])}"
            self._refuse("routes-cross", action, f"{reason}, to {self._record.when(other[1].end)}")

    def _platform_clear(self, action: Action) -> None:
        move = self._mover.get(action.place)
        if move and move.end > action.start:
            reason = f"falls within the {self._record.told(move)}, which uses {action.place}"
            self._refuse("platform-in-move", action, reason)

    def _leave(self, action: Action, rakes: list[Rake], end: End) -> list[str]:
        """Rules 2 and 5. Gives the blocks front first."""
        names = list(action.blocks)
        if self._whole(action, rakes):
            rake, names = rakes[0], list(rakes[0].seen_from(end))
            if (other := self._yard.outermost(rake.place, end)) is not rake:
                reason = f"leaves {rake.place} by end {end}, but {other} is in the way"
                self._refuse("blocked", action, reason)
            if not any(end in self._yard.faces[name] for name in names):
                reason = f"leaves {rake.place} by end {end}, which none of its blocks faces"
                self._refuse("wrong-facing", action, reason)
        self._yard.remove(names)
        for name in names:
            self._record.visits[name][-1].end = action.end
        return names

    def _enter(self, action: Action, names: list[str], place: str, end: End) -> Rake:
        """Rule 3. Nothing enters a place during a move out of it, so entries decide it."""
        rake = self._yard.enter(names, place, end)
        load, room = self._yard.load[place], self._layout.sections[place].length
        if load > room:
            sizes = f"{amount(load)} {self._case.depot.unit}"
            self._refuse("over-capacity", action, f"puts {sizes} on {place}, of {amount(room)}")
        track = self._case.depot.tracks.get(place)
        for name in names:
            kind = self._case.by_name[name].type
            if track and track.types is not None and kind not in track.types:
                self._refuse("track-type", action, f"ends on {place}, which takes no {kind}")
            visit = Visit(name, place, action.start, self._record.end)
            self._record.visits.setdefault(name, []).append(visit)
        return rake


def _claim(
    holders: dict[str, Action], names: Sequence[str], action: Action
) -> tuple[str, Action] | None:
    """Takes each name for the action. Gives one that another still holds, with its holder."""
    clash = None
    for name in names:
        other = holders.get(name)
        if other and other.end > action.start:
            clash = clash or (name, other)
        if not other or other.end <= action.end:
            holders[name] = action
    return clash
