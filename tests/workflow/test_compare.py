"""`shuntplan compare`."""

from tests.workflow.folders import PLACES


def test_what_ifs_are_shown_side_by_side_and_touch_no_result(planned):
    before = planned.stamps()
    planned.write("questions/shut.yaml", "closed: [S2, S3]\n")
    planned.write("questions/longer.yaml", "tracks: {S4: {capacity: 9, platforms: [P1, P2]}}\n")
    planned.write("questions/typo.yaml", "time_limit: 1\ntracks: {S1: {capacity: long}}\n")
    files = ("shut.yaml", "typo.yaml", "longer.yaml")

    output = planned.expect(
        1, "compare", "yard/b", *files, "-d", "..", cwd=planned.path / "questions"
    )

    assert "typo is left out:\n  questions/typo.yaml, line 2, tracks.S1.capacity" in output
    lead = " ".join(output.split()).partition("Status")[0]
    assert "shut: It leaves 2 blocks unparked instead of 0. It costs 1999 more" in lead
    assert "longer: It costs the same, 2. No block differs. - " in lead
    assert all(track in lead for track in ("S2", "S3", "S4"))
    rows = {line.split()[0].lower(): line.split() for line in output.splitlines() if line.strip()}
    assert rows["cost"][-3:] == ["2", "2001", "2"]
    page = (planned.path / "comparisons/yard/b.html").read_text()
    assert all(name in page for name in ("as it is", "shut", "longer"))
    assert planned.stamps() == before
    assert planned.places("yard/b") == PLACES


def test_a_depot_of_several_cases_is_wrong_usage(planned):
    what_if = planned.write("empty.yaml", "")

    assert "Name one of yard/a, yard/b" in planned.expect(2, "compare", "yard", what_if)
