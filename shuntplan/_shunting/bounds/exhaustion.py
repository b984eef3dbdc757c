"""Tries every order of jobs in the relaxation of a small night.

Each job starts as soon as the order allows. Of two ways to the same yard, one that has everything
free no later makes the other needless, which keeps the search finite and blind to idle hours.

Where a consist may not stand idle, its last driver attends it until its next job starts. One that
nobody attends is unattended, and its next job must start in that very second.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from heapq import heappop, heappush
from itertools import combinations, count
from typing import NamedTuple

from shuntplan._shunting.bounds.obstacle import TrainCall
from shuntplan._shunting.bounds.relaxation import Absence, Course, Goal, Key, RelaxedNight
from shuntplan._shunting.rules.departures import in_fixed_order
from shuntplan._shunting.rules.durations import handling_seconds, train_passages
from shuntplan._shunting.rules.permits import is_siding
from shuntplan._shunting.rules.states import OTHER_END, line_end
from shuntplan._shunting.rules.time_constraints import following_hold, walk_to_job
from shuntplan._solving.stock import size_units
from shuntplan.model.clock import FOREVER, Second
from shuntplan.model.plan import END_TRACK, ActionKind, Consist, End

_NEVER = 60 * FOREVER
_COMPARISONS_PER_WORK = 10


class _Running(NamedTuple):
    """A following move, between its places."""

    front_first: Consist
    way: Course  # its `through` holds the places that are still ahead
    driver: str


class _Situation(NamedTuple):
    past: int  # a bit for each train and absence that is over
    rows: tuple[tuple[Consist, ...], ...]
    facing: frozenset[tuple[str, End]] = frozenset()  # the blocks that do not face both ways
    turned: frozenset[str] = frozenset()  # just reversed, where they may not be again
    done: frozenset[tuple[str, str]] = frozenset()
    short: tuple[Hashable, ...] = ()  # the classes of the places that trains have left empty
    attended: frozenset[tuple[str, Consist]] = frozenset()  # by driver
    unattended: frozenset[str] = frozenset()
    running: frozenset[_Running] = frozenset()


class _State(NamedTuple):
    yard: _Situation
    now: Second  # when the last job started
    busy: dict[Key, Second]  # until when, if that is later

    def free(self, keys: Sequence[Key]) -> Second:
        return max([self.now, *(self.busy.get(key, self.now) for key in keys)])

    def then(self, yard: _Situation, now: Second, taken: dict[Key, Second]) -> "_State":
        return _State(yard, now, {k: t for k, t in (self.busy | taken).items() if t > now})

    def is_ahead_of(self, other: "_State") -> bool:
        if self.now > other.now or (self.yard.unattended and self.now < other.now):
            return False
        return all(until <= other.busy.get(key, other.now) for key, until in self.busy.items())


class _Option(NamedTuple):
    yard: _Situation  # as it leaves it
    consist: Consist
    place: str  # where it ends
    seconds: int
    holds: Sequence[Key]
    needs: Sequence[Key] = ()  # besides those
    before: Second = _NEVER
    way: Course | None = None  # of a following move, which this only sets off


class Exhaustion:
    def __init__(self, relaxation: RelaxedNight, goal: Goal) -> None:
        self._night, self._goal, self._travel = relaxation, goal, relaxation.travel
        self._case, self._layout = self._travel.case, self._travel.layout
        self._places = {name: n for n, name in enumerate(self._layout.sections)}
        self._timed = "time" in goal.scarce
        self._drivers = list(self._case.roster) if "drivers" in goal.scarce else []
        self._walk = self._layout.crew.walk * self._timed
        self._doable = sorted(relaxation.doable(goal))
        absences, at = list(relaxation.absences(goal)), self._travel.outset.at
        self._gone = {k: each.until for each in absences if each.at < at for k in self._keys(each)}
        events = [(call.event.at, call) for call in relaxation.calls]
        self._events: list[tuple[Second, TrainCall | Absence]] = sorted(
            [*events, *((each.at, each) for each in absences if each.at >= at)], key=lambda e: e[0]
        )
        self._trains = sum(
            1 << n for n, e in enumerate(self._events) if isinstance(e[1], TrainCall)
        )
        self._spare = Counter(k for name, k in relaxation.kind.items() if name not in goal.blocks)
        self._sizes = {name: size_units(block.size) for name, block in relaxation.blocks.items()}
        self._jobs, self._due = cache(self._all_jobs), cache(self._all_due)
        self.full: set[str] = set()  # the places that have had too little room for something

    def finds_plan(self) -> bool:
        """Raises OutOfWork if the allowance ends before the answer is known."""
        outset, allowance = self._travel.outset, self._night.allowance
        first = _Situation(0, tuple(outset.rows[place] for place in self._places))
        start = _State(first, outset.at, dict(self._gone))
        known, turn = defaultdict[_Situation, list[_State]](list, {first: [start]}), count()
        queue = [((0, 0, start.now, next(turn)), start)]
        while queue:
            state = heappop(queue)[1]
            if not any(each is state for each in known[state.yard]):
                continue
            if self._is_over(state.yard):
                return True
            for after in self._steps(state):
                rivals = known[after.yard]
                allowance.spend(1 + len(rivals) // _COMPARISONS_PER_WORK)
                if not any(rival.is_ahead_of(after) for rival in rivals):
                    rivals[:] = [*(each for each in rivals if not after.is_ahead_of(each)), after]
                    progress = -len(after.yard.done), -after.yard.past.bit_count()
                    heappush(queue, ((*progress, after.now, next(turn)), after))
        return False

    def _is_over(self, yard: _Situation) -> bool:
        if self._trains & ~yard.past or yard.running:
            return False
        case, outset, goal = self._case, self._travel.outset, self._goal
        left = {
            n: p for p, row in zip(self._places, yard.rows, strict=True) for c in row for n in c
        }
        may_miss = {*outset.place_of, *case.pins.failed} - goal.blocks
        staying = Counter(self._night.kind[name] for name in left if name not in may_miss)
        places = set(left.values()) - outset.excused - {*outset.place_of.values()}
        return (
            staying <= self._night.remaining
            and all(is_siding(self._layout.sections[place]) for place in places)
            and all(
                left.get(name) == case.by_name[name].end_track
                if task == END_TRACK
                else (name, task) in yard.done
                for name, task in goal.tasks
            )
        )

    def _all_due(self, past: int) -> tuple[Second, list[int]]:
        """When the next trains and absences are, and which. They may come in any order."""
        pending = [n for n in range(len(self._events)) if not past >> n & 1]
        at = self._events[pending[0]][0] if pending else self._case.horizon[1]
        return at, [n for n in pending if self._events[n][0] == at]

    def _steps(self, state: _State) -> Iterator[_State]:
        at, due = self._due(state.yard.past)
        last = state.now if state.yard.unattended else at
        for n in due if state.now <= at <= last else ():
            event = self._events[n][1]
            passed = state._replace(yard=state.yard._replace(past=state.yard.past | 1 << n))
            if isinstance(event, Absence):
                yield from self._absence(passed, event)
            elif event.direction == "in":
                yield from self._arrive(passed, event)
            else:
                yield from self._depart(passed, event)
        timeless = state.yard._replace(past=0, attended=frozenset(), unattended=frozenset())
        for job in self._jobs(timeless):
            yield from self._start(state, job, last)
        yield from self._tasks(state, last)
        for move in state.yard.running:
            yield from self._run_on(state, move, last)

    # What happens at a fixed time.

    def _absence(self, state: _State, absence: Absence) -> Iterator[_State]:
        at, until, kind, name = absence
        keys = self._keys(absence)
        in_use = kind == "driver" and any(driver == name for driver, _ in state.yard.attended)
        in_use |= kind == "closed" and name in self._places and bool(self._row(state.yard, name))
        needed = [*keys, ("part", name)] if kind == "closed" else keys
        if not in_use and state.free(needed) <= at:
            yield state.then(state.yard, at, dict.fromkeys(keys, until))

    def _keys(self, absence: Absence) -> list[Key]:
        return self._slots(absence.name) if absence.kind == "facility" else [absence[2:]]

    def _line(self, call: TrainCall) -> tuple[End, list[Key]]:
        """The end by which a train comes or goes, and what must be free for it."""
        place, end = call.event.platform, line_end(self._layout, call.event)
        held = train_passages(self._layout, place, end)
        return end, [("closed", place), *(("part", passage.part) for passage in held)]

    def _arrive(self, state: _State, call: TrainCall) -> Iterator[_State]:
        (end, keys), at, place = self._line(call), call.event.at, call.event.platform
        optional = [row.name for row in call.rows if row.name not in self._goal.blocks]
        for lost in (c for size in range(len(optional) + 1) for c in combinations(optional, size)):
            names = tuple(row.name for row in call.rows if row.name not in lost)
            if not names:
                yield state.then(state.yard, at, {})
            elif state.free(keys) <= at and (yard := self._enter(state.yard, names, place, end)):
                if self._drivers and not self._may_rest(names, place):
                    yard = yard._replace(unattended=yard.unattended.union(names))
                yield state.then(yard, at, {})

    def _depart(self, state: _State, call: TrainCall) -> Iterator[_State]:
        (end, keys), at, place = self._line(call), call.event.at, call.event.platform
        wanted = self._night.wanted(call)
        for names, yard in [((), state.yard), *self._leave(state.yard, place, end)]:
            kinds, rest = [self._night.kind[name] for name in names], iter(wanted)
            fits = not Counter(kinds) - Counter(wanted)
            fits &= not in_fixed_order(call.rows) or all(kind in rest for kind in kinds)
            short = (*yard.short, *(Counter(wanted) - Counter(kinds)).elements())
            undone = any(each[0] in names and each not in yard.done for each in self._doable)
            if not fits or undone or Counter(short) - self._spare or self._fails(names) <= at:
                continue
            if not names or state.free([*keys, *(("block", name) for name in names)]) <= at:
                yard, taken = self._take_over(yard._replace(short=short), names, "", at)
                yield state.then(yard, at, taken)

    # What the plan chooses.

    def _all_jobs(self, yard: _Situation) -> list[_Option]:
        """What a driver could do in this yard, whatever the time."""
        jobs = []
        for place, row in zip(self._places, yard.rows, strict=True):
            for n, consist in enumerate(row):
                if self._layout.sections[place].reversing and not yard.turned.issuperset(consist):
                    turned = ((b, OTHER_END[e] if b in consist else e) for b, e in yard.facing)
                    after = yard._replace(facing=frozenset(turned))
                    jobs.append(self._handling("reverse", after, consist, place))
                for cut in range(1, len(consist)):
                    parts = (*row[:n], consist[:cut], consist[cut:], *row[n + 1 :])
                    parted = self._put(yard, place, parts)
                    jobs.append(self._handling("split", parted, consist, place))
                both = consist + row[n + 1] if n + 1 < len(row) else ()
                if len({self._night.fleets[self._case.by_name[name].type] for name in both}) == 1:
                    joined = self._put(yard, place, (*row[:n], both, *row[n + 2 :]))
                    jobs.append(self._handling("couple", joined, both, place))
            for end in OTHER_END:
                for names, left in self._leave(yard, place, end):
                    jobs += self._moves(left, names, place, end)
        self._night.allowance.spend(len(jobs))
        return jobs

    def _handling(
        self, kind: ActionKind, yard: _Situation, consist: Consist, place: str
    ) -> _Option:
        seconds = handling_seconds(self._case, kind, consist) * self._timed
        marks = kind == "reverse" and self._drivers and not self._may_rest(consist, place)
        turned = yard.turned.union(consist) if marks else yard.turned.difference(consist)
        blocks = [("block", name) for name in consist]
        return _Option(yard._replace(turned=turned), consist, place, seconds, blocks)

    def _moves(self, yard: _Situation, names: Consist, place: str, end: End) -> Iterator[_Option]:
        kinds = frozenset(self._case.by_name[name].type for name in names)
        blocks, fails = [("block", name) for name in names], self._fails(names)
        for way in self._night.ways(place, end, kinds):
            seconds = way.seconds * self._timed
            if self._layout.headway:
                needs = [("part", place), ("closed", place)]
                yield _Option(yard, names, place, seconds, blocks, needs, fails, way)
            elif not any(self._row(yard, name) for name in way.through) and (
                after := self._enter(yard, names, way.target, way.enter)
            ):
                parts = (place, *way.through, way.target, *way.junctions)
                holds = [*blocks, *(("part", part) for part in parts)]
                needs = [("closed", part) for part in parts]
                yield _Option(after, names, way.target, seconds, holds, needs, fails)

    def _tasks(self, state: _State, last: Second) -> Iterator[_State]:
        yard = state.yard
        todo = [each for each in self._doable if each not in yard.done]
        for name, task in todo:
            if any((name, first) in todo for first in self._layout.rule_of(task).after):
                continue
            after = yard._replace(done=yard.done | {(name, task)})
            seconds = self._night.tasks[name, task] * self._timed
            for facility in (f for f in self._layout.facilities.values() if task in f.tasks):
                found = ((c, p) for p in facility.tracks for c in self._row(yard, p) if name in c)
                for consist, place in found:
                    slots = sorted(self._slots(facility.name), key=lambda key: state.free([key]))
                    job = _Option(after, consist, place, seconds, [("block", name), *slots[:1]])
                    yield from self._start(state, job, last, facility.driver)

    def _slots(self, facility: str) -> list[Key]:
        at_once = min(self._layout.facilities[facility].at_once, len(self._night.blocks))
        limited = "facilities" in self._goal.scarce
        return [("facility", facility, str(n)) for n in range(at_once if limited else 0)]

    def _start(
        self, state: _State, job: _Option, last: Second, driven: bool = True
    ) -> Iterator[_State]:
        ready, was = state.free([*job.holds, *job.needs]), state.yard
        if ready > last:
            return
        yard = job.yard._replace(past=was.past, attended=was.attended, unattended=was.unattended)
        for driver in self._drivers if driven and self._drivers else [""]:
            soonest = max(ready, self._ready(state, driver, job)) if driver else ready
            before = min(job.before, self._case.pins.off_duty.get(driver, _NEVER))
            latest = min(last, before - 1, self._case.horizon[1] - job.seconds)
            if soonest > latest:
                continue
            starts = {soonest}
            if self._take_over(yard, job.consist, driver, soonest)[0].unattended:
                # It waits for whoever is to take what it leaves behind.
                starts |= {t for t in (*state.busy.values(), last) if soonest < t <= latest}
            for start in sorted(starts):
                after, taken = self._take_over(yard, job.consist, driver, start)
                if job.way:
                    yield self._set_off(state.then(after, start, taken), job, job.way, driver)
                else:
                    taken |= dict.fromkeys(job.holds, start + job.seconds)
                    yield self._finish(state.then(after, start, taken), job, driver)

    def _ready(self, state: _State, driver: str, job: _Option) -> Second:
        """One who attends another consist can leave it only in a second in which much happens."""
        elsewhere = any(
            d == driver and {*c}.isdisjoint(job.consist) for d, c in state.yard.attended
        )
        if elsewhere and (self._walk or (len(self._drivers) == 1 and job.seconds)):
            return _NEVER
        walks = (state.busy.get(("walk", driver, name), state.now) for name in job.consist)
        return max(state.free([("driver", driver)]), min(walks))

    def _take_over(
        self, yard: _Situation, consist: Consist, driver: str, at: Second
    ) -> tuple[_Situation, dict[Key, Second]]:
        """Whoever has attended the consist is free from `at`, and so is the `driver`."""
        if not yard.attended and not yard.unattended:
            return yard, {}
        over = {(d, c) for d, c in yard.attended if d == driver or not {*c}.isdisjoint(consist)}
        left = yard.unattended.union(*(c for _, c in over)).difference(consist)
        taken = {k: t for d, c in over for k, t in self._walks(d, c, at).items()}
        return yard._replace(attended=yard.attended - over, unattended=left), taken

    def _walks(self, driver: str, consist: Consist, end: Second) -> dict[Key, Second]:
        names = self._night.blocks if self._walk else ()
        return {("walk", driver, n): end + walk_to_job(0, self._walk, n in consist) for n in names}

    def _finish(self, state: _State, job: _Option, driver: str) -> _State:
        yard, end = state.yard, state.now + job.seconds
        if not driver:
            return state
        if not self._may_rest(job.consist, job.place):
            yard = yard._replace(attended=yard.attended | {(driver, job.consist)})
        return state.then(
            yard, state.now, {("driver", driver): end} | self._walks(driver, job.consist, end)
        )

    def _set_off(self, state: _State, job: _Option, way: Course, driver: str) -> _State:
        sections, headway, now = self._layout.sections, self._layout.headway or 0, state.now
        clears = min(job.seconds, following_hold(sections[job.place].seconds, headway))
        enters = now + job.seconds - sections[way.target].seconds * self._timed
        taken = dict.fromkeys(job.holds, enters) | {("part", job.place): now + clears}
        taken |= {("driver", driver): _NEVER} if driver else {}
        move = _Running(job.consist, way._replace(junctions=frozenset(), seconds=0), driver)
        return state.then(state.yard._replace(running=state.yard.running | {move}), now, taken)

    def _run_on(self, state: _State, move: _Running, last: Second) -> Iterator[_State]:
        (names, way, driver), others = move, state.yard.running - {move}
        place = [*way.through, way.target][0]
        holds: list[Key] = [("part", place), *(("block", n) for n in names if not way.through)]
        if (start := state.free([*holds, ("closed", place)])) > last:
            return
        if way.through and not self._row(state.yard, place):
            onward = move._replace(way=way._replace(through=way.through[1:]))
            yield state.then(state.yard._replace(running=others | {onward}), start, {})
        elif not way.through and (yard := self._enter(state.yard, names, place, way.enter)):
            seconds = self._layout.sections[place].seconds * self._timed
            job = _Option(yard, names, place, seconds, holds)
            taken = dict.fromkeys(holds, start + seconds)
            yield self._finish(state.then(yard._replace(running=others), start, taken), job, driver)

    # The rows.

    def _row(self, yard: _Situation, place: str) -> tuple[Consist, ...]:
        return yard.rows[self._places[place]]

    def _put(self, yard: _Situation, place: str, row: tuple[Consist, ...]) -> _Situation:
        n = self._places[place]
        return yard._replace(rows=(*yard.rows[:n], row, *yard.rows[n + 1 :]))

    def _may_rest(self, consist: Consist, place: str) -> bool:
        return any(place in self._travel.rests[name] for name in consist)

    def _fails(self, names: Consist) -> Second:
        return min((self._case.pins.failed.get(name, _NEVER) for name in names), default=_NEVER)

    def _leave(
        self, yard: _Situation, place: str, end: End
    ) -> Iterator[tuple[Consist, _Situation]]:
        """The outermost consist, front first, if it faces that end, and the yard without it."""
        if row := self._row(yard, place):
            names, rest = (row[0], row[1:]) if end == "A" else (row[-1][::-1], row[:-1])
            if any((name, OTHER_END[end]) not in yard.facing for name in names):
                facing = frozenset(each for each in yard.facing if each[0] not in names)
                yard = yard._replace(facing=facing, turned=yard.turned.difference(names))
                yield names, self._put(yard, place, rest)

    def _enter(
        self, yard: _Situation, front_first: Consist, place: str, end: End
    ) -> _Situation | None:
        row, section = self._row(yard, place), self._layout.sections[place]
        row = (front_first[::-1], *row) if end == "A" else (*row, front_first)
        load = sum(self._sizes[name] for consist in row for name in consist)
        if "room" in self._goal.scarce and load > size_units(section.length):
            self.full.add(place)
            return None

        def turns_freely(name: str) -> bool:
            cools = self._layout.type_of(self._case.by_name[name].type).start_up is not None
            at_once = section.reversing and not self._timed and not self._drivers
            return at_once or (cools and place in self._travel.resting)

        facing = ((name, OTHER_END[end]) for name in front_first if not turns_freely(name))
        return self._put(yard, place, row)._replace(facing=yard.facing.union(facing))
