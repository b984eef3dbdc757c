"""Copying, phones, paper and finding things, in Chromium and in Firefox."""

import shutil
import subprocess
from dataclasses import replace

import pytest
import yaml

from shuntplan import _planner as planner
from shuntplan._reports.files import timeline_html, write_reports
from shuntplan._reports.html.old_plan import marked_page
from shuntplan._reports.pins.document import Document
from shuntplan._reports.pins.edits import edit_for, edited
from shuntplan._reports.summary import write_summary
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.results import Outcome, Remedy
from tests.reports.examples import every_extension, rendered, report_of
from tests.reports.pins.spellings import PIN, SPELLINGS
from tests.support.builders import ROOT, accept, block, event, make_case, make_plan, track
from tests.support.files import with_override

LONG = [f"{side} reception siding {n}" for side in ("North", "South") for n in (1, 2, 10, 11)]
OFF_SCREEN = """(selector) => [...document.querySelectorAll(selector)].filter((cell) =>
    cell.getBoundingClientRect().right > document.documentElement.clientWidth + 1
    || cell.scrollWidth > cell.clientWidth + 1 || !cell.getClientRects().length
).map((cell) => cell.textContent)"""
TEXTS = "(selector) => [...document.querySelectorAll(selector)].map((each) => each.textContent)"
UNCOVERED = """(selector) => {
    const element = document.querySelector(selector), box = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(box.left + 4, box.top + 4));
}"""


def planned(folder, name, overrides):
    result = planner.plan(case := with_override(folder, name, overrides))
    write_reports(folder, case, result.analysis, result.solution)
    return case, result.solution.plan


def large_yard():
    """Block 11, train 11 and track 11 are three things. The yard is taller than any screen."""
    tracks = [track(name) for name in [*LONG, *map(str, range(1, 41))]]
    blocks = [
        block(str(n), event(600 + 20 * n, train=str(n + 3)), 2100 + n) for n in range(len(tracks))
    ]
    stays = (Stay(b.name, t.name, b.start, b.end) for b, t in zip(blocks, tracks, strict=True))
    return make_case(blocks, tracks), Plan(tuple(stays))


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    folder = rendered(tmp_path_factory.mktemp("large"), *large_yard())
    old = marked_page((folder / "plan.html").read_text("utf-8"), "OLD PLAN, NOT CURRENT. Of then.")
    (folder / "old.html").write_text(old, "utf-8")
    return folder


def copied_pin(page, name):
    page.fill("#search", f"block {name}")
    page.press("#search", "Enter")
    page.press(":focus", "Enter")
    page.click("#details [data-copy]")
    return page.evaluate(TEXTS, "#details pre")[0]


def test_copied_pins_replace_the_file_and_a_rerun_keeps_them_and_the_rest(show, tmp_path):
    text = "# Agreed with the depot\n" + (ROOT / "config/overrides/HI/weekend.yaml").read_text()
    case, plan = planned(tmp_path, "HI/weekend", text)
    page = show(tmp_path / "plan.html")
    assert "Block 14: Moves at Mo 07:56." in " ".join(page.evaluate(TEXTS, "#pins li"))
    copied_pin(page, "14")
    copied = copied_pin(page, "3")
    assert "config/overrides/HI/weekend.yaml" in page.inner_text("#details")
    assert copied.startswith("# Agreed with the depot\nautomatic: false\nmoves:\n  - {block: 5,")
    again, replanned = planned(tmp_path, "HI/weekend", copied)
    assert again.pins.park == {name: plan.routes()[name][0].place for name in ("14", "3")}
    assert [(m.block, m.time) for m in again.pins.moves] == [
        (m.block, m.time) for m in case.pins.moves
    ]
    assert all(replanned.routes()[name] == plan.routes()[name] for name in ("14", "3"))


@pytest.mark.parametrize("spelling", ["empty", "indented", "brackets", "json"])
def test_the_page_writes_a_change_as_the_text_does(show, tmp_path, spelling):
    text, change = SPELLINGS[spelling], PIN | {"seed": 4}
    case, plan = every_extension()
    case = replace(case, pins=replace(case.pins, text=text))
    rendered(tmp_path, case, plan, remedies=(Remedy("Try.", yaml.safe_dump(change), (), 0),))
    shown = show(tmp_path / "plan.html").evaluate(TEXTS, "#remedies pre")
    document = Document(text)
    assert shown == [edited(document, edit_for(document, yaml.safe_load(yaml.safe_dump(change))))]


def test_a_phone_shows_time_block_from_and_to_whole(show, large):
    page = show(large / "plan.html", width=390)
    assert page.evaluate(OFF_SCREEN, "#work-rows td:is(:nth-child(-n + 6)), body") == []
    assert LONG[0] in page.evaluate(TEXTS, "#work-rows td:nth-child(6)")
    for drawing in ("#bands", "#yard"):
        names = page.evaluate(TEXTS, f"{drawing} text.name")
        assert len(set(names)) == len(names) == 50


def test_the_work_list_prints_alone_and_each_sheet_says_what_it_is(show, large, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("Reading a printed sheet needs pdftotext on PATH.")
    page = show(large / "old.html")
    page.evaluate("() => { window.print = () => {}; }")
    page.click("[data-print]")
    (tmp_path / "list.pdf").write_bytes(page.pdf())
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "list.pdf", "-"], text=True)
    sheets = [" ".join(sheet.split()) for sheet in text.split("\f")[:-1]]
    assert len(sheets) > 1 and "Timeline" not in text and text.count("arrives") == 48
    for sheet in sheets:
        assert "OLD PLAN, NOT CURRENT" in sheet and "Tiny, tiny/day, 2001-01-01 10:00" in sheet
    page.click("#whole-plan")
    assert "Timeline" in page.inner_text("main")


@pytest.mark.parametrize("file", ["plan.html", "old.html"])
def test_the_controls_stay_in_reach_in_a_large_yard(show, large, file):
    page = show(large / file)
    page.evaluate("() => document.querySelector('#stock').scrollIntoView({block: 'end'})")
    assert page.evaluate("() => document.querySelector('#bands').getBoundingClientRect().top") < 0
    assert all(page.evaluate(UNCOVERED, control) for control in ("#search", "#zoom-in"))


def test_a_name_finds_the_block_first_and_offers_the_train_and_the_track(show, large):
    def found():
        page.press("#search", "Enter")
        return page.evaluate("() => document.activeElement.getAttribute('aria-label')")

    page = show(large / "plan.html")
    page.fill("#search", "11")
    assert found().startswith("Block 11:")
    assert page.evaluate(TEXTS, "#meanings button") == ["block 11", "train 11", "track 11"]
    page.click("#meanings button:nth-child(2)")
    assert found().startswith("Block 8:")
    page.fill("#search", "track 11")
    assert found().startswith("Block 18: On 11 ")
    assert page.evaluate(TEXTS, "#work-rows button") == ["18", "18"]


def test_the_index_tells_every_state_and_hides_no_link(show, tmp_path):
    case, plan = every_extension()
    report = report_of(replace(case, accepted=accept(case.blocks, make_plan("a"))), plan)
    name = "A depot with a rather long name/week-2027-01-11"
    write_reports(tmp_path / name, report.case, report.analysis, report.solution, True)
    write_summary(tmp_path, [Outcome(name, made="2027-01-11 03:00")])
    for width in (1280, 390):
        page = show(tmp_path / "index.html", width)
        assert page.evaluate(OFF_SCREEN, "tbody td, tbody th, body") == []
    assert "1 with unparked blocks; 1 changed since accepted" in page.inner_text("#verdict")
    assert "2027-01-11 03:00" in page.inner_text("#verdict")
    assert page.evaluate(TEXTS, ".badge") == ["✕ 1 not parked", "! Changed", "--no-overrides"]
    page = show(tmp_path / name / "plan.html")
    assert "made with --no-overrides" in page.inner_text("#verdict")
    page.click("#unparked button")
    assert page.evaluate(TEXTS, "[data-copy]") == []  # it would wipe the file that was ignored


def test_a_notebook_gets_a_timeline_that_keeps_to_its_frame(show, tmp_path):
    report = report_of(*every_extension())
    frame = timeline_html(report.case, report.analysis, report.solution)
    (tmp_path / "notebook.html").write_text(f'<meta charset="utf-8">{frame * 2}', "utf-8")
    drawn = (
        "() => [...Array(2).keys()].map((n) => frames[n].document.querySelectorAll('.stay').length)"
    )
    assert show(tmp_path / "notebook.html").evaluate(drawn) == [11, 11]
