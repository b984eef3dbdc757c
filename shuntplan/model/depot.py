"""The yard: its tracks and platforms."""

from dataclasses import dataclass
from decimal import Decimal

from shuntplan.model.layout import Layout


@dataclass(frozen=True)
class Platform:
    name: str
    capacity: Decimal  # 0 forbids parking


@dataclass(frozen=True)
class Track:
    name: str
    capacity: Decimal
    platforms: tuple[str, ...]
    penalty: Decimal = Decimal(0)
    ends: int = 1
    through: bool = False  # with two ends: in at A and out at B only
    types: tuple[str, ...] | None = None  # None admits every type


@dataclass(frozen=True)
class Depot:
    """Names are unique across tracks and platforms, which keep the order of the file."""

    name: str
    platforms: dict[str, Platform]
    tracks: dict[str, Track]
    unit: str = "cars"  # what sizes and capacities count, for sentences
    layout: Layout | None = None  # with one, plans are made of actions
    credit: str = ""  # whose data the yard is, to be shown wherever it is drawn

    @property
    def layout_or_empty(self) -> Layout:
        """For what holds of any depot: one without a layout has no junction, facility or task."""
        return self.layout or Layout({}, {})

    def capacity(self, place: str) -> Decimal:
        return (self.tracks.get(place) or self.platforms[place]).capacity


def amount(value: Decimal) -> str:
    """A size or cost as people write it: `169`, not `169.0` or `1.69E+2`."""
    return f"{value.normalize():f}"


def number(value: Decimal) -> int | float:
    """A size or cost for JSON."""
    return int(value) if value == int(value) else float(value)
