"""The accepted plan's past, with its arrivals and departures as today's timetable has them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from shuntplan._shunting.rules.calendar import driver_spells, outages
from shuntplan._shunting.rules.durations import (
    layout_of,
    least_seconds,
    passages,
    passed,
    train_passages,
)
from shuntplan._shunting.rules.states import line_end
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action
from shuntplan.model.timetable import Block, Event


class Retimed:
    def __init__(self, case: Case, accepted: Accepted, until: Second) -> None:
        self._case, self._accepted, self.until = case, accepted, until
        self._today = {then: name for name, then in accepted.names.items()}
        self._then = {name: accepted.by_name[then] for name, then in accepted.names.items()}
        plan = accepted.actions()
        self._own: defaultdict[str, list[Action]] = defaultdict(list)  # of each block
        for action in plan:
            for name in action.blocks:
                self._own[name].append(action)
        self.unknown: dict[str, str] = {}  # the blocks whose past is not the accepted one, and why
        self._absent: set[str] = set()  # those that are yet to come
        self.unpunctual: list[str] = []  # those that came at another time
        for block in case.blocks:
            self._compare(block)
        self.reordered = list(self._reordered())  # trains, and who stands in whose position
        begun = [action for action in plan if action.start < until]
        kept = (self._today_of(a) for a in plan if self._absent.isdisjoint(a.blocks))
        today = sorted(self._put_off(list(filter(None, kept))), key=lambda action: action.start)
        self.actions = [action for action in today if action.start < until]
        self.clearing = self._clearing(today[len(self.actions) :])
        for departure in (a for a in plan if a.kind == "depart" and a.start >= until):
            self._hold_for(departure)
        # Whether an action may now fail for want of another, or of a block or a task.
        self.upset = self.actions != begun or accepted.blocks != case.blocks or bool(self.unknown)

    def _compare(self, block: Block) -> None:
        name, old = block.name, self._then.get(block.name)
        if 60 * block.start >= self.until:
            self._absent.add(name)
        elif old is None:
            self.unknown[name] = "is new"
        elif _start(block) != _start(old):
            self.unknown[name] = "has another arrival, start or size"
        elif (place := self._case.pins.actual.get(name)) and not self._goes_first_to(block, place):
            self.unknown[name] = f"really went to {place}"
        elif block.arrival and old.arrival and block.arrival.at != old.arrival.at:
            self.unpunctual.append(name)

    def _put_off(self, actions: list[Action]) -> list[Action]:
        """The jobs of a train that came late were done as soon after as the others allowed."""
        ready = {name: 60 * self._case.by_name[name].start for name in self.unpunctual}
        for n, action in enumerate(actions):
            since = max(ready.get(name, action.start) for name in action.blocks)
            if action.kind == "arrive" and action.blocks[0] in ready:
                ready |= dict.fromkeys(action.blocks, action.start)
            elif action.kind != "depart" and action.start < min(since, self.until):
                others = [a for a in actions if ready.keys().isdisjoint(a.blocks)]
                start = self._first_free(action, since, others)
                actions[n] = replace(action, start=start, end=start + action.end - action.start)
                held = ready if action.kind == "split" else action.blocks
                ready |= {name: max(actions[n].end, ready.get(name, start)) for name in held}
        return actions

    def _first_free(self, job: Action, since: Second, others: Sequence[Action]) -> Second:
        """For its driver, and its route or facility. The freeze, if there is no time before."""
        layout, seconds = layout_of(self._case), job.end - job.start

        def uses(action: Action) -> set[str]:
            calls = action.kind in ("arrive", "depart")
            return {action.place} if calls else set(passed(layout, action.route))

        def is_free(start: Second) -> bool:
            meanwhile = [a for a in others if a.start <= start + seconds and start < a.end]
            facility = layout.facilities.get(job.facility)
            if facility and sum(a.facility == job.facility for a in meanwhile) >= facility.at_once:
                return False
            return not any(uses(a) & uses(job) or a.driver == job.driver != "" for a in meanwhile)

        starts = sorted({since, *(a.end for a in others if since < a.end < self.until)})
        return next(filter(is_free, starts), max(since, self.until))

    def _goes_first_to(self, block: Block, place: str) -> bool:
        """Whether the accepted plan takes the block there before it settles on another track."""
        if block.start_track:
            return block.start_track == place
        for before, action in pairwise(self._own[block.name]):
            runs_on = action.kind in ("move", "reverse") and action.start == before.end
            if not runs_on and before.target in self._case.depot.tracks:
                return False
            if action.target == place:
                return True
        return False

    def _reordered(self) -> Iterator[tuple[list[str], dict[str, str]]]:
        rows = {block.name: n for n, block in enumerate(self._accepted.blocks)}

        def position(name: str) -> tuple[int, int]:
            old = self._then[name]
            typed = old.arrival.position if old.arrival else ""
            return int(typed) if typed.isdecimal() else 0, rows[old.name]

        for train, blocks in self._case.trains.items():
            now = [block.name for block in blocks if block.name in self._then]
            if train.direction == "in" and train.at is not None and train.at < self.until:
                pairs = zip(sorted(now, key=position), now, strict=True)
                if renaming := {old: new for old, new in pairs if old != new}:
                    yield now, renaming

    def _today_of(self, action: Action) -> Action | None:
        if action.kind not in ("arrive", "depart"):
            return action
        event = self._case.by_name[action.blocks[0]].arrival
        if action.kind == "depart":
            event = self._leaving(action)
        return replace(action, start=event.at, end=event.at, train=event.train) if event else None

    def _leaving(self, action: Action) -> Event | None:
        """Today's train for an accepted departure, unless its blocks stayed or are in doubt."""
        case, taken = self._case, self._accepted.plan.departures
        listed = (taken.get(self._then[name].name, self._then[name].name) for name in action.blocks)
        rows = [case.by_name.get(self._today.get(row, "")) for row in listed]
        events = [row.departure if row else None for row in rows]
        first, gone = events[0], [event for event in events if event and event.at < self.until]
        seen = (s for s in case.sightings if s.at > action.start)
        if any(name in sighting.places for sighting in seen for name in action.blocks):
            return None
        as_one = len({event and (event.at, event.platform, event.train) for event in events}) == 1
        if first and as_one and first.platform == action.place:
            own = (a for a in self._own[action.blocks[0]] if a is not action)
            if not gone or all(a.end <= first.at for a in own):
                return first
        if gone and action.start < self.until:  # otherwise the train has left without them
            self.unknown |= dict.fromkeys(action.blocks, "has another departure")
        return None

    def _clearing(self, later: Sequence[Action]) -> list[Action]:
        """A following move may be under way to a part that another has yet to pass or leave."""
        needed: dict[Hashable, Second] = {}
        found: set[int] = set()
        new = self.actions
        while new:
            for what, time in chain.from_iterable(map(self._needs, new)):
                needed[what] = max(time, needed.get(what, time))
            ahead = {
                n
                for n, action in enumerate(later)
                if any(time < needed.get(what, time) for what, time in self._needs(action))
            }
            new, found = [later[n] for n in ahead - found], ahead
        return [later[n] for n in sorted(found)]

    def _needs(self, action: Action) -> Iterator[tuple[Hashable, Second]]:
        """Each with the moment from which it does. What takes no time comes first in its second."""
        parts = passages(layout_of(self._case), action.route) if action.route else ()
        others = [("block", name) for name in action.blocks] + [("driver", action.driver)]
        start = action.start - (action.end == action.start)
        yield from ((what, start) for what in (action.place, *others) if what != ("driver", ""))
        yield from ((part, action.start + enters) for part, enters, _ in parts)

    def _hold_for(self, departure: Action) -> None:
        """The job under way lasts until a departure that is held, where the rules allow."""
        case, event = self._case, self._leaving(departure)
        own = (a for name in departure.blocks for a in self._own[name] if a is not departure)
        job = max(own, key=lambda action: action.end, default=None)
        if not (event and job and event.at > departure.start and job in self.actions):
            return
        end, most = event.at - 60 * event.window, 60 * case.settings.max_overstay
        held = replace(job, end=end)
        if job.kind in ("move", "reverse") and self.until <= job.end < end:
            in_shift = any(a <= job.start and end <= b for a, b in driver_spells(case, job.driver))
            in_time = end - job.start - least_seconds(case, job) <= most
            if in_shift and in_time and self._is_clear(job, end, event):
                self.actions[self.actions.index(job)] = held

    def _is_clear(self, job: Action, end: Second, own: Event) -> bool:
        """Whether no train or closure needs what the job would hold for longer."""
        case, layout = self._case, layout_of(self._case)
        route = passages(layout, job.route) if job.route else ()
        parts = {job.target, *(passage.part for passage in route if passage.clears is None)}
        others = (a for a in self.actions if a is not job and a.end > job.end)
        if any(job.target in passed(layout, action.route) for action in others):
            return False
        for event in (event for block in case.blocks for event in block.events):
            held = train_passages(layout, event.platform, line_end(layout, event))
            is_own = (event.at, event.platform, event.train) == (own.at, own.platform, own.train)
            if job.end <= event.at < end and not is_own and parts & {each.part for each in held}:
                return False
        spans = (span for part in parts for span in outages(case, part))
        return not any(shuts < end and job.end < opens for shuts, opens in spans)


def _start(block: Block) -> tuple[object, ...]:
    way_in = block.arrival and (block.arrival.platform, block.arrival.end)
    return way_in, block.start_track, block.start_train, block.type, block.size
