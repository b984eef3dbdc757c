"""Each cost term and each violation of the kernel, against the rules' cost and the checker."""

from dataclasses import replace
from decimal import Decimal

import pytest

from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.search.initial import Candidate
from shuntplan._shunting.search.kernel.annealing import ANNEAL
from shuntplan._shunting.search.kernel.replay.state import CODES
from shuntplan._shunting.search.recipes import COMPLETE, Odds
from shuntplan.check import check_actions
from shuntplan.model.case import Closure, PinnedMove, Pins
from shuntplan.model.layout import Crew, Facility, Shift, TaskRule, UnitType
from tests.support.kernel import accepting, listed, loaded, replayed, violations
from tests.support.yards import call, fan, make_depot, place, second, switch, unit, yard_case

A, B = unit("a", "20:00", "29:00"), unit("b", "21:00", "30:00")
ALONE = "arrive a 1", "depart a"
BOTH_ON_1 = "arrive a 1", "arrive b 1", "depart a", "depart b"
WASHER = [Facility("washer", ("2",), ("wash",))]
DIRTY = unit("a", "20:00", "29:00", tasks={"wash": 600})
ONE_IN = [
    unit("a", call("20:00", train="in", position="1"), "30:00"),
    unit("b", call("20:00", train="in", position="2"), "29:00"),
]


def one_out(first="a"):
    def leaves(name):
        return call("30:00", train="out", position=str(1 + (name != first)))

    return [unit("a", "20:00", leaves("a")), unit("b", "21:00", leaves("b"))]


def laid_out(depot, **fields):
    return replace(depot, layout=replace(depot.layout, **fields))


def with_tracks(*places, **fields):
    links = " ".join(f"{each.name}.A" for each in places)
    return make_depot([place("P", line="A"), *places], [switch("S", "P.B", links)], **fields)


def two_platforms():
    places = [place("P", line="A"), place("Q", line="A"), place("1")]
    early = Crew(shifts={"early": Shift(4 * 3600, 6 * 3600)})
    return make_depot(places, [switch("S", "P.B Q.B", "1.A")], crew=early, nights=["P"])


def in_a_row():
    places = [place("P", line="A"), place("1"), place("2")]
    return make_depot(places, [switch("S", "P.B", "1.A"), switch("T", "1.B", "2.A")])


TERMS = {
    "moves": (yard_case([A]), ALONE, 4),
    "couplings: split": (
        yard_case(ONE_IN, weights={"split": 7}),
        ("arrive a+b 1", "depart b", "depart a"),
        7,
    ),
    "couplings: couple": (
        yard_case(one_out("b"), weights={"couple": 9}),
        ("arrive a 1", "arrive b 1", "depart b+a"),
        9,
    ),
    "penalties": (yard_case([A], fan(penalties={"1": 3})), ALONE, 3),
    "platforms": (
        yard_case([unit("a", "25:00", "29:00")], two_platforms()),
        ("arrive a", "depart a"),
        500,
    ),
    "overstays": (
        yard_case([unit("a", "20:00", "20:25")], weights={"overstay": 3}),
        ("arrive a", "depart a"),
        6,
    ),
    "buffer": (
        yard_case([unit("a", "20:00", "20:12")], buffer=10, weights={"buffer": 3}),
        ALONE,
        12,
    ),
    "undone: task": (yard_case([DIRTY], fan(facilities=WASHER)), ALONE, 200),
    "undone: weight": (
        yard_case([DIRTY], laid_out(fan(facilities=WASHER), tasks={"wash": TaskRule(Decimal(50))})),
        ALONE,
        50,
    ),
    "undone: end track": (yard_case([unit("a", "20:00", None, end_track="2")]), ALONE[:1], 200),
    "unparked": (yard_case([A]), ALONE, 1000),
}


@pytest.mark.parametrize("name", TERMS)
def test_a_cost_term_is_what_the_rules_charge(name):
    case, rows, expected = TERMS[name]
    annealer = listed(case, *rows, unparked="a" * (name == "unparked"))
    actions, rank = replayed(annealer), annealer.best_rank()
    assert check_actions(case, actions) == []
    cost = cost_of(case, plan_from_actions(case, actions))
    assert getattr(cost, name.split(":")[0]) == expected
    assert (rank.loss, rank.undone, sum(rank[:3])) == cost.rank


@pytest.mark.parametrize(
    ("field", "by", "changes"), [("start", 120, 0), ("start", 121, 1), ("driver", 1, 1)]
)
def test_a_job_has_changed_if_it_is_anothers_or_over_two_minutes_off(field, by, changes):
    case = yard_case([A], fan(crew=Crew(2)))
    accepted = replayed(listed(case, *ALONE))
    annealer = loaded(case, accepted)
    candidate = annealer.in_hand()
    reversal = candidate.jobs[[action.kind for action in accepted].index("reverse")]
    setattr(reversal, field, getattr(reversal, field) + by)
    reversal.end = reversal.start
    actions = annealer.record(candidate)[0]
    case = accepting(case, plan_from_actions(case, accepted))
    cost = cost_of(case, plan_from_actions(case, actions))
    assert cost.changes == changes * case.settings.weights.per_changed_job
    assert round(annealer.best_rank().cost) == cost.total


UNLIKE = {"X": UnitType(60, family="one"), "Y": UnitType(60, family="other")}
BROKEN = {
    "blocked": (yard_case([A, B]), BOTH_ON_1),
    "route-occupied": (
        yard_case([A, B], in_a_row()),
        ("arrive a 1", "arrive b 2", "depart a", "depart b"),
    ),
    "over-capacity": (yard_case([A], fan(length=99)), ALONE),
    "track-type": (yard_case([A], with_tracks(place("1", electrified=False), place("2"))), ALONE),
    "bad-route": (yard_case([A], with_tracks(place("1", reversing=False), place("2"))), ALONE),
    "not-a-consist": (yard_case(one_out()), ("arrive a 1", "arrive b 2", "depart a+b")),
    "departure-order": (
        yard_case(one_out(), with_tracks(place("1"))),
        ("arrive a 1", "arrive b 1", "depart a+b"),
    ),
    "departure-missed": (
        yard_case([A, unit("b", "29:30", "30:00")], matching="free"),
        ("arrive a 1", "depart b", "arrive b 1", "depart a"),
    ),
    "too-late": (yard_case([unit("a", "20:00", "20:04")]), ALONE),
    "idling": (yard_case([unit("a", "20:00", None)]), ("arrive a",)),
    "place-closed": (yard_case([A], pins=Pins(closed=(Closure("1", 22 * 60, 23 * 60),))), ALONE),
    "wrong-facing": (
        yard_case(
            [unit("a", "20:00", "20:05")],
            make_depot(
                [place("P", line="A", reversing=False), place("1")],
                fan(1).layout.junctions.values(),
            ),
        ),
        ("arrive a", "depart a"),
    ),
    "unlike-fleets": (
        yard_case([A, replace(B, type="Y")], fan(types=UNLIKE)),
        ("arrive a 1", "arrive b 1", "move a+b 2", "depart a", "depart b"),
    ),
    "task-required": (
        yard_case([DIRTY], laid_out(fan(facilities=WASHER), tasks={"wash": TaskRule(None, True)})),
        ALONE,
    ),
    "pin-move": (yard_case([A], pins=Pins(moves=(PinnedMove("a", 23 * 60, "2"),))), ALONE),
}


@pytest.mark.parametrize("code", CODES)
def test_a_violation_has_its_own_code_and_no_plan(code):
    case, rows = BROKEN[code]
    annealer = listed(case, *rows)
    assert code in violations(annealer)
    assert annealer.best_rank() is None


def test_only_a_rule_that_stays_broken_grows_dearer():
    case, rows = BROKEN["blocked"]
    stuck = Odds(**dict.fromkeys(vars(Odds()), 0) | {"trade_turns": 1})  # it changes no train's job
    annealer = listed(case, *rows, recipe=replace(COMPLETE, odds=stuck, interval=10))
    penalty = sum(job.trace.penalty for job in annealer.in_hand().jobs)
    annealer.perform(ANNEAL, 1000)
    raised = [at for at, weight in enumerate(annealer.weights()[1]) if weight > 1]
    assert [CODES[at % len(CODES)] for at in raised] == ["blocked"]
    assert sum(job.trace.penalty for job in annealer.in_hand().jobs) > 2 * penalty


def test_a_driver_who_waits_in_one_cab_cannot_start_up_the_other_half_of_a_coupling():
    places, types = [place("P", line="B"), place("1")], {"X": UnitType(couple=60, start_up=700)}
    depot = make_depot(places, [switch("S", "P.A", "1.A")], types)
    leaves = call("23:00", train="out", window=160)
    blocks = [unit("a", "19:00", leaves), unit("b", call("19:30", window=300), leaves)]
    annealer = listed(yard_case(blocks, depot), "arrive a 1", "arrive b", "move a P", "depart a+b")
    jobs = annealer.in_hand().jobs
    jobs[2].start = annealer.period.yard.time(second("20:10"))
    annealer.load(Candidate(jobs, [False, False]))
    codes = [problem.code for problem in check_actions(annealer.period.case, replayed(annealer))]
    assert codes == ["driver-start-up"]
    assert violations(annealer) == {"too-late"}


def test_work_in_an_earlier_pause_pays_for_the_slack_that_it_takes():
    blocks = [unit("a", "20:00", "29:00"), unit("b", "28:45", "29:30")]
    case = yard_case(blocks, buffer=15)
    annealer = listed(case, "arrive a 1", "arrive b 2", "depart a", "depart b")
    actions = replayed(annealer)
    reversal = next(a for a in actions if (a.kind, a.blocks) == ("reverse", ("b",)))
    assert reversal.start == second("28:47")
    assert annealer.state.score.cost == cost_of(case, plan_from_actions(case, actions)).total
