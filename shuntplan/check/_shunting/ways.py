"""Whether a route, as written, can be driven in one direction, and what it holds when."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from shuntplan.model.clock import Second
from shuntplan.model.layout import Layout
from shuntplan.model.plan import Action, End

OPPOSITE: dict[End, End] = {"A": "B", "B": "A"}


@dataclass(frozen=True)
class Occupation:
    """Of a place or a junction, up to, not including, `end`."""

    part: str
    start: Second
    end: Second
    links: tuple[str, ...] = ()  # of a junction: those by which the move passes it


@dataclass(frozen=True)
class Way:
    source: str
    leave: End
    target: str
    enter: End
    parts: tuple[Occupation, ...]  # in order, in seconds after the start
    fault: str | None  # why it cannot be driven

    @property
    def seconds(self) -> int:
        return self.parts[-1].end

    def holds(self, move: Action, headway: int | None) -> tuple[Occupation, ...]:
        if headway is None:
            return tuple(Occupation(p.part, move.start, move.end, p.links) for p in self.parts)
        at, (*passed, last) = move.start, self.parts
        behind = (Occupation(p.part, at + p.start, at + p.end + headway, p.links) for p in passed)
        return *behind, Occupation(last.part, min(at + last.start, max(at, move.end)), move.end)


def trace(layout: Layout, steps: Sequence[str]) -> Way | None:
    """None unless it runs from the end of a place to the end of a place."""
    first, last = (layout.end_of(steps[n]) for n in (0, -1)) if len(steps) > 1 else (None, None)
    if not first or not last:
        return None
    parts = [Occupation(first[0], 0, layout.sections[first[0]].seconds)]
    for n, step in enumerate(steps[1:], 1):
        now, end = parts[-1].end, layout.end_of(step)
        if junction := layout.junctions.get(step):
            links = steps[n - 1], steps[n + 1]
            parts.append(Occupation(step, now, now + junction.seconds, links))
        elif end and (end[0] != parts[-1].part or len(parts) == 1):
            parts.append(Occupation(end[0], now, now + layout.sections[end[0]].seconds))
    return Way(*first, *last, tuple(parts), _fault(layout, steps))


def against_direction(layout: Layout, steps: Sequence[str]) -> str | None:
    """The first one-way place that a route enters or leaves by the wrong end."""
    ends = filter(None, map(layout.end_of, steps))
    for n, (place, end) in enumerate(ends):
        entry, entering = layout.sections[place].entry, n % 2 == 1
        if entry and (end == entry) != entering:
            verb = "enters" if entering else "leaves"
            return f"{verb} {place} by end {end}, but that runs from {entry} to {OPPOSITE[entry]}"
    return None


def _fault(layout: Layout, steps: Sequence[str]) -> str | None:
    for step in steps:
        if step not in layout.junctions and not layout.end_of(step):
            return f"{step} is no junction or end of a place"
    leaving = True  # the last step was an end by which the train left a place
    for n, (here, ahead) in enumerate(pairwise(steps)):
        if junction := layout.junctions.get(here):
            if not (onward := junction.onward(steps[n - 1])):
                return f"{here} has no link to {steps[n - 1]}"
            if ahead not in onward:
                return f"from {steps[n - 1]}, {here} leads to {' or '.join(onward)}, not {ahead}"
            leaving = False
        elif leaving:
            if ahead not in layout.junctions:
                return f"no junction lies between {here} and {ahead}"
        else:
            place, end = layout.end_of(here) or ("", "A")
            if ahead != f"{place}.{OPPOSITE[end]}":
                return f"a train that enters by {here} can only stop, or go on by the other end"
            leaving = True
    return f"it ends on leaving {steps[-1]}, not on entering a place" if leaving else None
