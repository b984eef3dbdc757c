"""The page of a shunting plan, in a real browser."""

from dataclasses import replace

import pytest
import yaml

from shuntplan import _planner as planner
from shuntplan._formats.case import read_case
from shuntplan._reports.files import make_report, write_reports
from shuntplan._shunting.rules.plans import moves_by_block
from shuntplan.model.case import Closure, Pins
from tests.reports.examples import rendered
from tests.reports.shunting.nights import night, planned, shared_night
from tests.support.yards import second, unit, yard_case


@pytest.fixture(scope="module")
def plan_html(tmp_path_factory):
    return rendered(tmp_path_factory.mktemp("night"), *night()) / "plan.html"


def go_to(page, time):
    page.locator("#time").fill(str(second(time)))


def middle(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def spot(page, block):
    return middle(page, f"#trains .stay:has(text:text-is('{block}')) .shape")


def test_a_consist_slides_along_its_lit_route_front_first(visit, plan_html):
    page = visit(plan_html)
    seen = []
    for time in ("22:00", "22:00:30", "22:01", "22:01:30", "22:01:59", "22:02"):
        go_to(page, time)
        assert page.locator("#lit .lit").count() == (time != "22:02")
        assert spot(page, "a")[0] > spot(page, "b")[0]
        seen.append(spot(page, "a"))
    assert [x for x, _ in seen] == sorted({x for x, _ in seen})
    assert seen[-1] == pytest.approx(seen[-2], abs=8)
    assert seen[-1][1] == pytest.approx(middle(page, "[data-place='1'] .berth")[1], abs=1)


def test_splits_couplings_and_tasks_show(visit, plan_html):
    page = visit(plan_html)
    for time, consists, work in [
        ("22:05", 1, []),
        ("22:10:30", 2, ["splitting"]),
        ("22:12", 2, ["reversing"]),
        ("22:30", 2, ["clean"]),
        ("22:45", 2, ["clean ✓"]),
        ("29:08", 1, ["coupling"]),
        ("30:01", 0, []),
    ]:
        go_to(page, time)
        assert page.locator("#trains .consist").count() == consists
        assert page.locator("#trains .strip").all_text_contents() == work
    go_to(page, "22:10:30")
    assert "split b from a on 1 (driver late, until 22:11)" in page.inner_text("#happening")


def test_playing_runs_to_the_end_and_steps_go_from_action_to_action(visit, plan_html):
    page = visit(plan_html)
    go_to(page, "22:10")
    page.click("#next")
    assert page.inner_text("#now") == "Mo 22:11"
    go_to(page, "29:50")
    page.select_option("#speed", label="Fast")
    page.click("#play")
    page.locator("#now:text-is('Tu 06:01')").wait_for()
    assert page.inner_text("#play") == "Play"


def test_a_blocks_story_is_one_click_away_and_leads_to_the_replay(visit, plan_html):
    page = visit(plan_html)
    page.locator("#sheet-1 [data-block]").first.click()
    assert [
        " ".join(line.split()[2:4]) for line in page.locator(".story li").all_inner_texts()
    ] == [
        *(
            "a+b arrives",
            "take a+b",
            "split b",
            "couple b",
            "reverse b+a",
            "take b+a",
            "b+a departs",
        )
    ]
    assert "a: '1'" in page.inner_text("#details pre").replace('"', "'")
    page.locator(".story [data-second]").nth(3).click()
    assert page.inner_text("#now") == "Tu 05:07"


def test_each_driver_and_facility_has_a_band_that_says_how_busy_it_is(visit, plan_html):
    bands = visit(plan_html).locator("#duties > g")
    assert [band.locator(".job").count() for band in bands.all()] == [6, 7, 1]
    assert bands.locator("text.end").all_text_contents() == ["17% busy", "10% busy", "3% busy"]


def test_a_sheet_fits_a_phone_and_is_kept_over_a_reload(visit, plan_html):
    page = visit(plan_html, width=390)
    page.select_option("#sheet-choice", label="Driver early")
    page.locator("#sheet-2").wait_for()
    page.reload()
    assert page.locator(".sheet:visible h3").all_inner_texts() == [
        "Driver early, shift of Tu 2001-01-02"
    ]
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator("#sheet-2 td").evaluate_all(
        "all => all.every(c => c.scrollWidth <= c.clientWidth + 1)"
    )


def test_a_sheet_prints_alone_and_names_depot_case_and_date(visit, plan_html):
    page = visit(plan_html)
    page.select_option("#sheet-choice", label="cleaners")
    page.locator("#sheet-3").wait_for()
    page.evaluate("window.print = () => {}")
    page.click("#sheet-print")
    page.emulate_media(media="print")
    printed = page.inner_text("body")
    assert "Tiny, tiny/night, 2001-01-01 22:00" in printed and "clean b on 2" in printed
    assert "Driver" not in printed and "Timeline" not in printed


def test_names_stay_text(visit, tmp_path):
    names = {"a": "</script<b", "b": "__proto__", "track": "<img/src=x", "junction": '"&amp;'}
    page = visit(rendered(tmp_path, *night(**names, cleaners="</script><b>")) / "plan.html")
    go_to(page, "22:01")
    told = 'take </script<b+__proto__ from P to <img/src=x by "&amp;'
    assert told in page.inner_text("#happening") and told in page.inner_text("#sheet-1")
    assert "</script><b>" in page.text_content("#duties")
    assert page.locator("img").count() == 0


def test_closures_show_while_they_last(visit, tmp_path):
    case, plan = night()
    closed = tuple(Closure(name, 23 * 60, 24 * 60) for name in ("S", "P"))
    page = visit(rendered(tmp_path, replace(case, pins=Pins(closed=closed)), plan) / "plan.html")
    for time, count in (("22:59:59", 0), ("23:00", 2), ("24:00", 0)):
        go_to(page, time)
        assert page.locator("#trains .closed").count() == count


def test_a_plan_with_no_action_still_shows_what_stands_in_the_yard(visit, tmp_path):
    case = yard_case([unit("stuck", None, "9:00", start_track="1"), unit("out", "8:00", "10:00")])
    page = visit(rendered(tmp_path, *planned(case, ())) / "plan.html")
    go_to(page, "8:30")
    assert page.locator("#trains .stay text").all_text_contents() == ["stuck"]
    assert "Nothing to do." in page.inner_text("#sheet-1")


def test_nothing_jumps_when_a_move_starts_or_ends(visit, tmp_path):
    case, plan = shared_night("binckhorst/12-3")
    page = visit(rendered(tmp_path, case, plan) / "plan.html")
    spots = """(times) => times.map((time) => {
      Object.assign(document.getElementById("time"), { value: time }).oninput();
      const all = [...document.querySelectorAll("#trains .consist[opacity='1'] .stay")];
      return Object.fromEntries(all.map((stay) => {
        const { x, y, width, height } = stay.querySelector(".shape").getBBox();
        return [stay.dataset.block, [x + width / 2, y + height / 2]];
      }));
    })"""
    times = [t - back for a in plan.actions if a.route for t in (a.start, a.end) for back in (1, 0)]
    found = page.evaluate(spots, times)
    pairs = [
        (a[b], c[b]) for a, c in zip(found[::2], found[1::2], strict=True) for b in a.keys() & c
    ]
    assert len({block for shown in found for block in shown}) == len(case.blocks)
    assert (
        max(abs(p - q) for before, after in pairs for p, q in zip(before, after, strict=True)) < 6
    )


def test_the_replay_and_the_sheets_work_in_both_browsers(show, plan_html):
    page = show(plan_html, width=500)
    page.click("#sheet-1 tr:nth-child(2) [data-second]")
    page.click("#next")
    assert page.inner_text("#now") == "Mo 22:11"
    texts = "() => [...document.querySelectorAll('#trains text')].map((text) => text.textContent)"
    assert sorted(page.evaluate(texts)) == ["a", "b", "reversing"]
    assert page.evaluate("() => document.documentElement.scrollWidth <= innerWidth")


def test_a_pin_copied_from_the_page_holds_in_a_rerun(visit, tmp_path):
    depot = {
        "platforms": {"P": {"capacity": 0, "length": 200, "line": "A"}},
        "tracks": {name: {"capacity": 200} for name in ("1", "2", "07")},
        "layout": {"S": {"A": ["P.B"], "B": ["1.A", "2.A", "07.A"]}},
        "facilities": {"shed": {"tracks": ["07"], "tasks": ["clean"]}},
    }
    (tmp_path / "depot.yaml").write_text(yaml.safe_dump(depot))
    (tmp_path / "night.csv").write_text(
        "block,type,size,arrival_time,arrival_platform,departure_time,departure_platform,tasks\n"
        "a,X,200,Mo 22:00,P,Tu 06:00,P,clean 20\nb,X,200,Mo 23:00,P,Tu 05:00,P,clean 20\n"
    )

    def plan(overrides):
        (path := tmp_path / "pins.yaml").write_text(overrides)
        case = read_case("y/n", tmp_path / "depot.yaml", tmp_path / "night.csv", None, path, None)
        result = planner.plan(case)
        write_reports(tmp_path, case, result.analysis, result.solution)
        return case, make_report(case, result.analysis, result.solution)

    _, before = plan("time_limit: 1  # mine\n")
    page = visit(tmp_path / "plan.html")
    page.locator("#sheet-1 [data-block]:text-is('a')").first.click()
    copied = page.text_content("#details pre")
    assert "# mine" in copied
    case, after = plan(copied + "seed: 5\n")
    assert case.pins.moves and case.pins.tasks and case.pins.park == {"a": "07"}
    assert after.complete and after.pin("a") | {"moves": []} == before.pin("a") | {"moves": []}
    # A pinned minute is that of a move, which need not be the first of its trip.
    (pinned,), moves = case.pins.moves, moves_by_block(after.plan.actions)["a"]
    assert pinned.time in [move.start // 60 for move in moves]
    assert [move["to"] for move in after.pin("a")["moves"]] == [pinned.to]
