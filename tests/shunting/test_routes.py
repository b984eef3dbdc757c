"""The listing of routes, against all that a plain recursion finds."""

from itertools import pairwise
from random import Random

import pytest

from shuntplan._shunting.routes import list_routes
from shuntplan.model.case import Closure, Pins
from tests.support.random_yards import SHAPES, random_depot
from tests.support.yards import make_depot, place, switch, unit, yard_case


def all_routes(layout):
    """Steps -> the places run through, and the seconds."""
    junction_at = {link: j for j in layout.junctions.values() for link in (*j.a, *j.b)}
    found = {}

    def go_on(steps, junction, seen, through, seconds):
        if junction.name in seen:
            return
        seen, seconds = seen | {junction.name}, seconds + junction.seconds
        for link in junction.onward(steps[-1]):
            further = (*steps, junction.name)
            if link in layout.junctions:
                go_on(further, layout.junctions[link], seen, through, seconds)
            elif (name := link[:-2]) not in seen:
                total = seconds + layout.sections[name].seconds
                found[(*further, link)] = (through, total)
                far = f"{name}.{'B' if link[-1] == 'A' else 'A'}"
                if far in junction_at:
                    passed = (seen | {name}, through | {name}, total)
                    go_on((*further, link, far), junction_at[far], *passed)

    for link, junction in junction_at.items():
        if link not in layout.junctions:
            go_on((link,), junction, {link[:-2]}, set(), layout.sections[link[:-2]].seconds)
    return found


@pytest.mark.parametrize("seed", range(25))
def test_every_route_is_listed_or_outdone(seed):
    depot = random_depot(Random(seed), SHAPES[seed % len(SHAPES)])
    listed, expected = list_routes(yard_case([], depot)), all_routes(depot.layout)
    assert listed
    for route in listed:
        assert (set(route.through), route.seconds) == expected[route.steps]
    for steps, (through, seconds) in expected.items():
        rivals = [r for r in listed if (r.steps[0], r.steps[-1]) == (steps[0], steps[-1])]
        assert any(set(r.through) <= through and r.seconds <= seconds for r in rivals)


def loops(count):
    """Pairs of tracks in a row, so that 2 ** count routes lead from P to Z."""
    pairs = [(f"N{n}", f"S{n}") for n in range(count)]
    stops = [("P",), *pairs, ("Z",)]
    junctions = [
        switch(f"J{n}", " ".join(f"{a}.B" for a in near), " ".join(f"{b}.A" for b in far))
        for n, (near, far) in enumerate(pairwise(stops))
    ]
    tracks = [place(name) for stop in stops[1:] for name in stop]
    return make_depot([place("P", line="A"), *tracks], junctions)


def test_a_yard_with_a_billion_routes_gets_a_few_between_any_two_ends():
    routes = list_routes(yard_case([], loops(30)))
    longest = [route for route in routes if (route.source, route.target) == ("P", "Z")]
    assert 2 <= len(longest) <= 40
    assert {route.seconds for route in longest} == {32 * 60}


def test_no_route_uses_what_is_closed_throughout():
    case = yard_case([unit("a", "8:00", "9:00")], loops(2), Pins(closed=(Closure("N0"),)))
    routes = list_routes(case)
    assert not any(step.startswith("N0") for route in routes for step in route.steps)
    assert any((route.source, route.target) == ("P", "Z") for route in routes)
