"""The states of the exhaustive shunting search, and the steps between them."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from shuntplan.model.plan import Action

TICK = 30
FAR = {"A": "B", "B": "A", "AB": "AB"}


class Job(NamedTuple):
    left: int  # seconds; at 0 it is over, but can still be drawn out
    kind: str
    blocks: frozenset
    uses: frozenset  # places and junctions
    driver: str = ""
    facility: str = ""


class Moment(NamedTuple):
    time: int
    rows: tuple  # for each place, its consists from end A
    faces: frozenset  # of (block, end)
    jobs: frozenset = frozenset()
    walking: frozenset = frozenset()  # of (driver, seconds left, the blocks of the last job)
    done: frozenset = frozenset()  # of (block, task)
    handled: frozenset = frozenset()  # the trains of this second that have come or gone
    switches: frozenset = frozenset()  # of (junction, the blocks of such a train that holds it)
    reversed: frozenset = frozenset()  # the blocks that have just been, where parking is forbidden
    kept: frozenset = frozenset()  # of (block, the room that neighbours keep towards A, and B)
    waiting: frozenset = frozenset()  # of (block, platform, since when), for a departure's window


def ways(layout, link, steps=()):
    """Every route from an end that passes no junction twice, with its last place and end."""
    for junction in layout.junctions.values():
        if link in junction.a + junction.b and link not in layout.junctions:
            yield from _onward(layout, junction, (*steps, link))


def _onward(layout, junction, steps):
    for link in junction.onward(steps[-1]) if junction.name not in steps else ():
        if link in layout.junctions:
            yield from _onward(layout, layout.junctions[link], (*steps, junction.name))
        else:
            yield (*steps, junction.name, link)
            yield from ways(layout, link[:-1] + FAR[link[-1]], (*steps, junction.name, link))


def entered(row, front_first, end):
    return (front_first[::-1], *row) if end == "A" else (*row, front_first)


def room_kept(kept, sizes, row):
    """For the blocks of a row, from end A: the longest chain of neighbours towards each end."""
    towards = {name: [a, b] for name, a, b in kept} | {
        n: [0, 0] for n in row if all(n != k[0] for k in kept)
    }
    for side, order in enumerate((row, row[::-1])):
        for outer, inner in pairwise(order):
            towards[inner][side] = max(towards[inner][side], towards[outer][side] + sizes[outer])
    return frozenset((name, *sides) for name, sides in towards.items())


def outermost(row, end):
    """The consist at an end, front first, and the others."""
    if not row:
        return (), row
    return (row[0], row[1:]) if end == "A" else (row[-1][::-1], row[:-1])


def facing(now, names, end):
    return any(name in names and end in ends for name, ends in now.faces)


def turned(now, faces):
    return now._replace(faces=frozenset(f for f in (dict(now.faces) | faces).items() if f[1]))


def claim(now, blocks, uses, driver=None):
    """Ends for good the jobs that hold any of these. None if one of them is not over."""
    rivals = {
        job
        for job in now.jobs
        if job.driver == driver or not (job.blocks.isdisjoint(blocks) and job.uses.isdisjoint(uses))
    }
    if any(job.left for job in rivals):
        return None
    return now._replace(jobs=now.jobs - rivals, reversed=now.reversed.difference(blocks))


def actions_of(trail):
    marks, actions = [], []
    while trail:
        trail, mark = trail
        marks.append(mark)
    for mark in reversed(marks):
        if isinstance(mark, Action):
            actions.append(mark)
            continue
        for job in mark or ():
            at = max(
                n for n, a in enumerate(actions) if a.kind == job.kind and job.blocks & {*a.blocks}
            )
            actions[at] = replace(actions[at], end=actions[at].end + TICK)
    return tuple(actions)
