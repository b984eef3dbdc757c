"""Phrases that the text, the pages and the workbook share."""

import re
from decimal import Decimal

from shuntplan._solving.wording import counted as count
from shuntplan._solving.wording import listing
from shuntplan.model.plan import End

__all__ = ["NOT_PARKED", "at_end", "count", "lateness", "listing", "per_run", "percent", "unfolded"]

NOT_PARKED = "NOT PARKED"  # in place of a track


def unfolded(yaml: str) -> str:
    """YAML without the line breaks inside its lists, for whoever wraps it to another width."""
    return re.sub(r",\n +", ", ", yaml).strip("\n")


def percent(share: float) -> str:
    """Never rounds to all or none what is not."""
    if 0 < share < 0.01:
        return "<1%"
    return ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def per_run(mean: float) -> str:
    """With enough digits that a rare event does not read as none."""
    return f"{mean:,.0f}" if mean >= 10 else f"{Decimal(f'{mean:.2g}'):f}"


def lateness(minutes: int) -> str:
    return f"{abs(minutes):,} min {'early' if minutes < 0 else 'late'}"


def at_end(place: str, end: End | None) -> str:
    return f"{place} (end {end})" if end else place
