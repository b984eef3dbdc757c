"""What new times keep beyond the checker's demands, wherever the search's times kept it.

The rules can be read more strictly than the checker does, and a plan should pass either way.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from shuntplan._shunting.rules.calendar import Spell
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.pauses import platform_nights
from shuntplan._shunting.rules.precedence import openings_of
from shuntplan._shunting.rules.states import Played
from shuntplan.model.case import Case


def time_limits(case: Case, played: Sequence[Played]) -> Iterator[Spell]:
    """For each action, the span in which it must lie. It touches no minute of a closure."""
    shuts = {(closure.place, 60 * closure.start) for closure in case.pins.closed}
    opens = {(closure.place, 60 * closure.end) for closure in case.pins.closed}
    nights = _nights(case, played)
    for index, openings in enumerate(openings_of(case, played)):
        spans = [case.horizon, *nights[index]]
        for each in openings:
            start = each.start + 60 * ((each.name, each.start) in opens)
            spans.append((start, each.end - ((each.name, each.end) in shuts)))
        (starts, ends), action = zip(*spans, strict=True), played[index].action
        yield min(action.start, max(starts)), max(action.end, min(ends))


def _nights(case: Case, played: Sequence[Played]) -> dict[int, list[Spell]]:
    """By index: the night window for all from the move onto a platform to the move off it."""
    nights = defaultdict(list)
    for pause in platform_nights(case, played):
        window = case.settings.night_window.around((pause.start + pause.end) // 120)
        if window is None or pause.before is None or pause.after is None:
            continue
        for indices in (range(pause.before, -1, -1), range(pause.after, len(played))):
            for index in (index for index in indices if pause.block in played[index].consist):
                nights[index].append((60 * window[0], 60 * window[1]))
                if played[index].action.kind == "move":
                    break
    return nights


def walks(case: Case, played: Sequence[Played]) -> Iterator[tuple[int, int, int]]:
    """Two of a driver's actions that share no block and have others between, and their gap."""
    walk, duties = layout_of(case).crew.walk, defaultdict[str, list[int]](list)
    for after, action in enumerate(step.action for step in played):
        duty, between = duties[action.driver], 0
        for before in reversed(duty) if action.driver else ():
            if between >= walk:
                break
            earlier = played[before].action
            if before != duty[-1] and set(earlier.blocks).isdisjoint(action.blocks):
                yield before, after, min(walk, action.start - earlier.end)
            between += played[before].least
        duty.append(after)
