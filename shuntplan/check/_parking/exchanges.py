"""Which block may take which departure."""

from collections import Counter
from collections.abc import Iterator

from shuntplan.check._parking.codes import broken
from shuntplan.check._parking.freeze import frozen_departures
from shuntplan.check._parking.replay import Replay
from shuntplan.model.depot import amount
from shuntplan.model.problems import Problem


def check_exchanges(replay: Replay) -> Iterator[Problem]:
    case = replay.case
    for taker, owner in replay.plan.departures.items():
        for name in (taker, owner):
            if name not in case.by_name:
                yield broken(
                    "exchange-unknown",
                    f"Block {taker} takes the departure of block {owner}, "
                    f"but {name} is not in the timetable.",
                )
    takers = Counter(replay.departures.get(name, name) for name in case.by_name)
    for name in case.by_name:
        if takers[name] != 1:
            yield broken(
                "exchange-unbalanced",
                f"The departure of block {name} is taken by {takers[name]} blocks, not by one.",
            )
    settled = frozen_departures(replay) | case.pins.departures
    for taker, owner in replay.departures.items():
        yield from _exchange(replay, taker, owner, settled=settled.get(taker) == owner)


def _exchange(replay: Replay, name: str, owner_name: str, settled: bool) -> Iterator[Problem]:
    taker, owner = replay.case.by_name[name], replay.case.by_name[owner_name]
    told = f"Block {name} takes the departure of block {owner_name}"
    if (taker.type, taker.size) != (owner.type, owner.size):
        yield broken(
            "exchange-unlike",
            f"{told}, but is {taker.type} of size {amount(taker.size)}, "
            f"not {owner.type} of size {amount(owner.size)}.",
        )
    if owner.end < taker.start:
        yield broken(
            "exchange-too-early",
            f"{told} at {replay.when(owner.end)}, but arrives only at {replay.when(taker.start)}.",
        )
    if settled:
        return
    if replay.case.settings.matching == "fixed":
        yield broken("exchange-not-allowed", f"{told}, which needs `matching: free` or a pin.")
    elif taker.locked:
        yield broken("exchange-locked", f"{told}, but is locked to its own.")
    elif name in replay.case.pins.immobile:
        yield broken("exchange-locked", f"{told}, but is immobile, and so keeps its own.")
