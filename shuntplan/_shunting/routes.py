"""The routes worth driving between the ends of a layout's places."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count

from shuntplan._shunting.rules.durations import layout_of
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.layout import Route, Section
from shuntplan.model.plan import End

# Loops and slips give exponentially many routes, so only the quickest few pass each point.
_FEWEST_PER_POINT, _MOST_PER_POINT = 2, 40
_WORK = 1_500_000  # routes times points, from all ends together


def list_routes(case: Case) -> tuple[Route, ...]:
    """Leaves out a route if one as quick needs no other place empty, or part of the yard open.

    No route passes a place or a junction twice. The quickest between two ends is always listed.
    """
    finder = _RouteFinder(case)
    return tuple(route for place, end in finder.junction_at for route in finder.routes(place, end))


def can_drive(case: Case, steps: Sequence[str]) -> bool:
    """Whether today's layout still has a route, which may be none of the listed ones."""
    layout = layout_of(case)
    ends = [layout.end_of(step) for step in steps]
    if not all(end or step in layout.junctions for end, step in zip(ends, steps, strict=True)):
        return False
    places = [(layout.sections[end[0]], end[1]) for end in ends if end]
    leaves, enters = places[::2], places[1::2]
    turns = zip(steps, steps[1:], steps[2:], strict=False)
    return (
        all(c in layout.junctions[b].onward(a) for a, b, c in turns if b in layout.junctions)
        and all(_may_leave(*each) for each in leaves)
        and all(_may_enter(*each) for each in enters)
        and all(section.shunting for section, _ in enters[:-1])
    )


def _may_enter(section: Section, end: End) -> bool:
    return section.entry in (None, end)


def _may_leave(section: Section, end: End) -> bool:
    return section.entry != end


class _RouteFinder:
    def __init__(self, case: Case) -> None:
        self._layout = layout = layout_of(case)
        self._bit = {name: 1 << n for n, name in enumerate((*layout.sections, *layout.junctions))}
        closures = [c for c in case.pins.closed if not c.facility]
        closed = {c.place for c in closures} | {part for t in case.passing for part in t.uses}
        shut = {c.place for c in closures if (c.link, c.start, c.end) == ("", ALWAYS, FOREVER)}
        self._shut = sum(self._bit[name] for name in shut)
        # A stuck link obstructs as a part does, so that the way round it is listed too.
        stuck = dict.fromkeys((c.place, c.link) for c in closures if c.link)
        self._stuck = {link: 1 << len(self._bit) + n for n, link in enumerate(stuck)}
        self._stuck |= {link[::-1]: bit for link, bit in self._stuck.items()}
        self._may_obstruct = sum(self._bit[name] for name in {*layout.sections, *closed})
        self._may_obstruct |= sum({*self._stuck.values()})
        links = [(j.name, link) for j in layout.junctions.values() for link in (*j.a, *j.b)]
        self._ends = {link: end for _, link in links if (end := layout.end_of(link))}
        self.junction_at = {self._ends[link]: name for name, link in links if link in self._ends}
        share = _WORK // max(1, len(self._ends) * len(links))
        self._per_point = min(_MOST_PER_POINT, max(_FEWEST_PER_POINT, share))

    def routes(self, source: str, leave: End) -> Iterator[Route]:
        """Quickest first. A point is a step together with the step before it."""
        sections, junctions, bit = self._layout.sections, self._layout.junctions, self._bit
        if self._shut & bit[source] or not _may_leave(sections[source], leave):
            return
        first, tie = f"{source}.{leave}", count()
        queue: list[tuple[int, int, tuple[str, ...], int]]
        queue = [(sections[source].seconds, next(tie), (first,), self._shut | bit[source])]
        needs_at: dict[tuple[str, ...], list[int]] = defaultdict(list)
        while queue:
            seconds, _, steps, passed = heappop(queue)
            needs, known = passed & self._may_obstruct, needs_at[steps[-2:]]
            if len(known) >= self._per_point or any(other & ~needs == 0 for other in known):
                continue
            known.append(needs)
            if steps[-1] in junctions:
                onward = junctions[steps[-1]].onward(steps[-2])
            else:
                place, end = self._ends[steps[-1]]
                if len(steps) > 1:
                    if not _may_enter(sections[place], end):
                        continue
                    yield Route(source, leave, place, end, steps, self._through(steps), seconds)
                    if not sections[place].shunting:
                        continue
                    end = "B" if end == "A" else "A"
                    steps += (f"{place}.{end}",)
                onward = (self.junction_at[place, end],) if (place, end) in self.junction_at else ()
            for link in onward:
                part = junctions[link] if link in junctions else sections[self._ends[link][0]]
                if not passed & bit[part.name]:
                    stuck = self._stuck.get((steps[-1], link), 0)
                    further = ((*steps, link), passed | bit[part.name] | stuck)
                    heappush(queue, (seconds + part.seconds, next(tie), *further))

    def _through(self, steps: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._ends[s][0] for s in steps[1:-1] if s in self._ends))
