"""The pages in Chromium, used as a planner would."""

from dataclasses import replace
from functools import partial

import pytest
import yaml

from shuntplan._formats import handoff
from shuntplan._reports.summary import write_summary
from shuntplan._reports.views.nights import sheet_time
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, Clock
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.problems import Problem
from shuntplan.model.results import Outcome, Solution
from shuntplan.render import run
from tests.reports.examples import AWKWARD, awkward_names, every_extension, rendered
from tests.reports.replay import run_yard
from tests.support.builders import block, make_case, make_plan, plan_case, thesis_case

# What is drawn on each place of the replay, from left to right.
READ_YARD = """() => Object.fromEntries([...document.querySelectorAll("#yard [data-place]")].map(
    (place) => [place.dataset.place, [...place.querySelectorAll(".parked")]
        .sort((a, b) => a.getBoundingClientRect().left - b.getBoundingClientRect().left)
        .map((unit) => unit.textContent.split(" · ")[0])]))"""


@pytest.fixture(scope="module")
def results(browser, tmp_path_factory):
    results = tmp_path_factory.mktemp("results")
    for name in ("HI/weekend", "KJ/weekend"):
        plan_case(thesis_case(name), results / name)
        run(results / name)
    rendered(results / "x/extensions", *every_extension())
    problem = Problem("unknown", f"No platform {AWKWARD[0]}.", file="day.csv", where="row 3")
    failed = Outcome("Høje Taastrup/day", True, (problem,), "2027-01-02 03:04")
    rendered(results / failed.case / "last-good", *awkward_names())
    write_summary(results, [Outcome("HI/weekend"), Outcome("KJ/weekend"), failed])
    return results


def records(folder):
    return handoff.load(folder, Case), handoff.load(folder, Solution).plan


def stay_of(page, name):
    return page.locator(f'#bands .stay[aria-label^="Block {name}:"]').first


def focused(page):
    return page.locator(":focus").get_attribute("aria-label")


@pytest.mark.parametrize("name", ["HI/weekend", "KJ/weekend", "x/extensions"])
def test_the_replay_shows_the_yard_of_the_plan(visit, results, name):
    case, plan = records(results / name)
    page = visit(results / name / "plan.html")
    states = [(minute, lines) for minute, lines, _ in run_yard(case, plan) if minute != ALWAYS]
    moves = {move.time for move in plan.moves()}
    for index, (minute, lines) in enumerate(states):
        if index % 4 == 0 or minute in moves:
            page.fill("#time", str(minute))
            assert page.evaluate(READ_YARD) == lines, case.clock.short(minute)
            assert page.inner_text("#now") == case.clock.short(minute)


def test_stepping_and_playing_go_from_event_to_event(visit, results):
    case, _ = records(results / "KJ/weekend")
    page = visit(results / "KJ/weekend/plan.html")
    assert "Here with no place" in page.inner_text("#happening")  # it opens at the fullest moment
    page.press("#time", "Home")
    assert not any(page.evaluate(READ_YARD).values())
    seen = []
    for button in ("#next", "#next", "#previous"):
        page.click(button)
        seen.append(page.inner_text("#now"))
    assert seen == ["Fr 08:32", "Fr 08:42", "Fr 08:32"]
    page.clock.install()
    page.clock.pause_at(2**32)
    page.click("#play")  # one event at once, then one every 0.7 s
    page.clock.run_for(2500)
    page.click("#play")
    paused = int(page.input_value("#time"))
    assert paused == case.blocks[4].start
    page.clock.run_for(5000)
    assert (int(page.input_value("#time")), page.inner_text("#play")) == (paused, "Play")


def test_the_timeline_stacks_zooms_pans_and_searches(visit, results):
    case, plan = records(results / "HI/weekend")
    page = visit(results / "HI/weekend/plan.html")
    assert "All 39 blocks are parked" in page.inner_text("#verdict")
    assert page.locator("#bands .stay").count() == len(plan.stays) == 51
    assert page.locator("#bands .move").count() == 12
    assert page.locator("#bands .night").count() == 3
    long, short = (
        stay_of(page, name).locator(".shape").evaluate("s => s.getBBox().height") for name in "10"
    )
    assert (case.by_name["1"].size, case.by_name["0"].size, long) == (
        8,
        4,
        pytest.approx(2 * short),
    )
    _, lines, _ = max(run_yard(case, plan), key=lambda state: len(state[1]["S7"]))
    tops = [
        page.locator(f'[aria-label^="Block {name}: On S7"]').first.bounding_box()["y"]
        for name in lines["S7"]
    ]
    assert len(tops) > 2 and tops == sorted(set(tops))

    for _ in range(3):
        page.click("#zoom-in")
    assert 0 < page.locator("#bands .stay").count() < 20
    before = int(page.input_value("#pan"))
    page.hover("#bands")
    page.mouse.down()
    page.mouse.move(300, 600, steps=3)
    page.mouse.up()
    assert int(page.input_value("#pan")) > before
    assert page.is_hidden("#details")

    page.fill("#search", case.by_name["0"].arrival.train)
    assert page.inner_text("#matches") == "1 block found; Enter goes there"
    assert page.locator("#bands .stay.found").get_attribute("aria-label").startswith("Block 0:")
    assert page.locator("#work-rows tr").count() == 2
    page.fill("#search", "nothing")
    assert page.inner_text("#matches") == "No blocks found"
    page.click("#zoom-all")
    assert page.locator("#bands .stay").count() == 51
    stay_of(page, "1").hover()
    assert f"train {case.by_name['1'].departure.train}" in page.inner_text("#tooltip")


def test_the_keyboard_reaches_a_block_and_copies_its_pin(visit, results):
    case, plan = records(results / "HI/weekend")
    page = visit(results / "HI/weekend/plan.html")
    page.focus("#zoom-all")
    page.keyboard.press("Tab")
    visited = [focused(page)]
    for key in ("ArrowRight", "ArrowUp", "+"):
        page.keyboard.press(key)
        visited.append(focused(page))
    assert visited[0].startswith("Block 0:")
    assert len(set(visited[:3])) == 3 and visited[3] == visited[2]

    page.fill("#search", "7")
    page.keyboard.press("Enter")
    assert "Block 7" in page.inner_text("#tooltip")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.clock.install()
    page.clock.pause_at(2**32)  # so that the button keeps saying what it did
    for key in ("Enter", "Tab", "Tab", "Enter"):  # select; past Close; Copy
        page.keyboard.press(key)
    page.get_by_text("Copied").wait_for()
    first, *later = plan.routes()["7"]
    copied = yaml.safe_load(page.evaluate("navigator.clipboard.readText()"))
    assert copied["park"] == {"7": first.place}
    assert [move for move in copied["moves"] if move["block"] == "7"] == [
        {"block": "7", "at": case.clock.text(s.start), "to": s.place} for s in later
    ]
    page.keyboard.press("Escape")
    assert page.is_hidden("#details") and focused(page).startswith("Block 7:")


def test_unparked_blocks_are_plain_on_a_phone_and_on_paper(visit, results):
    solution = handoff.load(results / "KJ/weekend", Solution)
    page = visit(results / "KJ/weekend/plan.html", width=360)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.pdf().startswith(b"%PDF")
    page.emulate_media(media="print")
    assert page.is_hidden("#replay") and page.is_visible("#work")
    assert "2 of 37 blocks are not parked" in page.inner_text("#verdict")
    assert page.locator("#bands .stay.unparked").count() == 2
    reasons = [reason.sentence for reason in solution.reasons if reason.kind == "unparked"]
    assert len(reasons) == 2 and all(text in page.inner_text("#unparked") for text in reasons)


def test_ends_waits_and_closures_are_shown(visit, results):
    page = visit(results / "x/extensions/plan.html")
    drawn = page.text_content("#bands")
    assert all(text in drawn for text in ("A › a › B", "e »", "closed"))  # noqa: RUF001
    assert "from the start to Mo 09:00, out at end B" in stay_of(page, "old").get_attribute(
        "aria-label"
    )
    assert "T1 (end B)" in page.inner_text("#work")
    page.fill("#time", str(14 * 60 + 5))
    assert page.text_content('#yard [data-place="P1"] .waiting') == "d waits"
    page.fill("#time", str(9 * 60))
    assert page.get_attribute('#yard [data-place="T3"]', "aria-label").startswith("T3: closed")


def test_the_index_leads_to_a_failed_case_and_its_old_plan_where_names_stay_text(visit, results):
    page = visit(results / "index.html", width=360)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("tbody th").all_inner_texts() == [
        "Høje Taastrup/day",
        "KJ/weekend",
        "HI/weekend",
    ]
    page.click("tbody th a")
    assert "no current plan" in page.inner_text("#verdict")
    assert f"No platform {AWKWARD[0]}." in page.inner_text("#problems")
    page.get_by_role("link", name="The old plan, made 2027-01-02 03:04").click()
    page.wait_for_selector("#work-rows tr")
    assert page.inner_text("h1").startswith(AWKWARD[0])
    assert page.locator("#work-rows button").all_inner_texts()[:5] == list(AWKWARD)
    page.click("#work-rows button")
    assert yaml.safe_load(page.inner_text("#details pre")) == {"park": {AWKWARD[0]: AWKWARD[0]}}


def test_a_long_case_name_pushes_no_column_of_the_index_off_the_screen(visit, tmp_path):
    name = "a_depot_with_a_long_name/" + "and_a_longer_period_" * 3
    rendered(tmp_path / name, *every_extension())
    write_summary(tmp_path, [Outcome(name)])
    page = visit(tmp_path / "index.html")
    assert page.eval_on_selector(".cases", "box => box.scrollWidth - box.clientWidth") == 0


@pytest.mark.parametrize(
    "clock", [Clock("weekly", 0, 12), Clock("hours", 0, 12), Clock("dates", -20 * DAY, 12)]
)
def test_a_long_period_opens_on_a_part_and_keeps_its_clock(visit, tmp_path, clock):
    blocks = [
        block(str(n), clock.origin + n * 60, clock.origin + n * 60 + 30) for n in range(12 * 24)
    ]
    plan = Plan(tuple(Stay(each.name, "S1", each.start, each.end) for each in blocks))
    page = visit(rendered(tmp_path, replace(make_case(blocks), clock=clock), plan) / "plan.html")
    assert page.locator("#bands .stay").count() <= 7 * 24
    page.select_option("#work-day", index=2)
    page.reload()
    times = page.locator("#work-rows td:first-child").all_inner_texts()
    noon = clock.origin + DAY // 2
    write = partial(sheet_time, clock) if clock.kind == "hours" else clock.short
    assert times == [write(minute) for minute in range(noon, noon + DAY, 30)]
    page.select_option("#work-day", index=13)
    assert page.inner_text("#work-rows tr:last-child td") == write(blocks[-1].end)


@pytest.mark.parametrize("blocks", [[], [block("a", None, None, start_track="S1")]])
def test_a_plan_in_which_nothing_happens_has_a_working_page(visit, tmp_path, blocks):
    plan = make_plan(*("a S1 - -" for _ in blocks))
    page = visit(rendered(tmp_path, make_case(blocks), plan) / "plan.html")
    for button in ("#next", "#play", "#zoom-in"):
        page.click(button)
    assert page.evaluate(READ_YARD)["S1"] == [each.name for each in blocks]
