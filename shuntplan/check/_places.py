"""Rules 2 to 5: what each place admits, and by which ends."""

from collections.abc import Iterator

from shuntplan.check._clashes import clashes
from shuntplan.check._codes import broken
from shuntplan.check._replay import Replay
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Stay
from shuntplan.model.problems import Problem


def check_places(replay: Replay) -> Iterator[Problem]:
    for place, stays in replay.stays_on.items():
        for stay in stays:
            yield from _type(replay, stay)
            yield from _ends(replay, stay, replay.has_two_ends(place))
        yield from (clash.problem for clash in clashes(replay, place))
    yield from _closures(replay)


def _type(replay: Replay, stay: Stay) -> Iterator[Problem]:
    track, kind = replay.tracks.get(stay.place), replay.blocks[stay.block].type
    if track and track.types is not None and kind not in track.types:
        yield broken(
            "track-type",
            f"Block {stay.block} stands {replay.span(stay)}, which does not admit type {kind}.",
        )


def _ends(replay: Replay, stay: Stay, two_ends: bool) -> Iterator[Problem]:
    passages = (
        ("enters", stay.start, stay.enter, "A"),
        ("leaves", stay.end, stay.leave, "B"),
    )
    for verb, minute, end, through_end in passages:
        if minute in (ALWAYS, FOREVER):
            continue
        if end not in (("A", "B") if two_ends else (None, "A")):
            code = "end-missing" if end is None else "no-such-end"
            fault = "but the plan does not say at which end"
            if end is not None:
                fault = f"by end {end}, which it does not have"
        elif two_ends and replay.tracks[stay.place].through and end != through_end:
            code, fault = "through-track", f"by end {end}, but that track runs from A to B"
        else:
            continue
        yield broken(
            code, f"Block {stay.block} {verb} {stay.place} at {replay.when(minute)} {fault}."
        )


def _closures(replay: Replay) -> Iterator[Problem]:
    for closure in replay.case.pins.closed:
        for stay in replay.stays_on.get(closure.place, ()):
            if stay.start <= closure.end and closure.start <= stay.end:
                yield broken(
                    "place-closed",
                    f"Block {stay.block} stands {replay.span(stay)}, which is closed from "
                    f"{replay.when(closure.start)} to {replay.when(closure.end)}.",
                )
