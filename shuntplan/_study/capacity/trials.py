"""Plans one drawn night, and if that fails, finds out which resource it lacks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from shuntplan._shunting.best import searched_plan
from shuntplan._shunting.bounds import find_limits
from shuntplan._shunting.explain.relief import one_more_driver, with_layout
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.engine import verified
from shuntplan.model.case import Case
from shuntplan.model.layout import Route

# For each resource, what the trial gives a night more of.
RESOURCES = {
    "drivers": "one more driver",
    "facilities": "facilities that are always open and do twice as much at once",
    "tracks": "parking tracks half as long again",
}
_LONGER = Decimal("1.5")


@dataclass(frozen=True)
class TriedNight:
    unparked: int
    undone: int
    impossible: bool  # it is proven that no plan is complete
    hit_time_limit: bool
    with_more: dict[str, "TriedNight"] = field(default_factory=dict)  # by resource, if it failed

    @property
    def complete(self) -> bool:
        return not self.unparked and not self.undone


def try_night(case: Case, routes: Sequence[Route]) -> TriedNight:
    first = _search(case, routes)
    if first.complete:
        return first
    eased = {resource: _search(more, routes) for resource, more in _with_more(case)}
    hit = any(tried.hit_time_limit for tried in (first, *eased.values()))
    return replace(first, with_more=eased, hit_time_limit=hit)


def _search(case: Case, routes: Sequence[Route]) -> TriedNight:
    deadline = Deadline(case.settings.time_limit)
    limits = find_limits(case, deadline)
    plan, _ = searched_plan(case, routes, deadline, limits.rank, first_complete=True)
    verified(case, plan)
    impossible = not plan.complete and bool(limits.against_complete(deadline))
    return TriedNight(len(plan.unparked), len(plan.undone), impossible, deadline.hit)


def _with_more(case: Case) -> Iterator[tuple[str, Case]]:
    layout = layout_of(case)
    for relief in one_more_driver(case):
        yield "drivers", relief.case
    if any(block.tasks for block in case.blocks):
        facilities = {
            name: replace(facility, at_once=2 * facility.at_once, open=())
            for name, facility in layout.facilities.items()
        }
        yield "facilities", with_layout(case, facilities=facilities)
    sections = {
        name: replace(section, length=_LONGER * section.length) if section.parking else section
        for name, section in layout.sections.items()
    }
    tracks = {n: replace(t, capacity=sections[n].length) for n, t in case.depot.tracks.items()}
    longer = replace(case, depot=replace(case.depot, tracks=tracks))
    yield "tracks", with_layout(longer, sections=sections)
