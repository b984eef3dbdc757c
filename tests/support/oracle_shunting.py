"""The best shunting plan for a tiny yard, by trying everything. It shares only the model.

It keeps the rules that hold for every depot, with fixed or free matching, and none that a key
switches on. Every time and duration must be a multiple of TICK, every action must take some time,
and the night must be too short for an overstay. It knows no pins but closed junctions and
facilities, and no nights on platforms.
"""

from collections import Counter
from heapq import heappop, heappush
from itertools import combinations, count, permutations, product

from shuntplan.model.plan import Action
from tests.support.oracle_moments import (
    FAR,
    TICK,
    Job,
    Moment,
    actions_of,
    claim,
    entered,
    facing,
    outermost,
    room_kept,
    turned,
    ways,
)


class TooLarge(Exception):
    pass


def best_by_exhaustion(case, most_moments=5000):
    """The least (unparked cost, undone cost, total), and actions that have it."""
    weights = case.settings.weights
    for size in range(len(case.blocks) + 1):
        found = (
            Night(case, set(lost)).best(most_moments) for lost in combinations(case.by_name, size)
        )
        if best := min(filter(None, found), key=lambda each: each[0], default=None):
            (undone, spent), loss = best[0], size * weights.unparked
            return (loss, undone, loss + undone + spent), best[1]
    raise AssertionError("Leaving everything unparked is always a plan.")


class Night:
    def __init__(self, case, lost):
        self.case, self.layout, self.lost = case, case.depot.layout, lost
        self.places, self.weights = list(self.layout.sections), case.settings.weights
        self.routes = {
            p: [r for e in "AB" for r in ways(self.layout, f"{p}.{e}")] for p in self.places
        }
        self.free = case.settings.matching == "free"
        self.sizes = {block.name: block.size for block in case.blocks}
        self.fleet = {block.type: {block.type} for block in case.blocks}
        for rows in case.trains.values():
            joined = set().union(*(self.fleet[row.type] for row in rows))
            self.fleet |= dict.fromkeys(joined, joined)

    def best(self, most_moments):
        rows = dict.fromkeys(self.places, ())
        for train, blocks in self.case.trains.items():
            if train.direction == "in" and (place := blocks[0].start_track):
                end = FAR[self.layout.deepest_end(place)]
                rows[place] = entered(rows[place], tuple(b.name for b in blocks), end)
        faces = frozenset((b.name, "AB") for b in self.case.blocks if b.start_track)
        tie, seen = count(), set()
        first = Moment(self.case.horizon[0], ((),) * len(rows), faces)
        for place, row in rows.items():
            first = self.put(first, place, row)
        queue = [((0, 0), 0, first, ())]
        while queue:
            cost, _, now, trail = heappop(queue)
            if now is None:
                return cost, actions_of(trail)
            if now not in seen:
                seen.add(now)
                if len(seen) > most_moments:
                    raise TooLarge
                for after, undone, spent, mark in self.steps(now):
                    if after not in seen:
                        dearer = (cost[0] + undone * self.weights.undone, cost[1] + spent)
                        heappush(queue, (dearer, -next(tie), after, (trail, mark)))
        return None

    def steps(self, now):
        due = [t for t in self.case.trains if t.at == now.time and t not in now.handled]
        for train in due:
            handle = self.arrive if train.direction == "in" else self.depart
            yield from handle(now._replace(handled=now.handled | {train}), self.case.trains[train])
        if now.time == self.case.horizon[1]:
            yield from () if due else self.finish(now)
            return
        for place, row in zip(self.places, now.rows, strict=True):
            for index, consist in enumerate(row):
                if self.lost.isdisjoint(consist):
                    yield from self.driven(now, place, row, index)
                yield from self.tasks(now, place, consist)
        if not due:
            yield from self.tick(now)

    def kind(self, block):
        return (block.type, block.size) if self.free and not block.locked else block.name

    def row(self, now, place):
        return now.rows[self.places.index(place)]

    def put(self, now, place, row):
        """None if they do not fit, or only if one of them rolls."""
        names, room = (
            [name for consist in row for name in consist],
            self.layout.sections[place].length,
        )
        if now is None or sum(self.sizes[name] for name in names) > room:
            return None
        if self.case.settings.stand_still:
            gone = {name for consist in self.row(now, place) for name in consist} - set(names)
            kept = room_kept({k for k in now.kept if k[0] not in gone}, self.sizes, names)
            if any(a + self.sizes[name] + b > room for name, a, b in kept if name in names):
                return None
            now = now._replace(kept=kept)
        at = self.places.index(place)
        return now._replace(rows=(*now.rows[:at], row, *now.rows[at + 1 :]))

    def call(self, now, names, place, end):
        """A train takes its platform, and keeps others off its switch for that second."""
        switch = self.layout.junction_at.get(f"{place}.{end}")
        held = {(switch, names)} if switch else set()
        return claim(now._replace(switches=now.switches | held), names, {place, switch})

    def undone(self, now, names):
        tasks = ((name, task.name) for name in names for task in self.case.by_name[name].tasks)
        return sum(task not in now.done for task in tasks)

    def arrive(self, now, rows):
        event, names = rows[0].arrival, tuple(r.name for r in rows if r.name not in self.lost)
        if not names:
            yield now, 0, 0, None
            return
        place = event.platform
        end = event.end or self.layout.sections[place].line
        now = self.put(now, place, entered(self.row(now, place), names, end))
        if now := now and self.call(turned(now, dict.fromkeys(names, FAR[end])), names, place, end):
            yield now, 0, 0, Action(now.time, now.time, "arrive", names, place, train=event.train)

    def depart(self, now, rows):
        event, lost = rows[0].departure, Counter(self.kind(self.case.by_name[n]) for n in self.lost)
        place, wanted = event.platform, [self.kind(row) for row in rows]
        if Counter(wanted) <= lost:
            yield now, 0, 0, None
        end = event.end or self.layout.sections[place].line
        names, rest = outermost(self.row(now, place), end)
        kinds = tuple(self.kind(self.case.by_name[name]) for name in names)
        fits = kinds in (combinations if event.position else permutations)(wanted, len(kinds))
        waited = {each for each in now.waiting if each[0] in names}
        fits &= all(p == place and since >= event.at - 60 * event.window for _, p, since in waited)
        if fits and facing(now, names, end) and Counter(wanted) - Counter(kinds) <= lost:
            gone = self.put(turned(now, dict.fromkeys(names)), place, rest)
            if gone := self.call(gone._replace(waiting=now.waiting - waited), names, place, end):
                action = Action(now.time, now.time, "depart", names, place, train=event.train)
                yield gone, self.undone(now, names), 0, action

    def finish(self, now):
        left = {n: p for p, row in zip(self.places, now.rows, strict=True) for c in row for n in c}
        blocks = [self.case.by_name[name] for name in left if name not in self.lost]
        remain = Counter(self.kind(row) for row in self.case.blocks if not row.departure)
        parked = all(self.layout.sections[place].parking for place in left.values())
        over = not any(job.left for job in now.jobs) and not now.waiting
        if parked and over and Counter(map(self.kind, blocks)) <= remain:
            astray = sum(block.end_track not in (None, left[block.name]) for block in blocks)
            yield None, astray + self.undone(now, [block.name for block in blocks]), 0, None

    def driven(self, now, place, row, index):
        consist, weights = row[index], self.weights
        if any(job.left and not job.blocks.isdisjoint(consist) for job in now.jobs):
            return

        def times(names):
            return [self.layout.type_of(self.case.by_name[name].type) for name in names]

        if self.layout.sections[place].reversing and not now.reversed.issuperset(consist):
            own = times(consist)
            seconds = max(t.change_ends for t in own) + sum(t.walk_through for t in own)
            after = turned(now, {name: FAR[end] for name, end in now.faces if name in consist})
            yield from self.drive(after, "reverse", consist, consist, place, seconds, 0)
        for cut in range(1, len(consist)):
            parted = (*row[:index], consist[:cut], consist[cut:], *row[index + 1 :])
            after, seconds = self.put(now, place, parted), max(t.split for t in times(consist))
            yield from self.drive(
                after, "split", consist[:cut], consist, place, seconds, weights.split
            )
        both = consist + row[index + 1] if index + 1 < len(row) else ()
        kinds = {self.case.by_name[name].type for name in both}
        if both and self.lost.isdisjoint(both) and kinds <= self.fleet[min(kinds)]:
            after = self.put(now, place, (*row[:index], both, *row[index + 2 :]))
            seconds = max(t.couple for t in times(both))
            yield from self.drive(after, "couple", both, both, place, seconds, weights.couple)
        for route in self.routes[place]:
            yield from self.move(now, place, consist, route)

    def move(self, now, place, consist, route):
        leave, target, enter = route[0][-1], route[-1][:-2], route[-1][-1]
        names, rest = outermost(self.row(now, place), leave)
        junctions = [step for step in route if step in self.layout.junctions]
        through = {step[:-2] for step in route[1:-1] if step not in junctions}
        clear = not any(self.row(now, name) for name in through) and target not in through
        clear &= not any(s in junctions and {*b}.isdisjoint(names) for s, b in now.switches)
        if set(names) == set(consist) and facing(now, names, leave) and clear:
            after = self.put(turned(now, dict.fromkeys(names, FAR[enter])), place, rest)
            after = self.put(after, target, entered(self.row(after, target), names, enter))
            seconds = sum(self.layout.sections[name].seconds for name in (place, *through, target))
            seconds += sum(self.layout.junctions[name].seconds for name in junctions)
            uses, price = {place, target, *through, *junctions}, self.weights.shunt_move
            yield from self.drive(after, "move", names, names, place, seconds, price, uses, route)

    def drive(self, now, kind, named, held, place, seconds, price, uses=(), route=()):
        for driver in self.case.roster if now else ():
            job = Job(seconds, kind, frozenset(held), frozenset(uses), driver)
            far = any(d == driver and blocks.isdisjoint(held) for d, _, blocks in now.walking)
            if (
                not far
                and self.allowed(now.time, job)
                and (after := claim(now, held, uses, driver))
            ):
                if kind == "reverse" and not self.layout.sections[place].parking:
                    after = after._replace(reversed=after.reversed.union(held))
                walking = frozenset(each for each in now.walking if each[0] != driver)
                action = Action(
                    now.time, now.time + seconds, kind, named, place, route, driver=driver
                )
                yield after._replace(jobs=after.jobs | {job}, walking=walking), 0, price, action

    def tasks(self, now, place, consist):
        needs = ((n, t) for n in consist if n not in self.lost for t in self.case.by_name[n].tasks)
        for (name, task), facility in product(needs, self.layout.facilities.values()):
            here = place in facility.tracks and task.name in facility.tasks
            job = Job(task.seconds, "task", frozenset([name]), frozenset(), "", facility.name)
            if here and (name, task.name) not in now.done and (after := claim(now, [name], ())):
                after = after._replace(jobs=after.jobs | {job}, done=now.done | {(name, task.name)})
                end = now.time + task.seconds
                yield (
                    after,
                    0,
                    0,
                    Action(now.time, end, "task", (name,), place, (), task.name, facility.name),
                )

    def allowed(self, time, job):
        """For the tick that starts at `time`."""
        facility = self.layout.facilities.get(job.facility)
        hours = next(iter(facility.open), None) if facility else self.case.roster[job.driver]
        closed = (c.place for c in self.case.pins.closed if 60 * c.start <= time < 60 * c.end)
        in_hours = not hours or (time - hours.start) % 86400 < hours.seconds
        return in_hours and {*job.uses, job.facility}.isdisjoint(closed)

    def waits(self, now, place, consist):
        """Each way to stand idle: the blocks that must then depart within their window."""
        waiting = set()
        for block in map(self.case.by_name.get, consist):
            came = block.arrival
            if came and came.platform == place and now.time < came.at + 60 * came.window:
                continue
            due = (r.departure for r in self.case.blocks if self.kind(r) == self.kind(block))
            if not any(
                e and e.platform == place and 0 < e.at - now.time <= 60 * e.window for e in due
            ):
                return []
            if all(name != block.name for name, _, _ in now.waiting):
                waiting.add((block.name, place, now.time))
        return [frozenset(waiting)]

    def tick(self, now):
        """A consist that may not stand idle draws out a job that has just ended."""
        running, options = [job for job in now.jobs if job.left], []
        for place, row in zip(self.places, now.rows, strict=True):
            for consist in () if self.layout.sections[place].parking else row:
                own = [job for job in now.jobs if not job.blocks.isdisjoint(consist)]
                if not any(job.left for job in own):
                    options.append(own + self.waits(now, place, consist))
        for choice in product(*options):
            drawn = {each for each in choice if isinstance(each, Job)}
            jobs = [*running, *drawn]
            load = Counter(job.facility for job in jobs if job.facility)
            room = all(n <= self.layout.facilities[name].at_once for name, n in load.items())
            if room and all(self.allowed(now.time, job) for job in jobs):
                busy, walk = {job.driver: job for job in jobs if job.driver}, self.layout.crew.walk
                walking = {
                    (d, s - TICK, b) for d, s, b in now.walking if s > TICK and d not in busy
                }
                walking |= {(d, walk, job.blocks) for d, job in busy.items() if walk}
                after = now._replace(
                    time=now.time + TICK,
                    jobs=frozenset(job._replace(left=max(0, job.left - TICK)) for job in jobs),
                    walking=frozenset(walking),
                    handled=frozenset(),
                    switches=frozenset(),
                    waiting=now.waiting.union(*(set(choice) - drawn)),
                )
                yield after, 0, 0, drawn
