"""Which places a train can get to, whatever else stands in the yard."""

from collections.abc import Collection
from typing import Literal

from shuntplan.model.layout import Layout

Heading = Literal["any", "forwards", "backwards"]  # how one-way places may be passed


def reached_from(
    layout: Layout, start: str, heading: Heading = "any", turning: Collection[str] | None = None
) -> set[str]:
    """Trains change direction on the places in `turning`, or on all. Linear in the layout's size.

    Going backwards gives the places from which a train can get to `start`.
    """

    def admits(place: str, end: str, entering: bool) -> bool:
        entry = layout.sections[place].entry
        with_the_road = (end == entry) == entering
        return heading == "any" or entry is None or with_the_road == (heading == "forwards")

    def exits(place: str, ends: Collection[str]) -> list[tuple[str, str]]:
        links = (f"{place}.{end}" for end in ends if admits(place, end, entering=False))
        return [(link, layout.junction_at[link]) for link in links if link in layout.junction_at]

    places, seen, steps = {start}, set(), exits(start, "AB")
    while steps:
        if (step := steps.pop()) in seen:
            continue
        seen.add(step)
        came_by, here = step
        if not (entered := layout.end_of(here)):
            steps += [(here, link) for link in layout.junctions[here].onward(came_by)]
        elif admits(*entered, entering=True):
            place, end = entered
            places.add(place)
            turns = turning is None or place in turning
            steps += exits(place, [way for way in "AB" if way != end or turns])
    return places
