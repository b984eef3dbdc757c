"""Cut at any moment, a plan goes on from the snapshot exactly as it did from its past."""

from dataclasses import replace

import pytest

from shuntplan._formats.actions import read_actions
from shuntplan._formats.case import read_case
from shuntplan._shunting.rules.crew import duties
from shuntplan._shunting.rules.snapshots import snapshot_at
from shuntplan._shunting.rules.states import play
from shuntplan.check import check_actions
from shuntplan.model import validation
from tests.check.shunting.test_rule_book import KNOWN, laid_out


def carried_on(case, actions, at):
    snapshot = snapshot_at(case, actions, at)
    places = {name: place for place, row in snapshot.rows.items() for c in row for name in c}
    begun = {(a.blocks[0], a.task) for a in actions if a.start < at}
    blocks = [
        replace(b, arrival=None, start_track=places[b.name]) if b.name in places else b
        for b in case.blocks
        if b.name in places or b.arrival.at >= at
    ]
    blocks = [
        replace(b, tasks=tuple(t for t in b.tasks if (b.name, t.name) not in begun)) for b in blocks
    ]
    pins = replace(case.pins, horizon=(at, case.horizon[1]))
    with validation.postponed():
        return replace(case, blocks=tuple(blocks), carried=snapshot, pins=pins)


@pytest.mark.skipif(not KNOWN.is_dir(), reason=f"no plans of another planner in {KNOWN}")
@pytest.mark.parametrize("name", ["aldermoor/fixed-3", "wesseling/fixed-3"])
def test_the_rest_of_a_plan_is_judged_and_worked_alike(name):
    blocks = KNOWN / f"inputs/{name}.csv"
    case = read_case(name, blocks.with_name("depot.yaml"), blocks)
    actions = read_actions(case, KNOWN / f"plans/{name}.csv")
    crew = replace(case.depot.layout.crew, walk=200)
    strict = laid_out(case, headway=200, crew=crew)

    def ways(case, actions, at):
        found = duties(case, list(play(case, actions))).values()
        return {(r.job, r.walk, r.start_up) for own in found for r in own if r.job.start >= at}

    def faults(case, actions, at):
        """Each names its action, and the time at which that starts, first."""
        told = (p.message.split(" at ")[1][:19] + p.code for p in check_actions(case, actions))
        return {fault for fault in told if fault >= case.clock.exact(at) and "break" not in fault}

    assert len(faults(strict, actions, case.horizon[0])) > 20
    for at in (action.start + 20 for action in actions[3:-9:19]):
        rest, later = [a for a in actions if a.start >= at], carried_on(case, actions, at)
        assert check_actions(later, rest) == []
        assert ways(later, rest, at) == ways(case, actions, at)
        assert faults(carried_on(strict, actions, at), rest, at) == faults(strict, actions, at)
        end = actions[-9].start
        assert snapshot_at(later, rest, end).standing == snapshot_at(case, actions, end).standing
