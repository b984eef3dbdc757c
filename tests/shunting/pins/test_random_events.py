"""Whatever goes wrong at whatever moment, a plan is found, and the past stays as it happened."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import chain, product
from random import Random

import pytest

from shuntplan import _planner as planner
from shuntplan._formats.overrides.events import shifted, widened
from shuntplan._shunting.best import best_plan
from shuntplan._shunting.bounds import find_limits
from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.states import state_at
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_actions
from shuntplan.model import validation
from shuntplan.model.case import Accepted, Closure
from shuntplan.model.spots import Report
from tests.support.random_yards import random_night, with_rule_book


def planned(case):
    bound = find_limits(case, Deadline(10)).rank
    plan = best_plan(case, list_routes(case), Deadline(10), bound)
    assert check_actions(case, plan.actions) == []
    assert (bound.unparked, bound.undone, bound.total) <= cost_of(case, plan).rank
    return plan


@cache
def accepted_night(seed):
    case = random_night(seed, time_limit=0.05)
    case = with_rule_book(case, seed) if seed % 2 else case
    names = {name: name for name in case.by_name}
    with validation.postponed():
        return replace(case, accepted=Accepted(case.blocks, planned(case), names))


def with_pins(case, **pins):
    return replace(case, pins=replace(case.pins, **pins))


def late(case, now, random):
    coming = [train for train in case.trains if train.at is not None and train.at >= now]
    minutes = {train: random.choice([-15, -2, 1, 5, 25, 120]) for train in coming[:2]}
    return replace(widened(case, 900, 7200), blocks=shifted(case, minutes))


def failed(case, now, random):
    return with_pins(case, failed={random.choice(case.blocks).name: now + random.choice([0, 600])})


def off_duty(case, now, random):
    return with_pins(case, off_duty={random.choice(list(case.roster)): now})


def stuck(case, now, random):
    junction = random.choice(list(case.depot.layout.junctions.values()))
    closure = Closure(junction.name, now // 60, link=random.choice(junction.a + junction.b))
    return with_pins(case, closed=(*case.pins.closed, closure))


def found(case, now, random):
    """The consists on two tracks, dealt out anew if they then fit."""
    rows, sections = state_at(case, case.accepted.actions(), now).rows, case.depot.layout.sections
    tracks = sorted(case.depot.tracks, key=lambda track: (not rows[track], random.random()))
    seen = dict.fromkeys([tracks[0], random.choice(tracks)], ())
    for consist in [consist for track in seen for consist in rows[track]]:
        seen[random.choice(list(seen))] += (consist[:: random.choice([1, -1])],)
    fits = all(
        sum(case.by_name[name].size for name in chain(*row)) <= sections[track].length
        for track, row in seen.items()
    )
    return with_pins(case, found=seen if fits else {})


def upset(seed, *events):
    """Frozen in or near one of its actions, and read as an override file would be."""
    case, random, report = accepted_night(seed // 10), Random(seed), Report()
    starts = [action.start for action in case.accepted.actions()] or [case.horizon[0]]
    minute = random.choice(starts) // 60 + random.choice([0, 1, 1, 2, 10])
    spots = defaultdict(lambda: report.file("night.yaml"))
    spots["freeze_until", None] = report.file("night.yaml")
    with validation.postponed():
        case = with_pins(case, freeze_until=minute)
        for event in events:
            case = event(case, 60 * minute, random)
        return planner.check_pins(case, spots, spots, (), True), report


def jobs_before(actions, minute):
    jobs = (a for a in actions if a.kind not in ("arrive", "depart") and a.start < 60 * minute)
    return [replace(job, end=min(job.end, 60 * minute)) for job in jobs]


@pytest.mark.parametrize(
    ("seed", "event"),
    [
        *product(range(0, 100, 5), [late, failed, off_duty, stuck, found]),
        (204, found),  # on a closed track
        (277, off_duty),  # while a move follows another onto a platform
        (1053, stuck),  # in front of a track that is to close
    ],
)
def test_an_event_is_mended_from_the_past_as_it_happened(seed, event):
    case, report = upset(seed, event)
    report.finish()
    with validation.postponed():
        plan, minute = planned(case), case.pins.freeze_until
    assert jobs_before(plan.actions, minute) == jobs_before(case.accepted.actions(), minute)
