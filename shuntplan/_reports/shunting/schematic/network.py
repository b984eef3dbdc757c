"""A layout as rails that all run from left to right, with bends where that cannot be."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from shuntplan.model.layout import Layout, Section
from shuntplan.model.plan import End


class Joint(NamedTuple):
    """Where rails end: a junction, a buffer stop, the line, or the tip of a half circle."""

    kind: Literal["junction", "buffer", "line", "bend"]
    name: str
    crossing: bool = False


@dataclass(frozen=True, eq=False)
class Rail:
    left: Joint
    right: Joint
    section: Section | None = None


class Port(NamedTuple):
    joint: Joint
    on_b: bool  # of the joint's two sides


class Connection(NamedTuple):
    """A place from end A to end B, or a link between two junctions."""

    start: Port
    end: Port
    section: Section | None = None

    @property
    def ports(self) -> tuple[Port, Port]:
        return self.start, self.end


@dataclass(frozen=True)
class Network:
    # The rails of each connection from its start, and whether each is passed rightwards.
    courses: dict[Connection, list[tuple[Rail, bool]]]

    @cached_property
    def rails(self) -> list[Rail]:
        return [rail for course in self.courses.values() for rail, _ in course]

    @cached_property
    def numbers(self) -> dict[Rail, int]:
        return {rail: index for index, rail in enumerate(self.rails)}

    @cached_property
    def sides(self) -> dict[Joint, tuple[list[Rail], list[Rail]]]:
        """The rails on the left of each joint, and those on its right."""
        sides: dict[Joint, tuple[list[Rail], list[Rail]]] = defaultdict(lambda: ([], []))
        for rail in self.rails:
            sides[rail.left][1].append(rail)
            sides[rail.right][0].append(rail)
        return dict(sides)

    @cached_property
    def rail_at(self) -> dict[tuple[str, str], Rail]:
        """By a junction and one of its links."""
        found = {}
        for (start, end, section), course in self.courses.items():
            links = (f"{section.name}.A", f"{section.name}.B") if section else None
            found[start.joint.name, links[0] if links else end.joint.name] = course[0][0]
            found[end.joint.name, links[1] if links else start.joint.name] = course[-1][0]
        return found


def network_of(layout: Layout) -> Network:
    connections = list(_connections(layout))
    mirrored = _mirrored(_without_faults(connections, _turning), connections)

    def leaves_rightwards(port: Port) -> bool:
        return port.on_b != mirrored[port.joint]

    def circling(some: Sequence[Connection]) -> list[Connection]:
        arcs = {c: c.ports if leaves_rightwards(c.start) else (c.end, c.start) for c in some}
        return _closing_circles({c: (left.joint, right.joint) for c, (left, right) in arcs.items()})

    straight = [c for c in connections if leaves_rightwards(c.start) != leaves_rightwards(c.end)]
    bends = dict.fromkeys(connections, 1) | dict.fromkeys(straight, 2)
    bends |= dict.fromkeys(_without_faults(straight, circling), 0)
    return Network(
        {
            connection: list(_course(connection, leaves_rightwards(connection.start), count, index))
            for index, (connection, count) in enumerate(bends.items())
        }
    )


def _course(
    connection: Connection, rightwards: bool, bends: int, index: int
) -> Iterator[tuple[Rail, bool]]:
    tips = [Joint("bend", f"{index}.{number}") for number in range(bends)]
    joints = [connection.start.joint, *tips, connection.end.joint]
    for number in range(bends + 1):
        left, right = joints[number : number + 2][:: 1 if rightwards else -1]
        yield Rail(left, right, connection.section if number == bends // 2 else None), rightwards
        rightwards = not rightwards


def _connections(layout: Layout) -> Iterator[Connection]:
    ports = {
        (name, link): Port(Joint("junction", name, junction.crossing), on_b)
        for name, junction in layout.junctions.items()
        for on_b, links in ((False, junction.a), (True, junction.b))
        for link in links
    }
    by_end = {link: port for (_, link), port in ports.items() if layout.end_of(link)}

    def port_of(section: Section, end: End) -> Port:
        link = f"{section.name}.{end}"
        return by_end.get(
            link, Port(Joint("line" if section.line == end else "buffer", link), True)
        )

    for section in layout.sections.values():
        yield Connection(port_of(section, "A"), port_of(section, "B"), section)
    for (name, link), port in ports.items():
        if name < link and link in layout.junctions:
            yield Connection(port, ports[link, name])


def _without_faults(
    connections: Sequence[Connection], faults: Callable[[Sequence[Connection]], list[Connection]]
) -> list[Connection]:
    """Leaves out few: one link in a throat may do where a first walk blames a dozen tracks."""
    kept = list(connections)
    while found := faults(kept):
        candidates = found if len(found) == 1 else [*found, *kept]
        kept.remove(min(candidates, key=lambda out: len(faults([c for c in kept if c is not out]))))
    return kept


def _mirrored(kept: Sequence[Connection], everything: Sequence[Connection]) -> dict[Joint, bool]:
    """Whether each joint has side B on its left. The first place has end A there."""
    neighbours: dict[Joint, list[tuple[Joint, bool]]] = defaultdict(list)
    for start, end, _ in kept:
        neighbours[start.joint].append((end.joint, start.on_b == end.on_b))
        neighbours[end.joint].append((start.joint, start.on_b == end.on_b))
    mirrored: dict[Joint, bool] = {}
    for port in (port for connection in everything for port in connection.ports):
        queue = [] if port.joint in mirrored else [port.joint]
        mirrored.setdefault(port.joint, not port.on_b)
        for joint in queue:
            for other, like_sides in neighbours[joint]:
                if other not in mirrored:
                    mirrored[other] = mirrored[joint] != like_sides
                    queue.append(other)
    return mirrored


def _turning(connections: Sequence[Connection]) -> list[Connection]:
    """Those that would leave both their joints in the same direction, as in a triangle."""
    mirrored = _mirrored(connections, connections)
    return [
        c
        for c in connections
        if (mirrored[c.start.joint] != mirrored[c.end.joint]) != (c.start.on_b == c.end.on_b)
    ]


def _closing_circles(arcs: dict[Connection, tuple[Joint, Joint]]) -> list[Connection]:
    """The arcs by which a depth-first walk comes back to a joint that it has not left yet."""
    onward: dict[Joint, list[Connection]] = defaultdict(list)
    for connection, (left, _) in arcs.items():
        onward[left].append(connection)
    found, on_path = [], {}
    for root in list(onward):
        path = [] if root in on_path else [root]
        while path:
            on_path[path[-1]] = True
            if not onward[path[-1]]:
                on_path[path.pop()] = False
                continue
            connection = onward[path[-1]].pop()
            if (joint := arcs[connection][1]) not in on_path:
                path.append(joint)
            elif on_path[joint]:
                found.append(connection)
    return found
