"""What differs between two timetables, and between two plans."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from shuntplan._reports.views.nights import dated_time, spanning
from shuntplan._reports.views.units import Units
from shuntplan._reports.views.words import count
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import DAY, Clock, Minute
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan
from shuntplan.model.timetable import Block, Event, own_name

# A line for each block that a plan for a timetable parks.
Courses = Callable[[Sequence[Block], Plan], dict[str, str]]


@dataclass(frozen=True)
class Change:
    """Of one block in the timetable."""

    block: str
    kind: str  # added, removed, or what was altered
    detail: str


@dataclass(frozen=True)
class Difference:
    """Of one block between two plans."""

    block: str
    before: str
    after: str


@dataclass(frozen=True)
class Changes:
    timetable: list[Change]
    plan: list[Difference]  # of blocks that are in both timetables
    days: int = 0  # by which the accepted plan was moved, to guide a later period
    actions: Sequence[Difference] = ()  # with a layout; `block` names all of an action's blocks

    @property
    def sentence(self) -> str:
        if self.days:
            when = f"{count(abs(self.days), 'day')} {'earlier' if self.days > 0 else 'later'}"
            guides = f"The accepted plan is for {when}, and guides this one. Apart from the date"
            return f"{guides}, {self._what or 'nothing has changed'}."
        if self._what:
            return f"Since the accepted plan, {self._what}."
        return "Nothing has changed since the accepted plan."

    @property
    def in_plan(self) -> int:
        """The blocks that differ or, if none does, the actions."""
        return len(self.plan) or len(self.actions)

    @property
    def _what(self) -> str:
        if not self.timetable and not self.in_plan:
            return ""
        timetable = (
            f"the timetable has changed for {count(len(self.timetable), 'block')}"
            if self.timetable
            else "the timetable is the same"
        )
        plan = (
            f"the plan has changed for {count(len(self.plan), 'block')}"
            if self.plan
            else "no block has changed its places" + " or moves" * (not self.actions)
        )
        if differ := len(self.actions):
            return f"{timetable}, {plan}, and {count(differ, 'action')} differ{'s' * (differ == 1)}"
        return f"{timetable}, and {plan}"


def renumbered(case: Case, accepted: Accepted) -> dict[str, str]:
    """The blocks that are now another vehicle, each with the number that it was accepted under."""
    if accepted.shift:  # other vehicles are no news in another period
        return {}
    today = {block.painted for block in case.blocks}
    pairs = ((case.by_name[now], accepted.by_name[then]) for now, then in accepted.names.items())
    return {
        now.name: then.painted
        for now, then in pairs
        # Without a column of units, a name that is gone was only spelt otherwise.
        if now.painted != then.painted and (now.unit or then.painted in today)
    }


def changes_since(
    case: Case, accepted: Accepted, plan: Plan, courses: Courses, units: Units
) -> Changes:
    today = {then: now for now, then in accepted.names.items()}
    before = _describe(courses, accepted.blocks, accepted.plan, today, units)
    after = _describe(courses, case.blocks, plan, {name: name for name in case.by_name}, units)
    old, others, timetable = accepted.by_name, renumbered(case, accepted), []
    for block in case.blocks:
        if block.name not in accepted.names:
            detail = f"{_outline(case, block)} Planned: {after[block.name]}."
            timetable.append(Change(block.name, "added", detail))
        elif found := list(_alterations(case, old[accepted.names[block.name]], block, others)):
            kinds = ", ".join(dict.fromkeys(kind for kind, _ in found))
            timetable.append(Change(block.name, kinds, " ".join(text for _, text in found)))
    for block in accepted.blocks:
        if block.name not in today:
            detail = f"{_outline(case, block)} Was planned: {before[block.name]}."
            timetable.append(Change(block.name, "removed", detail))
    kept = {now: before[then] for now, then in accepted.names.items()}
    for name, number in others.items():
        kept[name] = f"as {number}: {kept[name]}"
        after[name] = f"as {case.by_name[name].painted}: {after[name]}"
    differ = (name for name, course in after.items() if kept.get(name, course) != course)
    differences = [Difference(name, kept[name], after[name]) for name in differ]
    return Changes(timetable, differences, accepted.shift // DAY)


def _describe(
    courses: Courses, blocks: Sequence[Block], plan: Plan, today: Mapping[str, str], units: Units
) -> dict[str, str]:
    """What the plan does with each block."""
    described = {block.name: "not parked" for block in blocks} | courses(blocks, plan)
    for name, other in plan.departures.items():
        verb = "misses" if name in plan.unparked else "takes"
        whose = units.visit(today[other]) if other in today else f"the removed {own_name(other)}"
        described[name] += f", {verb} the departure of {whose}"
    return described


def _outline(case: Case, block: Block) -> str:
    comes = (
        f"arrives {_event(case.clock, block.arrival)}"
        if block.arrival
        else f"stands on {block.start_track}"
    )
    goes = f"departs {_event(case.clock, block.departure)}" if block.departure else "remains"
    return f"{block.type}, {amount(block.size)} {case.depot.unit}; {comes}; {goes}."


def _event(clock: Clock, event: Event | None) -> str:
    if event is None:
        return "none"
    train = f" as {event.train}" if event.train else ""
    return f"{dated_time(clock, event.time)} at {event.platform}{train}"


def _alterations(
    case: Case, old: Block, new: Block, others: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    if new.name in others:
        yield "unit", f"Now unit {new.painted}, was {old.painted}."
    elif old.painted != new.painted:
        yield "renamed", f"Was called {old.painted}."
    if old.size != new.size:
        yield "resized", f"Now {amount(new.size)} {case.depot.unit}, was {amount(old.size)}."
    for kind, label, before, after in (
        ("type", "Type", old.type, new.type),
        ("start track", "Start track", old.start_track, new.start_track),
        ("lock", "Locked", old.locked, new.locked),
        ("tasks", "Tasks", _tasks(old), _tasks(new)),
        ("end track", "End track", old.end_track, new.end_track),
        ("start train", "Start train", old.start_train, new.start_train),
    ):
        if before != after:
            yield kind, f"{label} now {_value(after)}, was {_value(before)}."
    yield from _event_alterations(case.clock, "Arrival", old.arrival, new.arrival)
    yield from _event_alterations(case.clock, "Departure", old.departure, new.departure)


def _tasks(block: Block) -> str:
    return "; ".join(sorted(f"{task.name} {task.seconds / 60:g}" for task in block.tasks))


def _event_alterations(
    clock: Clock, label: str, old: Event | None, new: Event | None
) -> Iterator[tuple[str, str]]:
    if old is None or new is None:
        if old != new:
            yield label.lower(), f"{label} now {_event(clock, new)}, was {_event(clock, old)}."
        return
    if shift := new.time - old.time:
        # In full where a weekday could mean either of two dates.
        write: Callable[[Minute], str] = clock.text
        if abs(shift) < DAY or clock.kind == "hours":
            write = partial(dated_time, spanning(clock, *sorted((old.time, new.time))))
        minutes, seconds = divmod(abs(new.at - old.at), 60)
        by = f"{minutes:,} min {f'{seconds} s ' if seconds else ''}"
        by += "later" if shift > 0 else "earlier"
        yield "retimed", f"{label} {by}: {write(new.time)}, was {write(old.time)}."
    elif late := new.second - old.second:
        yield "retimed", f"{label} {abs(late)} s {'later' if late > 0 else 'earlier'}."
    for kind, before, after in (
        ("platform", old.platform, new.platform),
        ("train", old.train, new.train),
        ("position", old.position, new.position),
        ("coupling", old.coupled, new.coupled),
        ("end", old.end, new.end),
        ("window", old.window, new.window),
    ):
        if before != after:
            yield kind, f"{label} {kind} now {_value(after)}, was {_value(before)}."


def _value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value in (None, "") else str(value)
