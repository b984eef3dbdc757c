"""What follows what on the places where a consist may not stand idle."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from shuntplan._shunting.rules.departures import rows_taken
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.states import Played
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Second


@dataclass(frozen=True)
class Succession:
    """A block's action `after` takes over from `before`, the last of its consist's to end."""

    block: str
    place: str
    before: int | None  # indices of actions; None at the start or at the end of the period
    after: int | None
    start: Second
    end: Second  # later than `start` only if the block pauses


def successions(
    case: Case, played: Sequence[Played], anywhere: Collection[str] = ()
) -> Iterator[Succession]:
    """The blocks named in `anywhere` are followed on parking tracks too."""
    sections = layout_of(case).sections
    places = {block.name: block.start_track for block in case.blocks if block.start_track}
    latest: dict[str, int] = {}

    def ended(name: str) -> Second:
        return played[latest[name]].action.end if name in latest else 60 * ALWAYS

    for index, step in enumerate(played):
        action = step.action
        for name in step.consist:
            if name in places and (name in anywhere or not sections[action.place].parking):
                before = latest.get(name)
                yield Succession(name, action.place, before, index, ended(name), action.start)
            if action.end >= ended(name):
                latest[name] = index
            places[name] = action.target
            if action.kind == "depart":
                del places[name]
    for name, place in places.items():
        if not sections[place].parking:
            yield Succession(name, place, latest.get(name), None, ended(name), 60 * FOREVER)


def platform_nights(case: Case, played: Sequence[Played]) -> list[Succession]:
    """The pauses on platforms that the block's windows do not cover."""
    pauses = [
        pause
        for pause in successions(case, played)
        if pause.start < pause.end and pause.place in case.depot.platforms
    ]
    taken = rows_taken(case, [step.action for step in played]) if pauses else {}

    def outside_windows(pause: Succession) -> bool:
        arrival = case.by_name[pause.block].arrival
        departure = case.by_name[taken[pause.block]].departure
        start, end = pause.start, pause.end
        if arrival and arrival.platform == pause.place:
            start = max(start, arrival.at + 60 * arrival.window)
        if departure and departure.platform == pause.place:
            end = min(end, departure.at - 60 * departure.window)
        return start < end

    return [pause for pause in pauses if outside_windows(pause)]
