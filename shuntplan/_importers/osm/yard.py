"""Which strands of a network are the depot, which are places, and where trains come in."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import NamedTuple

from shuntplan._importers.osm.extract import BOX_HINT, Box
from shuntplan._importers.osm.network import Fork, MapNetwork, Strand, StrandEnd, connected, turn
from shuntplan.model.polyline import Polyline
from shuntplan.model.spots import Unreadable

_SHORTEST_TRACK = 25  # metres; anything less only links two junctions
_SHORTEST_CLEAR = 12  # of them, between the fouling points
TO_FOULING_POINT = 100  # a margin that cuts no real switch short
_APART = {"rail": 3.5}  # metres between two tracks' centres, from where trains can pass
_APART_LIGHT = 2.8
_TRAIN = (100, 400)  # the least and the most that is guessed for the longest train
_JOIN = 250  # metres of running line that may lie between two parts of one depot
_PART = 0.1  # of the largest part's length; a smaller one is not worth the running line
_MOST_TRACKS = 150  # of parts that are joined; a layout has a limit
_ELSEWHERE = 3_000  # metres between the middles of two depots


class Gate(NamedTuple):
    """An entrance. Its platform is a strand that leads to the yard, or lies on the line."""

    leg: StrandEnd  # at the yard's end
    line: Polyline  # from there outwards
    length: float


@dataclass(frozen=True)
class MappedYard:
    network: MapNetwork
    gates: list[Gate]  # the one that reaches most track first
    tracks: dict[Strand, Polyline]  # the usable stretch
    links: list[Strand]
    unreached: list[Strand]
    others: list[list[Strand]]  # yards that are not joined to this one
    guessed_gate: bool  # no running line leads to it


def find_yard(network: MapNetwork, margin: float, way: int | None) -> MappedYard:
    """`margin` is the most that a switch takes off a track. Raises Unreadable."""
    return _Finder(network, margin).yard(way)


def usable(network: MapNetwork, strand: Strand, margin: float) -> tuple[float, float]:
    """From and to where along it a train may stand."""
    first, last = (_fouled(network, leg, margin) for leg in strand.legs)
    return first, strand.line.length - last


def clear_metres(network: MapNetwork, strand: Strand) -> float:
    first, last = usable(network, strand, TO_FOULING_POINT)
    return last - first


def _fouled(network: MapNetwork, leg: StrandEnd, most: float) -> float:
    """How far from the fork a train would be in the way of one on the leg beside it."""
    if not (fork := network.fork_at.get(leg)):
        return 0
    side = fork.sides[leg in fork.sides[1]]
    apart = _APART.get(leg.strand.ways[0].tags["railway"], _APART_LIGHT)
    own = leg.line
    beside = [_straight_on(network, other, most) for other in side if other != leg]
    lines = [_joined(legs) for legs in beside]
    clear = (n for n in range(int(most)) if all(abs(own.at(n) - b.at(n)) >= apart for b in lines))
    return next(clear, most)


def _straight_on(network: MapNetwork, leg: StrandEnd, metres: float) -> list[StrandEnd]:
    legs = [leg]
    while (metres := metres - leg.strand.line.length) > 0 and (ahead := network.onward(leg.far)):
        came_by = leg.far
        leg = min(ahead, key=lambda on: (on.strand.in_yard, turn(came_by, on)))
        if leg in legs:
            break
        legs.append(leg)
    return legs


def _joined(legs: Iterable[StrandEnd]) -> Polyline:
    return Polyline([point for leg in legs for point in leg.line.points])


def metres_of(strands: Iterable[Strand]) -> float:
    return sum(strand.line.length for strand in strands)


def _box_of(network: MapNetwork, strands: Iterable[Strand]) -> Box:
    spots = [network.extract.degrees[node] for strand in strands for node in strand.nodes]
    east, north = [spot.real for spot in spots], [spot.imag for spot in spots]
    return Box(min(east) - 1e-4, min(north) - 1e-4, max(east) + 1e-4, max(north) + 1e-4)


def _middle(strands: Collection[Strand]) -> complex:
    return sum(strand.line.at(strand.line.length / 2) for strand in strands) / len(strands)


def is_stabling(strand: Strand) -> bool:
    """Running lines, crossovers and untagged throats are kept clear."""
    service = strand.metres_by("service").most_common(1)[0][0]
    return strand.in_yard and service != "crossover" and bool(service)


class _Finder:
    def __init__(self, network: MapNetwork, margin: float) -> None:
        self._network = network
        self._usable = cache(lambda strand: usable(network, strand, margin))
        self._clear = cache(lambda strand: clear_metres(network, strand))
        self._kept: dict[Strand, None] = {}

    def _room(self, strand: Strand) -> float:
        first, last = self._usable(strand)
        is_track = last - first >= _SHORTEST_TRACK and self._clear(strand) >= _SHORTEST_CLEAR
        return last - first if is_track else 0

    def _stabling(self, strands: Iterable[Strand]) -> float:
        return sum(self._room(strand) for strand in strands if is_stabling(strand))

    def yard(self, way: int | None) -> MappedYard:
        network = self._network
        parts = connected([s for s in network.strands if s.in_yard], network.neighbours)
        parts = sorted((p for p in parts if any(map(is_stabling, p))), key=metres_of, reverse=True)
        main = self._main_part(parts, way)
        self._kept = dict.fromkeys(main)
        if not way:
            self._join([part for part in parts if metres_of(part) >= _PART * metres_of(main)])
        rooms = sorted(self._room(strand) for strand in self._kept if is_stabling(strand))
        shares = ((room, sum(rooms[: n + 1]) / (sum(rooms) or 1)) for n, room in enumerate(rooms))
        usual = next((room for room, share in shares if share >= 0.5), 0)
        train = min(max(round(usual, -1), _TRAIN[0]), _TRAIN[1])
        gates = self._useful(self._gates(train), train)
        if guessed := not gates:
            gates = self._useful(self._open_ends(train), train)[:1]
        if not gates:
            message = f"No entrance leads to a track of {_SHORTEST_TRACK} m or more."
            hint = "Take a larger part of the map, with the line that leads to the depot."
            raise Unreadable("no-entrance", message, hint)
        reached = self._reached(gates, _SHORTEST_TRACK)
        platforms = {gate.leg.strand for gate in gates}
        inner = [strand for strand in self._kept if strand in reached - platforms]
        inner = self._without_stubs(inner, {gate.leg for gate in gates})
        tracks = {s: Polyline(s.line.between(*self._usable(s))) for s in inner if self._room(s)}
        return MappedYard(
            network,
            gates,
            tracks,
            [strand for strand in inner if strand not in tracks],
            [s for s in self._kept if s not in reached | platforms and self._stabling([s])],
            [part for part in parts if part[0] not in self._kept and self._stabling(part)],
            guessed,
        )

    def _main_part(self, parts: list[list[Strand]], way: int | None) -> list[Strand]:
        if not parts:
            message = "The map has railway here, but no way with service=yard, siding or spur."
            raise Unreadable("no-yard", message, "Check the place, or tag the depot's tracks.")
        if way:
            for part in parts:
                if any(own.id == way for strand in part for own in strand.ways):
                    return part
            raise Unreadable("no-yard", f"Way {way} is no track of a yard here.", "Check --way.")
        rivals: list[list[Strand]] = []
        for part in (part for part in parts if 4 * metres_of(part) >= metres_of(parts[0])):
            if all(abs(_middle(part) - _middle(other)) > _ELSEWHERE for other in rivals[:5]):
                rivals.append(part)
        if rivals[1:]:
            each = (
                f"--box {_box_of(self._network, part)} ({metres_of(part) / 1000:.1f} km of track)"
                for part in rivals[:5]
            )
            message = f"The map holds several yards, such as {'; '.join(each)}."
            raise Unreadable("no-box", message, BOX_HINT)
        return parts[0]

    def _exits(self) -> Iterator[StrandEnd]:
        """The legs of running line by which a train can leave what is kept."""
        for leg in (leg for strand in self._kept for leg in strand.legs):
            ahead = self._network.onward(leg)
            if not leg.strand.in_yard:  # on the line, only straight on counts
                ahead = sorted(ahead, key=partial(turn, leg))[:1]
            yield from (on for on in ahead if on.on_line and on.strand not in self._kept)

    def _join(self, parts: list[list[Strand]]) -> None:
        """Keeps the parts that a short drive leads to, and the shortest one from each exit."""
        room = _MOST_TRACKS - sum(bool(self._room(strand)) for strand in self._kept)
        goals: dict[Strand, list[Strand]] = {}
        for part in parts:
            tracks = sum(bool(self._room(strand)) for strand in part)
            if part[0] not in self._kept and tracks <= room:
                goals |= dict.fromkeys(part, part)
                room -= tracks
        while drives := [
            drive
            for strand in self._kept
            for leg in strand.legs
            if strand.in_yard and (drive := self._drive(leg, goals))
        ]:
            for drive in drives:
                self._kept |= dict.fromkeys([*drive, *goals[drive[-1]]])

    def _drive(self, start: StrandEnd, goals: Collection[Strand]) -> list[Strand]:
        """It may turn back once, where the line goes on and so can have a platform."""
        tie, seen = count(), set()
        queue: list[tuple[bool, float, int, StrandEnd, list[Strand]]] = [(False, 0, 0, start, [])]
        while queue:
            turned, metres, _, leg, strands = heappop(queue)
            if strands and strands[-1] in goals:
                return strands
            if metres > _JOIN or leg in seen:
                continue
            seen.add(leg)
            ahead = self._network.onward(leg)
            steps = [(turned, on) for on in ahead]
            if not turned:
                lines = (on for on in ahead if on.on_line)
                steps += [(True, back) for on in lines for back in self._network.onward(on)]
            for turns, on in steps:
                if on.strand not in self._kept and on != leg:
                    further = metres + on.strand.line.length * (on.strand not in goals)
                    heappush(queue, (turns, further, next(tie), on.far, [*strands, on.strand]))
        return []

    def _gates(self, train: float) -> list[Gate]:
        """Two platforms cannot lie on the same rails, so the line between such exits is kept."""
        network = self._network
        leads = {leg: self._on_strand(leg) for leg in self._lead_roads(train)}
        outer_ends = {network.fork_at[leg.far] for leg in leads}
        while True:
            claimed: dict[Fork | None, list[StrandEnd]] = {
                network.fork_at.get(leg): [] for strand in self._kept for leg in strand.legs
            }
            gates, size = {}, len(self._kept)
            for start in dict.fromkeys(self._exits()):
                if network.fork_at[start] in outer_ends:
                    continue
                legs = _straight_on(network, start, train)
                for n, fork in enumerate((network.fork_at[leg] for leg in legs[1:]), 1):
                    if fork in claimed and not fork.crossing and fork not in outer_ends:
                        self._kept |= {leg.strand: None for leg in legs[:n] + claimed[fork]}
                        break
                    claimed.setdefault(fork, legs[:n])
                line = _joined(legs)
                length = min(line.length, train) if network.stops(legs[-1].far.node) else train
                if length >= _SHORTEST_TRACK:
                    gates[start] = Gate(start, Polyline(line.between(0, train)), length)
            if len(self._kept) == size:
                return [*leads.values(), *gates.values()]

    def _lead_roads(self, train: float) -> Iterator[StrandEnd]:
        """Strands that hold a train, with only the line behind them and several tracks ahead."""
        onward = self._network.onward
        for leg in (leg for s in self._kept if self._room(s) >= train for leg in s.legs):
            behind = self._network.fork_at.get(leg.far)
            if behind and all(other.on_line for other in behind.legs if other != leg.far):
                ahead = {on.strand for on in self._ahead(onward(leg), inf)}
                alone = not any(other.strand in self._kept for other in onward(leg.far))
                if alone and sum(bool(self._room(strand)) for strand in ahead) >= 3:
                    yield leg

    def _open_ends(self, train: float) -> list[Gate]:
        """Where the map or the box cuts the yard's track off, or else where it simply ends."""
        network = self._network
        ends = [leg for strand in self._kept for leg in strand.legs]
        ends = [
            leg for leg in ends if not any(on.strand in self._kept for on in network.onward(leg))
        ]
        ends = [leg for leg in ends if not network.stops(leg.node) and network.onward(leg.far)]
        ends = [leg for leg in ends if leg.node in network.clipped or network.onward(leg)] or ends
        gates = (self._on_strand(leg.far) for leg in ends)
        return [gate._replace(length=max(gate.length, train)) for gate in gates]

    def _on_strand(self, leg: StrandEnd) -> Gate:
        first, last = self._usable(leg.strand) if self._room(leg.strand) else (0, inf)
        points = leg.strand.line.between(first, last)
        line = Polyline(points[::-1] if leg.end else points)
        return Gate(leg, line, line.length)

    def _useful(self, gates: list[Gate], train: float) -> list[Gate]:
        """Best first, and without those that reach only a corner which another reaches too."""

        def share(gate: Gate) -> tuple[float, ...]:
            own = self._reached([gate], train / 2) - {gate.leg.strand}
            direct = {leg.strand for leg in self._ahead(self._network.onward(gate.leg), inf)}
            wired = (strand for strand in own if strand.wired and gate.leg.strand.wired)
            return self._stabling(own), self._stabling(wired), self._stabling(direct)

        shares = {gate: share(gate) for gate in gates}
        most = max((own for own, _, _ in shares.values()), default=0)
        useful: list[Gate] = []
        for gate in sorted(gates, key=lambda gate: -sum(shares[gate])):
            new = self._reached([gate], _SHORTEST_TRACK) - self._reached(useful, _SHORTEST_TRACK)
            if 2 * shares[gate][0] >= most > 0 or self._stabling(new - {gate.leg.strand}):
                useful.append(gate)
        return useful

    def _reached(self, gates: list[Gate], shortest: float) -> set[Strand]:
        starts = [on for gate in gates for on in self._network.onward(gate.leg)]
        return {leg.strand for leg in self._ahead(starts, shortest)}

    def _ahead(self, starts: list[StrandEnd], shortest: float) -> set[StrandEnd]:
        """The kept legs that a train can enter, if it turns back only on so much room."""
        entered, queue = set(), list(starts)
        while queue:
            if (leg := queue.pop()) not in entered and leg.strand in self._kept:
                entered.add(leg)
                queue += self._network.onward(leg.far)
                if leg.strand.in_yard and self._room(leg.strand) >= shortest:
                    queue += self._network.onward(leg)
        return entered

    def _without_stubs(self, strands: list[Strand], gates: set[StrandEnd]) -> list[Strand]:
        """Drops what is no yard track and leads to none."""

        def goes_on(leg: StrandEnd) -> bool:
            return any(on in gates or on.strand in kept for on in self._network.onward(leg))

        kept = set(strands)
        while stubs := {
            s for s in kept if not (s.in_yard and self._room(s)) and not all(map(goes_on, s.legs))
        }:
            kept -= stubs
        return [strand for strand in strands if strand in kept]
