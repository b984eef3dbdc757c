"""Whether a route, as written, can be driven in one direction."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from shuntplan.check._shunting.yard import OPPOSITE
from shuntplan.model.layout import Layout
from shuntplan.model.plan import End


@dataclass(frozen=True)
class Way:
    source: str
    leave: End
    target: str
    enter: End
    through: tuple[str, ...]
    uses: tuple[str, ...]  # every place and junction, both end places included
    seconds: int
    fault: str | None  # why it cannot be driven


def trace(layout: Layout, steps: Sequence[str]) -> Way | None:
    """None unless it runs from the end of a place to the end of a place."""
    first, last = (layout.end_of(steps[n]) for n in (0, -1)) if len(steps) > 1 else (None, None)
    if not first or not last:
        return None
    ends = [layout.end_of(step) for step in steps]
    junctions = [step for step in steps if step in layout.junctions]
    through = [end[0] for end, after in pairwise(ends[1:]) if end and after]
    places = [first[0], *through, last[0]]
    seconds = sum(layout.sections[place].seconds for place in places)
    seconds += sum(layout.junctions[name].seconds for name in junctions)
    uses = tuple(dict.fromkeys([*places, *junctions]))
    return Way(*first, *last, tuple(through), uses, seconds, _fault(layout, steps))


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
