"""The workbench as a planner uses it, with the page open while files change."""

from tests.serve.conftest import OVERRIDES
from tests.workflow.folders import PLACES


def stay(page, block, place=""):
    return page.locator(f"#bands [aria-label^='Block {block}: On {place}']").first


def drag(page, block, place):
    stay(page, block).scroll_into_view_if_needed()
    box = stay(page, block).bounding_box()
    x = box["x"] + box["width"] / 2
    y = page.evaluate(
        """(name) => {
          const [, band] = [...planPage.timeline.layout.bands].find(([p]) => p.name === name);
          const { top } = document.getElementById("bands").getBoundingClientRect();
          return top + band.top + band.height / 2;
        }""",
        place,
    )
    page.mouse.move(x, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(x, y, steps=3)
    page.mouse.up()


def said(page, words):
    page.locator("#workbench", has_text=words).wait_for()


def test_a_drop_is_an_edit_that_a_run_agrees_with_and_undo_takes_back(workbench, open_case):
    page = open_case("yard/drag")

    drag(page, "4", "S3")

    stay(page, "4", "S3").wait_for()
    assert workbench.overrides("yard/drag") == OVERRIDES + "park:\n  '4': S3\n"
    shown = [workbench.text(f"yard/drag/{name}") for name in ("stays.csv", "plan.html")]
    workbench.result("yard/drag/provenance.json").unlink()
    workbench.plan_here("yard/drag")
    assert [workbench.text(f"yard/drag/{name}") for name in ("stays.csv", "plan.html")] == shown

    drag(page, "3", "P1")
    said(page, "Refused: ")
    assert "P1" in page.inner_text("#workbench-message")

    page.click("#workbench-undo")
    stay(page, "4", "S2").wait_for()
    assert workbench.overrides("yard/drag") == OVERRIDES


def test_moving_closing_accepting_and_undoing_by_keyboard(workbench, open_case):
    page, accepted = open_case("yard/keys"), workbench.path / "config/accepted/yard/keys.yaml"
    stay(page, "4").focus()

    for key in ("m", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    stay(page, "4", "S3").wait_for()
    page.locator("#bands :focus[aria-label^='Block 4']").wait_for()

    page.keyboard.press("Control+z")
    stay(page, "4", "S2").wait_for()
    page.keyboard.press("c")
    page.locator("dialog select[name=place]:focus").wait_for()
    for typed, key in (("S1", "Tab"), ("2027-03-01 19:00", "Tab"), ("2027-03-01 22:00", "Enter")):
        page.keyboard.type(typed)
        page.keyboard.press(key)
    stay(page, "1", "S2").wait_for()
    closure = "  - {track: S1, from: '2027-03-01 19:00', to: '2027-03-01 22:00'}\n"
    assert workbench.overrides("yard/keys") == OVERRIDES + closure

    said(page, "Up to date")
    page.press("#workbench-accept", "Enter")
    said(page, "The plan is accepted.")
    assert accepted.exists()
    page.press("#workbench-undo", "Enter")
    said(page, "Undone: The plan is accepted.")
    assert not accepted.exists()


def test_the_page_follows_an_editor_and_keeps_its_zoom_and_time(workbench, open_case):
    page, file = open_case("yard/follow"), "config/overrides/yard/follow.yaml"
    view = "[planPage.timeline.from, planPage.timeline.to, planPage.replay.time()]"
    for control in ("#zoom-in", "#previous"):
        page.click(control)
    before = page.evaluate(view)

    workbench.write(file, "park: {4: S3}\n")
    stay(page, "4", "S3").wait_for()
    assert page.evaluate(view) == before

    workbench.write(file, "park: {4: <b>S}")
    page.locator("#old-plan").wait_for()
    said(page, "'<b>S' is not")
    assert stay(page, "4", "S3").count()

    workbench.write(file, "")
    stay(page, "4", "S2").wait_for()
    said(page, "Up to date")
    assert page.evaluate(view) == before
    assert workbench.places("yard/follow") == PLACES


def test_a_remedy_is_applied(workbench, open_case):
    page = open_case("yard/remedy")
    unparked = len(workbench.json("yard/remedy/summary.json")["unparked"])

    page.press("#workbench-remedy-0", "Enter")

    said(page, "The remedy is applied.")
    workbench.settled("yard/remedy")
    assert len(workbench.json("yard/remedy/summary.json")["unparked"]) < unparked


def test_with_a_layout_a_block_is_dragged_and_an_event_reported(workbench, open_case):
    page = open_case("switched/night")
    rows = workbench.rows("switched/night/stays.csv")
    track = next(row["place"] for row in rows if row["block"] == "b" and row["place"] != "G")
    view = """() => {
      const yard = document.getElementById("yard");
      return [yard.getBoundingClientRect().width, yard.parentElement.scrollLeft];
    }"""
    page.press("#yard-zoom", "End")
    before = page.evaluate(view)

    drag(page, "b", "3")
    said(page, "Refused: Parking is not allowed on 3")
    drag(page, "b", other := {"1": "2", "2": "1"}[track])
    stay(page, "b", other).wait_for()
    said(page, "Up to date")
    assert page.evaluate(view) == before
    assert before[1] > 0

    page.keyboard.press("e")
    page.select_option("dialog [name=do]", "off_duty")
    page.fill("dialog [name=from]", "whenever")
    page.keyboard.press("Enter")
    page.locator("dialog", has_text="Refused: 'whenever'").wait_for()
    page.fill("dialog [name=from]", "2027-03-02 07:00")
    page.keyboard.press("Enter")
    said(page, "is off duty.")
    assert "off_duty:\n  '1': '2027-03-02 07:00'\n" in workbench.overrides("switched/night")
