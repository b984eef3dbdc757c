"""Layouts of every awkward kind, built without the reader so that nothing need be reachable."""

import random
from decimal import Decimal

from shuntplan.model.depot import Depot
from shuntplan.model.layout import Junction, Layout, Section


def yard(text):
    """Each line is `name: side A / side B`, or `x` for a crossing. Names from P are platforms."""
    junctions = {}
    for line in text.strip().splitlines():
        name, sides = line.strip().split(": ")
        a, b = (tuple(side.split()) for side in sides.replace(" x ", " / ").split(" / "))
        junctions[name] = Junction(name, a, b, 30, crossing=" x " in sides)
    links = {link for junction in junctions.values() for link in junction.a + junction.b}
    names = {link[:-2] for link in links - set(junctions)}
    sections = {}
    for name in sorted(names, key=lambda name: (name[0] != "P", len(name), name)):
        line = ("B" if f"{name}.A" in links else "A") if name[0] == "P" else None
        sections[name] = Section(name, Decimal(250), 60, parking=not line, line=line)
    return Depot("Yard", {}, {}, "metres", Layout(sections, junctions))


def ladder(tracks, through=False):
    lines = []
    for prefix, end, first in [("W", "A", "P.B"), ("E", "B", "head.A")][: 1 + through]:
        for n in range(1, tracks):
            onward = f"{prefix}{n + 1}" if n + 1 < tracks else f"{tracks}.{end}"
            lines.append(
                f"{prefix}{n}: {f'{prefix}{n - 1}' if n > 1 else first} / {n}.{end} {onward}"
            )
    return "\n".join(lines)


def tangle(seed, junctions=8):
    """Junctions joined at random, by any sides."""
    chance = random.Random(seed)
    sides = {f"J{n}": ([], []) for n in range(junctions)}
    names, linked = list(sides), set()
    pairs = [(names[n], chance.choice(names[:n])) for n in range(1, junctions)]
    pairs += [(chance.choice(names), chance.choice(names)) for _ in range(junctions // 2)]
    for n, (one, other) in enumerate(pairs):
        plain = one != other and frozenset((one, other)) not in linked and chance.random() < 0.5
        linked |= {frozenset((one, other))} if plain else set()
        chance.choice(sides[one]).append(other if plain else f"{n}.A")
        chance.choice(sides[other]).append(one if plain else f"{n}.B")
    sides["J0"][0].append("P.B")
    for name, both in sides.items():
        for letter, side in zip("ab", both, strict=True):
            side += [] if side else [f"{name}{letter}.{chance.choice('AB')}"]
    return "\n".join(f"{name}: {' '.join(a)} / {' '.join(b)}" for name, (a, b) in sides.items())


# Each can be drawn with no rail across another.
PLANAR = {
    "two loops": "S1: P.B / 1.A 2.A \n S2: 1.B 2.B / W.A",
    "balloon": "S1: P.B / 1.A S2 \n S2: S1 / loop.A loop.B",
    "triangle": "S1: P.B / 1.A 2.A \n S2: 1.B 3.A / 4.A \n S3: 2.B 3.B / 5.A",
    "ring": "S1: P.B 3.B / S2 \n S2: S1 / 1.A 2.A \n S3: 1.B 2.B / 3.A",
    "like sides": "S1: S2 1.A / P.B \n S2: S1 / S3 4.B \n S3: 2.B 3.A / S2",
    "scissors": """
        A1: P1.B / B1 X
        A2: P2.B / B2 X
        X: A1 A2 x B2 B1
        B1: A1 X / C1
        B2: A2 X / C2
        C1: B1 / 1.A 2.A
        C2: B2 / 3.A 4.A""",
    "slips": """
        S0: P.B / 1.A D1
        D1: S0 6.B / 2.A D2
        D2: D1 7.B / 3.A S3
        S3: D2 / 4.A 5.A""",
    "crossovers": """
        A1: P1.B / A2 B1
        B1: P2.B A1 / B2
        B2: B1 / A2 2.A
        A2: A1 B2 / 1.A
        C1: 1.B / 3.A C2
        C2: C1 2.B / 4.A 5.A""",
    "three ways": "S1: P.B / 1.A 2.A 3.A 4.A 5.A \n S2: 2.B 3.B 4.B / P2.A",
    "dead ends": ladder(9),
    "through tracks": ladder(7, through=True),
    "a ladder that turns trains": ladder(5, through=True)
    .replace("W1: P.B", "T: P.B / W1 back.A \n W1: T")
    .replace("E1: head.A", "E1: back.B"),
    "two yards": "S1: P1.B / 1.A 2.A \n S2: P2.B / 3.A 4.A",
}
