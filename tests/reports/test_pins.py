import json
import re

from shuntplan._reports.html.page import plan_page
from shuntplan.check import check_plan
from tests.reports.examples import report_of
from tests.support.builders import published_plan, thesis_case
from tests.support.files import with_override


def test_the_yaml_on_the_page_reads_back_as_pins_that_the_plan_keeps(tmp_path):
    case = thesis_case("KJ/weekday")
    plan = published_plan(case)
    report, routes = report_of(case, plan), plan.routes()
    data = json.loads(re.search(r'id="plan-data">(.*?)</script>', plan_page(report))[1])
    offered = [(block["name"], block["yaml"], True) for block in data["blocks"]]
    offered += [(decision.block, decision.yaml, False) for decision in report.decisions]
    assert len(offered) > len(case.blocks)
    for name, text, names_tracks in offered:
        pinned = with_override(tmp_path, "KJ/weekday", text)
        first, *later = routes[name]
        pins = pinned.pins
        assert [(move.block, move.time) for move in pins.moves] == [(name, s.start) for s in later]
        if first.place in case.depot.platforms and not later:
            assert pins.stay_on_platform == (name,)
        elif names_tracks:
            assert pins.park == {name: first.place}
        problems = check_plan(pinned, plan, moves_pinned=True)
        assert [problem for problem in problems if problem.severity == "error"] == []
