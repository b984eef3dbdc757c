"""Changes to an override file that an engine may try, and then offer."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from shuntplan._solving.overrides import pin_keys, to_yaml
from shuntplan.model.case import Case, Closure, Pins

_MOST_REOPENED = 3


@dataclass(frozen=True)
class Idea:
    """A change, and the case that the changed file would be read as."""

    case: Case
    words: str = ""
    keys: dict[str, Any] = field(default_factory=dict)

    @property
    def yaml(self) -> str:
        return to_yaml(self.keys)

    def setting(self, words: str, **settings: Any) -> "Idea":
        case = self.case.with_settings(**settings)
        return Idea(case, words, self.keys | settings)

    def pinning(self, new: Pins) -> "Idea":
        """The new moves of a block replace its old ones."""
        old, moved = self.case.pins, {move.block for move in new.moves}
        pins = replace(
            old,
            moves=(*(move for move in old.moves if move.block not in moved), *new.moves),
            park=old.park | new.park,
            stay_on_platform=tuple(dict.fromkeys(old.stay_on_platform + new.stay_on_platform)),
            departures=old.departures | new.departures,
            waits=old.waits | new.waits,
        )
        return Idea(replace(self.case, pins=pins), self.words, self.keys | pin_keys(self.case, new))


def reopenings(case: Case) -> Iterator[Idea]:
    """For the first few closed places, all the closures but theirs."""
    closed = case.pins.closed
    entries: Any = case.pins.other_keys.get("closed")  # as typed, so that the others stay so
    if not isinstance(entries, list) or len(entries) != len(closed):
        entries = [_entry(case, closure) for closure in closed]
    for place in list(dict.fromkeys(closure.place for closure in closed))[:_MOST_REOPENED]:
        kept = [index for index, closure in enumerate(closed) if closure.place != place]
        pins = replace(case.pins, closed=tuple(closed[index] for index in kept))
        keys = {"closed": [entries[index] for index in kept]}
        yield Idea(replace(case, pins=pins), f"Reopening {place}", keys)


def _entry(case: Case, closure: Closure) -> dict[str, str]:
    is_place = closure.place in {*case.depot.tracks, *case.depot.platforms}
    kind = "facility" if closure.facility else "track" if is_place else "junction"
    times = ((closure.start, closure.start_second), (closure.end, closure.end_second))
    start, end = (case.clock.exact(60 * m + s) if s else case.clock.text(m) for m, s in times)
    entry = {kind: closure.place, "link": closure.link, "from": start, "to": end}
    return {key: value for key, value in entry.items() if value}
