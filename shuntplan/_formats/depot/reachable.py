"""Which places a train can get to from a platform, whatever else stands in the yard."""

from collections.abc import Collection

from shuntplan.model.layout import Layout


def reached_from(layout: Layout, platform: str, turning: Collection[str]) -> set[str]:
    """Trains may change direction on the places in `turning`. Linear in the size of the layout."""
    junction_at = layout.junction_at
    places, seen = {platform}, set()
    leaving = [f"{platform}.A", f"{platform}.B"]
    steps = [(end, junction_at[end]) for end in leaving if end in junction_at]
    while steps:
        if (step := steps.pop()) in seen:
            continue
        seen.add(step)
        came_by, here = step
        if entry := layout.end_of(here):
            place, end = entry
            places.add(place)
            leaving = [f"{place}.{way}" for way in "AB" if way != end or place in turning]
            steps += [(way, junction_at[way]) for way in leaving if way in junction_at]
        else:
            steps += [(here, link) for link in layout.junctions[here].onward(came_by)]
    return places
