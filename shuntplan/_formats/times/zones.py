"""From the times that a depot's clock shows to true time, by its zone or by UTC offsets."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, timedelta, timezone, tzinfo
from functools import partial
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from shuntplan.model.clock import ALWAYS, DAY, WEEK, Clock, Minute, to_datetime
from shuntplan.model.spots import Spot, Unreadable, quoted

SET_ZONE = "Set time_zone to the depot's, such as time_zone: Europe/Copenhagen."
_MARGIN = WEEK + DAY  # a clock also serves the horizon, and the periods on either side


class Stamp(NamedTuple):
    """A time of the timetable."""

    written: Minute
    offset: int | None  # from UTC, if the cell gives one
    text: str
    spot: Spot
    arrives: bool
    train: str


def zone_named(name: str) -> tzinfo:
    if fixed := re.fullmatch(r"(?:UTC)?([+-])([01]\d):([0-5]\d)", name):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3]))
        return timezone(-offset if fixed[1] == "-" else offset)
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = "Write it like Europe/Copenhagen, UTC or +01:00."
        raise Unreadable("bad-setting", f"{quoted(name)} is not a time zone.", hint) from None


def offset_at(zone: tzinfo, utc: Minute) -> int:
    offset = to_datetime(utc).replace(tzinfo=UTC).astimezone(zone).utcoffset()
    return (offset or timedelta()) // timedelta(minutes=1)


def zone_clock(zone: tzinfo | None, first: Minute, last: Minute) -> Clock:
    """For the time between two shown minutes. It shows true time at the first one's midnight."""
    if zone is None:
        return Clock()
    midnight = zone.utcoffset(to_datetime(first - first % DAY))
    base = (midnight or timedelta()) // timedelta(minutes=1)

    def ahead(minute: Minute) -> int:
        return offset_at(zone, minute - base) - base

    def differs(before: int, minute: Minute) -> bool:
        return ahead(minute) != before

    days = range(first - _MARGIN, last + _MARGIN, DAY)
    changes = [(ALWAYS, ahead(days[0]))] if ahead(days[0]) else []
    for day, next_day in pairwise(days):
        if ahead(day) != ahead(next_day):
            minutes = range(day, next_day + 1)
            change = minutes[bisect_left(minutes, True, key=partial(differs, ahead(day)))]
            changes.append((change, ahead(change)))
    return Clock(utc_offset=base, changes=tuple(changes))


def zone_shown_by(stamps: Sequence[Stamp]) -> tzinfo | None:
    """The zone whose clock the offsets follow, where no setting names one."""
    known = sorted(
        ((stamp.written - stamp.offset, stamp) for stamp in stamps if stamp.offset is not None),
        key=lambda entry: entry[0],
    )
    if not known:
        return None
    first = known[0][1]
    changes = [(a, b) for a, b in pairwise(known) if a[1].offset != b[1].offset]
    if len(known) < len(stamps):
        message = f"{quoted(first.text)} has a UTC offset, but other times have none."
        first.spot.error("ambiguous-offset", message, SET_ZONE)
    elif not (changes or first.offset):
        message = f"{quoted(first.text)} is in UTC, which may not be the depot's clock."
        first.spot.error("utc-times", message, f"{SET_ZONE} If it is, set time_zone: UTC.")
    elif not changes:
        return timezone(timedelta(minutes=first.offset or 0))
    elif zone := _commonest_zone([(utc, s.offset) for change in changes for utc, s in change]):
        return zone
    else:
        (_, before), (_, after) = changes[0]
        message = f"{quoted(before.text)} and {quoted(after.text)} have different UTC offsets."
        after.spot.error("ambiguous-offset", message, SET_ZONE)
    return None


def _commonest_zone(offsets: list[tuple[Minute, int | None]]) -> tzinfo | None:
    """Offsets do not say at which hour the clocks change. Nearly all zones that fit agree."""
    zones = (ZoneInfo(name) for name in sorted(available_timezones()))
    clocks = {
        zone: zone_clock(zone, offsets[0][0], offsets[1][0])
        for zone in zones
        if all(offset_at(zone, utc) == offset for utc, offset in offsets)
    }
    votes = Counter(clocks.values())
    return max(clocks, key=lambda zone: votes[clocks[zone]], default=None)


def true_minutes(written: Minute, offset: int | None, clock: Clock) -> list[Minute]:
    """What a time may mean: nothing in an hour that is skipped, and two in one that is repeated."""
    if offset is None or clock.utc_offset is None:
        return [second // 60 for second in clock.showings(60 * written)]
    return [written - offset + clock.utc_offset]


def settle(stamps: Sequence[Stamp], clock: Clock, exact: bool, hint: str = "") -> list[Minute]:
    """The true minute of each. Those that the clock leaves open are reported.

    Unless `exact`, one train alone in the repeated hour has the same order either way.
    A `hint` replaces the advice to write an offset.
    """
    meanings = [true_minutes(stamp.written, stamp.offset, clock) for stamp in stamps]
    repeated = {
        (stamp.written, stamp.offset, stamp.arrives, stamp.train or stamp.spot)
        for stamp, meant in zip(stamps, meanings, strict=True)
        if clock.changes and meant and clock.season(60 * meant[0])
    }
    minutes = []
    for stamp, meant in zip(stamps, meanings, strict=True):
        # The shorter stay, so that whatever is planned for the block finds it there.
        minutes.append(meant[-1 if stamp.arrives else 0] if meant else stamp.written)
        if not meant or (meant[1:] and (exact or len(repeated) > 1)):
            reason = unsettled(stamp.text, meant, clock)
            stamp.spot.error(reason.code, reason.message, hint or reason.hint)
        elif meant[1:]:
            message = (
                f"{quoted(stamp.text)} happens twice, and is taken as {clock.text(minutes[-1])}. "
                "The order of the trains is the same either way."
            )
            stamp.spot.warn("clock-change", message, hint or "Add its UTC offset to say which.")
    return minutes


def unsettled(text: str, meanings: Sequence[Minute], clock: Clock) -> Unreadable:
    if not meanings:
        message = f"{quoted(text)} does not exist: the clocks go forward."
        return Unreadable("clock-change", message, "Write the date and time that the clocks show.")
    hint = f"Write it with its UTC offset: {' or '.join(map(clock.text, meanings))}."
    return Unreadable("clock-change", f"{quoted(text)} happens twice: the clocks go back.", hint)
