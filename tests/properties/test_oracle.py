"""The oracle is itself held against the thesis' figures."""

from itertools import product

import pytest

from tests.support import oracle
from tests.support.builders import (
    EXPECTED,
    block,
    make_case,
    thesis_case,
    track,
)

TABLE_5_1 = [
    block("1", "16:42", "31:08"),
    block("2", "17:02", "31:28"),
    block("3", "19:22", "29:48"),
    block("4", "31:18", "33:28"),
]


def example(ends):
    return make_case(TABLE_5_1, [track("S1", ends=ends)], automatic=False)


def names(assignments):
    return sorted("".join(sorted(name for name, _ in stays)) for stays in assignments)


def test_a_dead_end_has_the_nine_assignments_of_table_5_2():
    found = oracle.assignments(example(ends=1))["S1",]
    assert names(found) == ["1", "13", "134", "14", "2", "23", "3", "34", "4"]


def paths_by_the_thesis():
    """The paths through the network of Figure 6.1, by the criteria printed beside it."""

    def extends(present, new, enter, leave):
        if sum(old.size for old, _ in present) + new.size > 8:
            return False
        if enter == leave:
            return all(new.end <= old.end for old, end in present if end == leave)
        return all(end == leave and old.end <= new.end for old, end in present)

    for nodes in product(["NN", "NS", "SN", "SS", None], repeat=len(TABLE_5_1)):
        parked = [(each, node) for each, node in zip(TABLE_5_1, nodes, strict=True) if node]
        if all(
            extends([(old, n[1]) for old, n in parked[:i] if old.end > new.start], new, *node)
            for i, (new, node) in enumerate(parked)
        ):
            yield nodes


def test_what_the_149_assignments_of_a_free_track_count():
    """Not sets of blocks, but paths: each choice of ends counts, and so does the empty path.

    That makes 145. The other four match the column per block that the thesis also adds to its
    counts for dead ends.
    """
    case = example(ends=2)
    with_ends = list(oracle.valid_plans(case, all_ends=True))
    assert len(oracle.assignments(case)["S1",]) == 13
    assert sum(bool(plan.stays) for plan in with_ends) == 144
    assert len(list(paths_by_the_thesis())) == len(with_ends) == 149 - len(TABLE_5_1)


@pytest.mark.parametrize(
    "name", [n for n, row in EXPECTED.items() if int(row["assignments"]) < 400]
)
def test_assignments_of_the_small_thesis_cases(name):
    found = oracle.assignments(thesis_case(name))
    assert sum(map(len, found.values())) == int(EXPECTED[name]["assignments"])


@pytest.mark.parametrize("name", ["BA/weekday", "FM/weekday-17", "KL/weekday", "SH/weekday"])
def test_optimum_and_equal_plans_of_the_smallest(name):
    case = thesis_case(name)
    assert oracle.optimum(case)[-1] == int(EXPECTED[name]["objective"])
    assert oracle.equal_plans(case) == int(EXPECTED[name]["equal_plans"])
