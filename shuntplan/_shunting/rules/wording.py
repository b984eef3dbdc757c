"""Phrases that sentences about a shunting plan share."""

from collections.abc import Sequence

from shuntplan._solving.wording import counted, listing
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, Second, hours_and_minutes
from shuntplan.model.timetable import Block


def lasting(seconds: int) -> str:
    """`12 minutes 34 seconds`."""
    minutes, rest = divmod(seconds, 60)
    parts = [counted(minutes, "minute")] * (minutes > 0 or not rest)
    return " ".join(parts + [counted(rest, "second")] * (rest > 0))


def moment(case: Case, time: Second) -> str:
    """`Mo 18:46`, with the seconds if there are any."""
    text = case.clock.short(time // 60)
    clock = hours_and_minutes(case.clock.shown(time) // 60 % DAY)
    if case.clock.kind == "hours":
        clock = text.partition(" ")[0]
    return text.replace(clock, f"{clock}:{time % 60:02}") if time % 60 else text


def train_name(number: str, rows: Sequence[Block]) -> str:
    """`train 1001`, or `the train of block 7` if it has no number."""
    return (
        f"train {number}" if number else f"the train of {listing((b.name for b in rows), 'block')}"
    )


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
