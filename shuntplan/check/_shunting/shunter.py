"""Carries out the actions one by one, with the rules that the yard of that moment decides."""

from collections.abc import Callable
from functools import cache, partial
from heapq import heappop, heappush
from itertools import count, pairwise

from shuntplan.check._shunting.record import NEVER, DoneJob, Pause, ReplayRecord, Visit
from shuntplan.check._shunting.trains import Timetabled, fleets
from shuntplan.check._shunting.ways import OPPOSITE, Occupation, against_direction, trace
from shuntplan.check._shunting.yard import Rake, Sidings
from shuntplan.model.case import Sighting
from shuntplan.model.clock import Second
from shuntplan.model.depot import amount
from shuntplan.model.layout import UnitType
from shuntplan.model.plan import Action, End

_COLD_SECONDS = 600


class Shunter:
    def __init__(self, record: ReplayRecord) -> None:
        self._record, self._case, self._layout = record, record.case, record.layout
        self._refuse = record.refuse
        self._yard = Sidings(record.case, record.layout)
        self._yard.remove(record.left_out)
        self._trains = Timetabled(record)
        self._fleets = fleets(record)
        self._trace = cache(partial(trace, record.layout))
        self._holder: dict[str, Action] = {}  # of each block: its action that ends last
        # What happens between the rows, such as a following move entering a place.
        self._due: list[tuple[Second, int, Callable[[], None]]] = []
        self._turn = count()
        self._begin()

    def _begin(self) -> None:
        first, carried = self._case.horizon[0], self._case.carried
        for name, rake in self._yard.rake_of.items():
            was = carried.standing.get(name) if carried else None
            visit = Visit(name, rake.place, first, first, was.since if was else None, settled=True)
            self._record.visits[name] = [visit]
        for action in carried.recent if carried else ():
            way = self._trace(action.route)
            holds = way.holds(action, self._layout.headway) if way else ()
            whole = self._yard.rake_of.get(action.blocks[0]) if action.kind == "task" else None
            consist = tuple(whole.blocks) if whole else action.blocks
            self._record.jobs.append(DoneJob(action, consist, holds, carried=True))
            for name in action.blocks:
                if name not in self._holder or self._holder[name].end <= action.end:
                    self._holder[name] = action
        for sighting in self._case.sightings:
            self._at(sighting.at, partial(self._sight, sighting))

    def carry_out_all(self) -> None:
        record = self._record
        for earlier, later in pairwise(record.rows):
            if later.start < earlier.start:
                reason = f"is listed after the {record.told(earlier)}"
                self._refuse("rows-out-of-order", later, reason)
        for action in record.actions:
            self._advance(action.start)
            if _well_formed(record, action):
                self._carry_out(action)
        self._advance(NEVER)
        self._trains.close()
        for row in self._yard.rows.values():
            for rake in row:
                self._stands(rake, None)

    def _at(self, time: Second, happening: Callable[[], None]) -> None:
        heappush(self._due, (time, next(self._turn), happening))

    def _advance(self, time: Second) -> None:
        while self._due and self._due[0][0] <= time:
            heappop(self._due)[2]()

    def _carry_out(self, action: Action) -> None:
        if action.kind == "arrive":
            self._arrive(action)
        elif rakes := self._rakes(action):
            handlers = {
                "move": self._move,
                "reverse": self._reverse,
                "split": self._split,
                "couple": self._couple,
                "task": self._hold,
                "depart": self._depart,
            }
            handlers[action.kind](action, rakes)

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
        for rake in rakes:
            if rake not in self._yard.rows[rake.place]:  # still on its way, which rule 6 reports
                self._yard.join(rake)
        return rakes

    def _arrive(self, action: Action) -> None:
        if again := [name for name in action.blocks if name in self._record.visits]:
            self._refuse("arrival-twice", action, f"brings {again[0]}, which was there before")
            return
        names, end = self._trains.arrive(action)
        rake = self._send(action, names, action.place, end, action.start)
        self._hold(action, [rake], self._call(action, end))

    def _depart(self, action: Action, rakes: list[Rake]) -> None:
        end = self._trains.depart(action)
        self._hold(action, rakes, self._call(action, end))
        names = self._leave(action, rakes, end)
        if names != list(action.blocks):
            reason = f"must be listed front first, and by end {end} that is {'+'.join(names)}"
            self._refuse("departure-order", action, reason)

    def _call(self, action: Action, end: End) -> tuple[Occupation, ...]:
        parts = (action.place, self._layout.junction_at.get(f"{action.place}.{end}"))
        return tuple(Occupation(part, action.start, action.start + 1) for part in parts if part)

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
            self._record.lasts(action, way.seconds)
            if wrong := against_direction(self._layout, action.route):
                self._refuse("one-way", action, wrong)
        holds = way.holds(action, self._layout.headway)
        for hold in holds[1:-1]:
            if hold.part in self._layout.sections:
                self._at(hold.start, partial(self._run_through, action, hold.part))
        self._may_be_fetched(action)
        self._hold(action, rakes, holds)
        names = self._leave(action, rakes, way.leave)
        self._send(action, names, way.target, way.enter, holds[-1].start).busy_until = action.end

    def _may_be_fetched(self, action: Action) -> None:
        """What the freeze finds on a running line may have lost its departure."""
        visits = (self._record.visits[name][-1] for name in action.blocks)
        driven = any(visit.driven_in and not self._record.is_past(visit) for visit in visits)
        if driven and not self._layout.sections[action.place].shunting:
            reason = f"leaves {action.place}, but what is driven onto that may only depart"
            self._refuse("no-shunting", action, reason)

    def _run_through(self, action: Action, place: str) -> None:
        if place in (action.place, action.target):
            reason = f"runs through {place}, where it also starts or ends"
            self._refuse("route-occupied", action, reason)
        elif (row := self._yard.rows[place]) and not self._is_under_way(action):
            self._refuse("route-occupied", action, f"runs through {place}, which holds {row[0]}")
        if not self._layout.sections[place].shunting:
            self._refuse("no-shunting", action, f"runs through {place}, which allows no shunting")
        self._check_wires(action, place)

    def _check_wires(self, action: Action, place: str) -> None:
        for name in () if self._layout.sections[place].electrified else action.blocks:
            if self._layout.type_of(kind := self._case.by_name[name].type).electric:
                self._refuse("no-wires", action, f"uses {place}, which has no wires for {kind}")

    def _reverse(self, action: Action, rakes: list[Rake]) -> None:
        self._whole(action, rakes)
        if not self._layout.sections[action.place].reversing:
            self._refuse("no-reversing", action, f"is on {action.place}, which allows none")
        conditions = [self._yard.condition[name] for name in action.blocks]
        if all(c.reversed_last for c in conditions) and not self._record.is_siding(action.place):
            reason = f"follows another on {action.place}, where nothing may be stabled"
            self._refuse("reversed-twice", action, reason)
        times = self._times(rakes)
        least = max(t.change_ends for t in times) + sum(t.walk_through for t in times)
        self._record.lasts(action, least)
        self._hold(action, rakes)
        for condition in conditions:
            condition.faces = {OPPOSITE[end] for end in condition.faces}

    def _split(self, action: Action, rakes: list[Rake]) -> None:
        self._record.lasts(action, max(times.split for times in self._times(rakes)))
        self._hold(action, rakes)
        row, size = rakes[0].blocks, len(action.blocks)
        cut = size if row[0] in action.blocks else len(row) - size
        if 0 < cut < len(row) and set(action.blocks) in (set(row[:cut]), set(row[cut:])):
            self._yard.regroup(rakes, [row[:cut], row[cut:]])
        else:
            self._refuse("bad-split", action, f"cuts no end off the consist {rakes[0]}")

    def _couple(self, action: Action, rakes: list[Rake]) -> None:
        self._record.lasts(action, max(times.couple for times in self._times(rakes)))
        self._hold(action, rakes)
        kinds = {self._fleets[kind := self._case.by_name[n].type]: kind for n in action.blocks}
        if len(kinds) > 1:
            reason = f"joins {' and '.join(kinds.values())}, which are not of one family"
            self._refuse("unlike-fleets", action, reason)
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

    def _times(self, rakes: list[Rake]) -> list[UnitType]:
        names = (name for rake in rakes for name in rake.blocks)
        return [self._layout.type_of(self._case.by_name[name].type) for name in names]

    def _whole(self, action: Action, rakes: list[Rake]) -> bool:
        whole = len(rakes) == 1 and len(rakes[0].blocks) == len(action.blocks)
        if not whole:
            found = " and ".join(map(str, rakes))
            self._refuse("not-a-consist", action, f"needs one whole consist, but meets {found}")
        return whole

    def _hold(self, action: Action, rakes: list[Rake], holds: tuple[Occupation, ...] = ()) -> None:
        """Rule 6. A task holds its block alone, though it keeps its consist from idling."""
        record = self._record
        members = tuple(name for rake in rakes for name in rake.blocks)
        held = action.blocks if action.kind == "task" else members
        self._claim(action, held)
        start_up = self._start_up(action, rakes) if record.has_driver(action) else 0
        for name in held:
            condition = self._yard.condition[name]
            condition.reversed_last = action.kind == "reverse"
            if record.has_driver(action) or action.kind == "arrive":
                condition.driven = action.end
        for rake in rakes:
            self._stands(rake, action.start)
            rake.busy_until = max(action.end, rake.busy_until or action.end)
        if action.kind in ("task", "split", "couple"):
            for name in members:
                record.visits[name][-1].settled = True
        record.jobs.append(DoneJob(action, members, holds, start_up))

    def _claim(self, action: Action, names: tuple[str, ...]) -> None:
        holders = [(name, self._holder.get(name, action)) for name in names]
        for name, other in holders:
            if other is not action and other.end > action.start:
                reason = f"starts while the {self._record.told(other)} holds {name}"
                self._refuse("block-busy", action, f"{reason}, to {self._record.when(other.end)}")
                break
        self._holder.update((name, action) for name, other in holders if other.end <= action.end)

    def _start_up(self, action: Action, rakes: list[Rake]) -> int:
        """Of two that are coupled either may be cold, but they face anew only if both are."""
        needs = [self._cold(action, part) for part in (rakes, *([rake] for rake in rakes))]
        for name in (name for rake in rakes if needs[0] is not None for name in rake.blocks):
            self._yard.condition[name].faces = {"A", "B"}
        return max(need or 0 for need in needs)

    def _cold(self, action: Action, rakes: list[Rake]) -> int | None:
        """The seconds of their start-up, if they are cold."""
        needs = [times.start_up for times in self._times(rakes)]
        longest = max(need or 0 for need in needs)
        driven = (self._yard.condition[name].driven for rake in rakes for name in rake.blocks)
        warm = any(
            at is not None and action.start - at < max(_COLD_SECONDS, longest) for at in driven
        )
        return None if warm or None in needs else longest

    def _stands(self, rake: Rake, until: Second | None) -> None:
        if rake.busy_until is None or (until is not None and until <= rake.busy_until):
            return
        visits = tuple(self._record.visits[name][-1] for name in rake.blocks)
        for visit in visits:
            visit.settled = True
        section = self._layout.sections[rake.place]
        if not section.parking and section.max_stay is None:
            self._record.pauses.append(Pause(visits, rake.place, rake.busy_until, until))

    def _leave(self, action: Action, rakes: list[Rake], end: End) -> list[str]:
        """Rules 2 and 5. Gives the blocks front first."""
        record, names = self._record, list(action.blocks)
        if self._whole(action, rakes):
            rake, names = rakes[0], list(rakes[0].seen_from(end))
            if (other := self._yard.outermost(rake.place, end)) is not rake:
                reason = f"leaves {rake.place} by end {end}, but {other} is in the way"
                self._refuse("blocked", action, reason)
            if not any(end in self._yard.condition[name].faces for name in names):
                reason = f"leaves {rake.place} by end {end}, which none of its blocks faces"
                self._refuse("wrong-facing", action, reason)
        self._yard.remove(names)
        # A frozen move that is under way when its block fails is finished.
        last = action.start if record.is_frozen(action) else max(action.start, action.end - 1)
        for name in names:
            record.visits[name][-1].left = action.start
            if record.has_failed(name, last):
                failed = record.when(self._case.pins.failed[name])
                self._refuse("block-failed", action, f"takes {name}, which fails at {failed}")
        return names

    def _send(self, action: Action, names: list[str], place: str, end: End, enters: Second) -> Rake:
        track = self._case.depot.tracks.get(place)
        for name in names:
            kind = self._case.by_name[name].type
            if track and track.types is not None and kind not in track.types:
                self._refuse("track-type", action, f"ends on {place}, which takes no {kind}")
            visit = Visit(name, place, action.start, enters, action.end, None, bool(action.route))
            self._record.visits.setdefault(name, []).append(visit)
        self._check_wires(action, place)
        rake = self._yard.send(names, place, end)
        self._at(enters, partial(self._enter, action, rake))
        return rake

    def _enter(self, action: Action, rake: Rake) -> None:
        """Rule 3. Nothing enters a place while a move out of it counts there, so entries decide."""
        place, unit = rake.place, self._case.depot.unit
        if not rake.blocks or rake in self._yard.rows[place]:
            return
        if self._yard.rake_of[rake.blocks[0]] is not rake:
            return
        chain, load = self._yard.join(rake), self._yard.load(place)
        room = self._layout.sections[place].length
        if self._is_under_way(action):
            self._yard.close_up(place)
        elif load > room:
            reason = f"puts {amount(load)} {unit} on {place}, of {amount(room)}"
            self._refuse("over-capacity", action, reason)
        elif chain > room and self._case.settings.stand_still:
            reason = (
                f"finds room on {place} only if what stands there rolls: with the room that "
                f"earlier neighbours took, it needs {amount(chain)} {unit}, of {amount(room)}"
            )
            self._refuse("must-roll", action, reason)
        if chain > room:
            self._yard.close_up(place)

    def _is_under_way(self, action: Action) -> bool:
        """As the yard is sighted. It is finished, whatever has been found where it leads."""
        return any(action.start < s.at <= action.end for s in self._case.sightings)

    def _sight(self, sighting: Sighting) -> None:
        """What is on its way in at that moment comes on top."""
        yard, at = self._yard, sighting.at
        names = sighting.places
        before = {name: yard.rake_of[name] for name in names if name in yard.rake_of}
        for rake in dict.fromkeys(before.values()):
            self._stands(rake, at)
        yard.remove(names)
        for place, row in sighting.rows.items():
            others, yard.rows[place] = yard.rows[place], []
            for consist in row:
                ends = (before[name].busy_until or at for name in consist if name in before)
                yard.rows[place].append(yard.form(place, consist, max([at, *ends])))
                for name in consist:
                    if name not in before or before[name].place != place:
                        self._relocate(name, place, at)
            for rake in others:
                yard.join(rake)
                if (self._record.visits[rake.blocks[0]][-1].since or at) <= at:
                    message = f"The plan has {rake} on {place}, but `found` has it nowhere."
                    self._record.report("not-as-found", at - 1, message, place)
            yard.close_up(place)

    def _relocate(self, name: str, place: str, at: Second) -> None:
        visits = self._record.visits.setdefault(name, [])
        if visits and visits[-1].left is None:
            visits[-1].left = at
        visits.append(Visit(name, place, at - 1, at, at, found=True, settled=True))
        self._yard.condition[name].faces = {"A", "B"}


def _well_formed(record: ReplayRecord, action: Action) -> bool:
    first, last = record.case.horizon
    if action.end < action.start:
        record.refuse("action-backwards", action, f"ends earlier, at {record.when(action.end)}")
    elif (action.start < first or action.end > last) and not record.is_frozen(action):
        span = f"{record.when(first)} to {record.when(last)}"
        record.refuse("outside-horizon", action, f"is not within the horizon, {span}")
    unknown = [name for name in action.blocks if name not in record.case.by_name]
    if unknown or not action.blocks:
        named = ", ".join(unknown) or "no block"
        record.refuse("unknown-block", action, f"names {named}, which the timetable lacks")
    elif len(set(action.blocks)) < len(action.blocks):
        record.refuse("block-twice", action, "names a block twice")
    elif action.place not in record.layout.sections:
        record.refuse("unknown-place", action, f"is on {action.place}, which the depot lacks")
    else:
        return True
    return False
