"""What follows what on the places where a consist may not stand idle."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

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
    """The blocks named in `anywhere` are followed where they may stand idle too."""
    sections = layout_of(case).sections
    no_idling = {name for name, s in sections.items() if not s.parking and s.max_stay is None}
    places = {block.name: block.start_track for block in case.blocks if block.start_track}
    latest: dict[str, int] = {}

    def ended(name: str) -> Second:
        return played[latest[name]].action.end if name in latest else 60 * ALWAYS

    for index, step in enumerate(played):
        action = step.action
        for name in step.consist:
            if name in places and (name in anywhere or action.place in no_idling):
                before = latest.get(name)
                yield Succession(name, action.place, before, index, ended(name), action.start)
            if action.end >= ended(name):
                latest[name] = index
            places[name] = action.target
            if action.kind == "depart":
                del places[name]
    for name, place in places.items():
        if place in no_idling:
            yield Succession(name, place, latest.get(name), None, ended(name), 60 * FOREVER)


def limited_stays(case: Case, played: Sequence[Played]) -> Iterator[Succession]:
    """On places with a `max_stay`: from what brings each block to what takes it."""
    sections, carried = layout_of(case).sections, case.carried
    there: dict[str, tuple[str, int | None, Second]] = {
        name: (place, None, since)
        for place, row in (carried.rows if carried else {}).items()
        for name in chain.from_iterable(row)
        if carried and (since := carried.standing[name].since) is not None
    }
    stays = []
    for index, action in enumerate(step.action for step in played):
        for name in action.blocks if action.kind in ("arrive", "move", "depart") else ():
            if name in there:
                place, before, since = there.pop(name)
                stays.append(Succession(name, place, before, index, since, action.start))
            if action.kind != "depart":
                there[name] = action.target, index, action.end
    stays += (Succession(n, p, i, None, since, 60 * FOREVER) for n, (p, i, since) in there.items())
    return (stay for stay in stays if sections[stay.place].max_stay is not None)


def platform_nights(case: Case, played: Sequence[Played]) -> list[Succession]:
    """The pauses on platforms that the block's windows do not cover, and a night does."""
    return [pause for pause, is_night in _beyond_windows(case, played) if is_night]


def excused_pauses(case: Case, played: Sequence[Played]) -> list[Succession]:
    """Where a block waits as no rule allows, since it has failed or a freeze found it there."""
    sections = layout_of(case).sections
    stays = limited_stays(case, played)
    late = [s for s in stays if s.end - s.start > (sections[s.place].max_stay or 0)]
    return [pause for pause, is_night in _beyond_windows(case, played) if not is_night] + late


def _beyond_windows(case: Case, played: Sequence[Played]) -> Iterator[tuple[Succession, bool]]:
    pauses = [pause for pause in successions(case, played) if pause.start < pause.end]
    taken = rows_taken(case, [step.action for step in played]) if pauses else {}
    for pause in pauses:
        arrival = case.by_name[pause.block].arrival
        departure = case.by_name[taken[pause.block]].departure
        start, end = pause.start, pause.end
        if arrival and arrival.platform == pause.place:
            start = max(start, arrival.at + 60 * arrival.window)
        if departure and departure.platform == pause.place and pause.after is not None:
            end = min(end, departure.at - 60 * departure.window)
        if start < end:
            platform = case.depot.platforms.get(pause.place)
            night = case.night_around(start // 60) if start > 60 * ALWAYS else None
            yield pause, bool(platform and platform.capacity and night and end <= 60 * night[1])
