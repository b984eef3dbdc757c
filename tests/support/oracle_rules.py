"""The rules as plain conditions on one route or on pairs of stays. Slow, and meant to be obvious.

It shares nothing with the planner or with the checker, which replays a plan minute by minute.
"""

from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Stay
from shuntplan.model.timetable import rematch
from tests.support.oracle_cost import in_the_way, train_of


def matchings(case):
    """Every allowed value of `Plan.departures`."""
    pinned = case.pins.departures
    free = [
        block
        for block in case.blocks
        if case.settings.matching == "free" and not block.locked
        if block.name not in (*pinned, *case.pins.immobile)
    ]
    groups = {}
    for block in free:
        groups.setdefault((block.type, block.size), []).append(block.name)
    takers = [name for group in groups.values() for name in group]
    for orders in product(*map(permutations, groups.values())):
        taken = dict(zip(takers, sum(orders, ()), strict=True)) | pinned
        if all(_may_take(case, name, owner) for name, owner in taken.items()):
            yield {name: owner for name, owner in taken.items() if name != owner}


def _may_take(case, name, owner):
    block, end = case.by_name[name], case.by_name[owner].end
    if case.pins.freeze_until is not None and name in case.accepted.names:
        accepted = case.accepted.departures().get(name, name)
        if owner != accepted and _frozen(case, min(end, case.by_name[accepted].end)):
            return False
    return block.start <= end


def _frozen(case, minute):
    return case.pins.freeze_until is not None and minute < case.pins.freeze_until


class Rules:
    """The rules of a case under one matching."""

    def __init__(self, case, departures):
        self.case = case
        self.tracks, self.platforms = case.depot.tracks, case.depot.platforms
        self.blocks = {block.name: block for block in rematch(case.blocks, departures)}
        self.row = {name: row for row, name in enumerate(self.blocks)}
        self.calls = [
            (block, arrives, event)
            for block in self.blocks.values()
            for arrives, event in ((True, block.arrival), (False, block.departure))
            if event
        ]
        self.pinned = {(move.block, move.time): move.to for move in case.pins.moves}
        self.accepted = case.accepted.routes() if case.accepted else {}
        self._holds = {}

    def may_be_unparked(self, name):
        pins = self.case.pins
        named = {*pins.park, *pins.actual, *pins.stay_on_platform, *(m.block for m in pins.moves)}
        block = self.blocks[name]
        cannot_go = not block.departure and (not block.arrival or name in pins.immobile)
        return name not in named and not cannot_go and not self._frozen_route(name)

    def held(self, routes, unparked):
        """Each place's stays, with whether a move begins and whether one ends each of them."""
        held = {}
        left = [Stay(n, self.blocks[n].start_track, ALWAYS, FOREVER) for n in unparked]
        for route in (*routes.values(), *([stay] for stay in left if stay.place)):
            for index, stay in enumerate(route):
                held.setdefault(stay.place, []).append((stay, index > 0, stay is not route[-1]))
        return held

    def routes(self, name):
        """Every route that the block could take in an empty yard, without ends."""
        block = self.blocks[name]
        if self._frozen_route(name) == []:
            return
        for times in self.schedules(block):
            spans = list(pairwise(times))
            choices = [
                [Stay(name, place, *span) for place in self.places(block, times, index)]
                for index, span in enumerate(spans)
            ]
            for route in product(*choices):
                if all(self.joined(a.place, b.place) for a, b in pairwise(route)):
                    yield route

    def schedules(self, block):
        """Every list of the first stay's start, the moves' times and the last stay's end."""
        case, name = self.case, block.name
        fixed = {time for mover, time in self.pinned if mover == name}
        fixed |= set(self._frozen_targets(name))
        optional = []
        if case.settings.automatic and name not in (
            *case.pins.stay_on_platform,
            *case.pins.immobile,
        ):
            optional = [t for t in self.free_minutes() if block.start < t < block.end]
        optional = [time for time in optional if time not in fixed]
        for start, end in self._waits(block):
            for count in range(len(optional) + 1):
                for chosen in combinations(optional, count):
                    moves = sorted([*fixed, *chosen])
                    inside = start < moves[0] and moves[-1] < end if moves else start <= end
                    if inside and self._spaced([(name, time) for time in moves]):
                        yield [start, *moves, end]

    def free_minutes(self):
        """The minutes at which the timetable leaves time for an automatic move.

        Before the first event, there is room for one move per block that stands in the yard.
        After the last, a move cannot help.
        """
        times, gap = [event.time for _, _, event in self.calls], self.case.move_gap
        known = [*times, *(time for _, time in self.pinned)]
        if not known:
            return []
        standing = sum(block.arrival is None for block in self.blocks.values())
        return [
            minute
            for minute in range(min(known) - gap * standing, max(known))
            if all(abs(minute - time) >= gap for time in times) and not _frozen(self.case, minute)
        ]

    def places(self, block, times, index):
        """Where the block's stay from `times[index]` could be, were it alone."""
        case, name, pins = self.case, block.name, self.case.pins
        start, end = times[index : index + 2]
        first, last = index == 0, index == len(times) - 2
        frozen = self._frozen_route(name)
        if first:
            named = [
                pins.park.get(name),
                pins.actual.get(name),
                frozen and frozen[0].place,
                block.start_track,
            ]
            named.append(block.arrival.platform if name in pins.stay_on_platform else None)
        else:
            named = [self.pinned.get((name, start)), self._frozen_targets(name).get(start)]
        named = [place for place in named if place]
        events = [block.arrival] * first + [block.departure] * last
        for place in (*self.tracks, *self.platforms):
            if place in self.tracks:
                track = self.tracks[place]
                fits = track.types is None or block.type in track.types
                reached = track.platforms
            else:
                night = case.night_around(start)
                waits = (first and start != block.start) or (last and end != block.end)
                fits = night and end <= night[1] and not waits
                fits = fits and (case.settings.automatic or named)
                reached = (place,)
            if (
                fits
                and block.size <= case.depot.capacity(place)
                and all(place == other for other in named)
                and all(event.platform in reached for event in events if event)
                and not any(
                    c.place == place and c.start <= end and start <= c.end for c in pins.closed
                )
            ):
                yield place

    def joined(self, one, other):
        if one in self.tracks and other in self.tracks:
            return one != other
        track, platform = (one, other) if one in self.tracks else (other, one)
        return track in self.tracks and platform in self.tracks[track].platforms

    def fit_together(self, routes, unparked):
        """Whether routes that are each valid alone can all be in one plan, given the best ends."""
        moves = [(name, stay.start) for name, route in routes.items() for stay in route[1:]]
        return (
            self._spaced(moves)
            and all(self.holds(place, held) for place, held in self.held(routes, unparked).items())
            and self._platforms_work(routes)
        )

    def holds(self, place, held):
        key = place, frozenset(held)
        if key not in self._holds:
            size = {stay: self.blocks[stay.block].size for stay, _, _ in held}
            self._holds[key] = next(self.ends(place, held), None) is not None and all(
                sum(size[other] for other in size if other.start <= stay.start <= other.end)
                <= self.case.depot.capacity(place)
                for stay in size
            )
        return self._holds[key]

    def ends(self, place, held):
        """Every way to give the stays ends so that none is in another's way."""
        track = self.tracks.get(place)
        two = track is not None and track.ends == 2
        pairs = ["AA"] if not two else ["AB"] if track.through else ["AA", "AB", "BA", "BB"]
        order = sorted(
            held, key=lambda x: (x[0].start, x[1], -x[0].end * x[1], self.row[x[0].block])
        )

        def one_end_a_train(stays):
            used = set()
            for stay, (_, moved_in, moved_out) in zip(stays, order, strict=False):
                if stay.enter and not moved_in:
                    used.add((train_of(self.blocks[stay.block], True), stay.enter))
                if stay.leave and not moved_out:
                    used.add((train_of(self.blocks[stay.block], False), stay.leave))
            return len(dict(used)) == len(used)

        def extend(done, rest):
            if not rest:
                yield done
                return
            stay = rest[0][0]
            labels = dict.fromkeys(
                (None if stay.start == ALWAYS else a, None if stay.end == FOREVER else b)
                for a, b in pairs
            )
            for enter, leave in labels:
                new = replace(stay, enter=enter, leave=leave) if two else stay
                if not any(in_the_way(old, new) for old in done) and one_end_a_train([*done, new]):
                    yield from extend([*done, new], rest[1:])

        return extend([], order)

    def _spaced(self, moves):
        def exempt(move):
            return move in self.pinned or _frozen(self.case, move[1])

        return all(
            abs(a[1] - b[1]) >= self.case.move_gap or (exempt(a) and exempt(b))
            for a, b in combinations(moves, 2)
        )

    def _platforms_work(self, routes):
        nights = [s for route in routes.values() for s in route if s.place in self.platforms]
        for night in nights:
            busy = {other.place for other in nights if other.start <= night.start <= other.end}
            if len(busy) == len(self.platforms):
                return False
        waits = []
        for block, arrives, event in self.calls:
            if block.name not in routes:
                continue
            own = routes[block.name][0 if arrives else -1]
            here = [night for night in nights if night.place == event.platform]
            start, end = (event.time, own.start) if arrives else (own.end, event.time)
            if own.place != event.platform and any(n.start < end and start < n.end for n in here):
                return False
            if start < end:
                waits.append((event.platform, train_of(block, arrives), start, end))
        return not any(
            a[0] == b[0] and a[1] != b[1] and a[2] <= b[3] and b[2] <= a[3]
            for a, b in combinations(waits, 2)
        )

    def _waits(self, block):
        """Every first start and last end that the windows and the other trains allow."""
        pin = self.case.pins.waits.get(block.name)
        choices = []
        for arrives, event, time in (
            (True, block.arrival, block.start),
            (False, block.departure, block.end),
        ):
            window, step = event.window if event else 0, 1 if arrives else -1
            lengths = range(window + 1) if self.case.settings.waiting == "free" else [0]
            if pin:
                length = pin.after_arrival if arrives else pin.before_departure
                lengths = [length] if length <= window else []
            choices.append(
                [
                    time + step * length
                    for length in lengths
                    if not length
                    or not any(
                        other.platform == event.platform
                        and 0 <= (other.time - time) * step <= length
                        and train_of(owner, direction) != train_of(block, arrives)
                        for owner, direction, other in self.calls
                    )
                ]
            )
        return product(*choices)

    def _frozen_route(self, name):
        """The accepted stays of a frozen block: empty if it was unparked, None if not frozen."""
        return self.accepted.get(name) if _frozen(self.case, self.blocks[name].start) else None

    def _frozen_targets(self, name):
        stays = (self._frozen_route(name) or [])[1:]
        return {stay.start: stay.place for stay in stays if _frozen(self.case, stay.start)}
