from itertools import pairwise

from shuntplan._reports.parking.positions import positions
from tests.reports.replay import random_plan, run_yard
from tests.support.builders import block, make_case, make_plan, track


def test_blocks_are_drawn_in_their_order_apart_and_on_the_track():
    for seed in range(150):
        case, plan = random_plan(seed)
        found = positions(case, plan)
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


def test_a_block_shifts_only_where_no_fixed_spot_would_do():
    blocks = [block("a", 1, 4), block("b", 2, 8), block("c", 5, 9)]

    def offsets(*rows):
        found = positions(make_case(blocks, [track("S1", 8, ends=2)]), make_plan(*rows))
        return {stay.block: steps for stay, steps in found.items()}

    behind = offsets("a S1 0:01 0:04 A A", "b S1 0:02 0:08 B B", "c S1 0:05 0:09 A A")
    assert behind == {"a": [(1, 4)], "b": [(2, 0)], "c": [(5, 4)]}
    to_b = offsets("a S1 0:01 0:04 A B", "b S1 0:02 0:08 A B", "c S1 0:05 0:09 A B")
    assert to_b == {"a": [(1, 0)], "b": [(2, 4), (5, 0)], "c": [(5, 4)]}
    to_a = offsets("a S1 0:01 0:04 B A", "b S1 0:02 0:08 B A", "c S1 0:05 0:09 B A")
    assert to_a == {"a": [(1, 4)], "b": [(2, 0), (5, 4)], "c": [(5, 0)]}
