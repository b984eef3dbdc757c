from itertools import pairwise

from shuntplan.render._yard import positions
from tests.render.replay import random_plan, run_yard


def test_blocks_are_drawn_in_their_order_apart_and_on_the_track():
    shifted = 0
    for seed in range(150):
        case, plan = random_plan(seed)
        found = positions(case, plan)
        shifted += any(len(steps) > 1 for steps in found.values())
        assert all(len(steps) == 1 for stay, steps in found.items() if stay.place == "S1")
        for minute, lines, _ in run_yard(case, plan):
            offsets = {
                (stay.place, stay.block): [offset for time, offset in steps if time <= minute]
                for stay, steps in found.items()
            }
            for place, line in lines.items():
                edges = [0]
                for name in reversed(line):
                    offset = offsets[place, name][-1]
                    edges += [offset, offset + case.by_name[name].size]
                assert all(a <= b for a, b in pairwise([*edges, case.depot.capacity(place)])), seed
    assert shifted > 10
