"""UTC offsets and the nights when clocks change. Plans count the depot's wall clock."""

import re
from collections.abc import Sequence
from datetime import UTC, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from shuntplan.model.clock import DAY, Minute, hours_and_minutes, to_datetime, to_minute
from shuntplan.model.spots import Spot, Unreadable, quoted

SET_ZONE = "Set time_zone to the depot's, such as time_zone: Europe/Copenhagen."


class Stamp(NamedTuple):
    """A time of the timetable."""

    wall: Minute
    offset: int | None  # of the wall clock from UTC, if the cell gave the instant
    text: str
    spot: Spot


def zone_named(name: str) -> tzinfo:
    if fixed := re.fullmatch(r"(?:UTC)?([+-])([01]\d):([0-5]\d)", name):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3]))
        return timezone(-offset if fixed[1] == "-" else offset)
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = "Write it like Europe/Copenhagen, UTC or +01:00."
        raise Unreadable("bad-setting", f"{quoted(name)} is not a time zone.", hint) from None


def to_wall(written: Minute, offset: int, zone: tzinfo) -> tuple[Minute, int]:
    """The depot's wall clock at that instant, and its offset."""
    moment = to_datetime(written - offset).replace(tzinfo=UTC).astimezone(zone)
    wall = to_minute(moment.replace(tzinfo=None))
    return wall, wall - (written - offset)


def check_offsets(stamps: Sequence[Stamp], zone: tzinfo | None) -> None:
    """Refuses times whose order on the wall clock is unknown, or is not their true order."""
    known = sorted(
        (stamp for stamp in stamps if stamp.offset is not None),
        key=lambda stamp: stamp.wall - (stamp.offset or 0),
    )
    changes = [(a, b) for a, b in pairwise(known) if a.offset != b.offset]
    if zone is not None:
        _check_zone(stamps, zone)
    elif known and not _one_wall_clock(stamps, known, changes):
        return
    for before, after in changes:
        if after.wall <= before.wall:
            offset = after.offset or 0
            fixed = ("-" if offset < 0 else "+") + hours_and_minutes(abs(offset))
            after.spot.error(
                "clock-change",
                f"The clocks go back, so {quoted(after.text)} comes after {quoted(before.text)} "
                "but is not later on the wall clock.",
                f'Set time_zone: "{fixed}" to plan this case on winter time throughout.',
            )
        elif zone is None:
            _warn_of_change(after)


def _one_wall_clock(
    stamps: Sequence[Stamp], known: list[Stamp], changes: list[tuple[Stamp, Stamp]]
) -> bool:
    if len(known) < len(stamps):
        message = f"{quoted(known[0].text)} has a UTC offset, but other times have none."
        known[0].spot.error("ambiguous-offset", message, SET_ZONE)
        return False
    last_change = None
    for before, after in changes:
        by_an_hour = abs((after.offset or 0) - (before.offset or 0)) <= 60
        at_night = before.wall % DAY <= 4 * 60 or after.wall // DAY > before.wall // DAY
        rare = last_change is None or after.wall - last_change > 30 * DAY
        if not (by_an_hour and at_night and rare):
            message = f"{quoted(before.text)} and {quoted(after.text)} have different UTC offsets."
            after.spot.error("ambiguous-offset", message, SET_ZONE)
            return False
        last_change = after.wall
    if not any(stamp.offset for stamp in known):
        message = "The times are in UTC, which is taken as the depot's clock, for the night too."
        known[0].spot.warn("utc-times", message, SET_ZONE)
    return True


def _check_zone(stamps: Sequence[Stamp], zone: tzinfo) -> None:
    previous = None
    for stamp in sorted(stamps, key=lambda stamp: stamp.wall):
        moment = to_datetime(stamp.wall)
        first, second = (zone.utcoffset(moment.replace(fold=n)) or timedelta() for n in (0, 1))
        if stamp.offset is None and first < second:
            message = f"{quoted(stamp.text)} does not exist in {zone}: the clocks go forward."
            stamp.spot.error("clock-change", message, "Write the time that the clocks show.")
        elif stamp.offset is None and first > second:
            message = f"{quoted(stamp.text)} happens twice in {zone}; the clock gives the order."
            stamp.spot.warn("clock-change", message, "Add the UTC offset to have that checked.")
        elif previous is not None and first != previous:
            _warn_of_change(stamp)
        previous = first


def _warn_of_change(after: Stamp) -> None:
    message = f"The clocks change before {quoted(after.text)}."
    after.spot.warn("clock-change", message, "Gaps across the change count wall-clock minutes.")
