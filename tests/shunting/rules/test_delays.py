"""Slack, the buffer's cost and the replay under delays."""

from dataclasses import replace

import numpy as np
import pytest

from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.rules.precedence import Precedence
from shuntplan._shunting.rules.states import play
from shuntplan._shunting.timing.delays import KnockOn, replay_shunting_delays
from shuntplan.check import check_actions
from shuntplan.model.case import Closure, Pins
from shuntplan.model.layout import Crew
from tests.support.yards import fan, make_actions, unit, yard_case

# Block a arrives ten minutes before s leaves, and the driver must walk a minute between them.
ACTIONS = make_actions(
    "20:00 20:00 arrive a P",
    "20:00 20:02 move a P.B>S>1.A",
    "20:08 20:10 move s 2.A>S>P.B",
    "20:10 20:10 depart s P",
)


def night(**settings):
    blocks = [unit("a", "20:00", None), unit("s", None, "20:10", start_track="2")]
    case = yard_case(blocks, fan(crew=Crew(walk=60)), **settings)
    assert check_actions(case, ACTIONS) == []
    return case


def test_a_departure_is_late_by_exactly_the_delay_beyond_its_slack():
    case = night()
    played = list(play(case, ACTIONS))
    assert Precedence(case, played).departure_slacks() == {3: 300}
    delays = np.zeros((4, 3), np.int64)
    delays[0] = [300, 301, 420]
    assert KnockOn(case, Precedence(case, played), delays).waited[3].tolist() == [0, 1, 120]


@pytest.mark.parametrize(("buffer", "cost"), [(0, 0), (5, 0), (6, 1), (10, 5)])
def test_each_minute_that_the_slack_lacks_has_a_cost(buffer, cost):
    case = night(buffer=buffer, weights={"buffer": 1})
    assert cost_of(case, plan_from_actions(case, ACTIONS)).buffer == cost


def test_the_share_of_late_runs_is_that_of_the_distribution_and_the_chain_names_the_driver():
    case = night(delays={"distribution": "uniform", "arrival_mean": 5, "departure_mean": 0})
    replayed = replay_shunting_delays(case, plan_from_actions(case, ACTIONS))
    (late,) = replayed.departures
    assert late.late_runs == replayed.conflicts == 1000 - replayed.held
    assert late.late_runs == pytest.approx(450, abs=50)  # whole minutes, so from 5.5 of 10
    assert [(link.before, link.why) for link in late.chain] == [
        (0, "block"),
        (1, "driver"),
        (2, "block"),
    ]


def test_a_move_that_runs_into_a_closure_is_a_conflict():
    delays = {"distribution": "uniform", "arrival_mean": 2, "departure_mean": 0}
    case = replace(night(delays=delays), pins=Pins(closed=(Closure("S", 1204, 1208),)))
    replayed = replay_shunting_delays(case, plan_from_actions(case, ACTIONS))
    ((opening, runs),) = replayed.overruns.items()
    assert (opening.name, opening.end, runs) == ("S", 1204 * 60, 1000 - replayed.held)
    assert runs == pytest.approx(375, abs=50)  # from 2.5 minutes of 4
