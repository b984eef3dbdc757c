"""Long cases, which are cut into periods, and where a period's search starts from."""

from dataclasses import replace

from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.search import search
from shuntplan._shunting.search.periods import NO_SEAM, cut, first_carryover
from shuntplan._solving.deadline import Deadline
from shuntplan.model.clock import DAY
from tests.support.kernel import NO_BOUND, accepting, is_complete, searched
from tests.support.yards import fan, make_actions, make_depot, place, switch, unit, yard_case


def never_empty(days, **settings):
    """A unit comes every four hours, and stays for nine."""
    first = unit("u", "00:00", "09:00")
    blocks = [
        replace(
            first,
            name=f"u{number}",
            arrival=replace(first.arrival, time=first.start + later),
            departure=replace(first.departure, time=first.end + later),
        )
        for number, later in enumerate(range(0, days * DAY, 240))
    ]
    return yard_case(blocks, fan(4), **settings)


def test_a_yard_that_is_never_empty_is_cut_and_planned_whole():
    case = never_empty(32, matching="free", time_limit=10)
    periods = cut(case, first_carryover(case, (), case.horizon[0]), NO_SEAM, 1)
    assert len(periods) == 3
    assert all(period.end > period.seam for period in periods[:-1])  # it looks ahead
    assert is_complete(searched(case, first_complete=True))


def test_a_like_block_takes_the_train_that_leaves_before_its_own_block_comes():
    a, b = unit("a", "20:00", "29:00"), unit("b", "21:00", "22:00")
    case = yard_case([a, b], matching="free", time_limit=0.2)
    exchanged = make_actions(
        "20:00 20:00 arrive a P",
        "20:00 20:02 move a P.B>S>1.A",
        "20:02 20:03:30 reverse a 1",
        "21:00 21:00 arrive b P",
        "21:00 21:02 move b P.B>S>2.A",
        "21:02 21:03:30 reverse b 2",
        "21:58 22:00 move a 1.A>S>P.B",
        "22:00 22:00 depart a P",
        "28:58 29:00 move b 2.A>S>P.B",
        "29:00 29:00 depart b P",
    )
    late = replace(a, arrival=unit("a", "23:00", None).arrival)
    plan = searched(accepting(case, plan_from_actions(case, exchanged), (late, b)))
    assert is_complete(plan)
    assert plan.departures == {}


def test_an_accepted_move_keeps_a_route_that_is_not_listed():
    junctions = [switch("S", "P.B", "T U"), switch("T", "S", "V"), switch("U", "S", "V", 30)]
    depot = make_depot([place("P", line="A"), place("1")], [*junctions, switch("V", "T U", "1.A")])
    case = yard_case([unit("a", "20:00", None)], depot, time_limit=0.2)
    actions = make_actions("20:00 20:00 arrive a P", "20:00 20:02:30 move a P.B>S>U>V>1.A")
    routes, case = list_routes(case), accepting(case, plan_from_actions(case, actions))
    assert actions[1].route not in {route.steps for route in routes}
    assert next(search(case, routes, Deadline(60), NO_BOUND)) == actions
