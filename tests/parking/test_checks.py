"""The four checks: what they find, and that their YAML settles it."""

import pytest

from shuntplan._planner import analyse
from shuntplan._solving.stock import count_crossings
from tests.support.builders import block, event, make_case, thesis_case, track
from tests.support.files import with_override


def findings(case, check):
    return [finding for finding in analyse(case).findings if finding.check == check]


def test_equal_departures_cross_and_a_departure_in_the_arrival_minute_does_not_overlap():
    blocks = [block("a", 0, 50), block("b", 10, 50), block("c", 20, 30), block("d", 50, 60)]
    assert count_crossings(blocks) == (1, 3)


def test_one_train_of_two_blocks_needs_one_driver_and_two_close_trains_need_two():
    coupled = [block(name, event(0, train="7"), 300) for name in "ab"]
    assert findings(make_case([*coupled, block("c", 20, 200)]), "drivers") == []
    (finding,) = findings(make_case([*coupled, block("c", 19, 200)], drivers=1), "drivers")
    assert (finding.blocks, finding.times) == (("b", "c"), (0, 19))
    assert (finding.yaml, finding.settled) == ("drivers: 2\n", False)


@pytest.mark.parametrize(
    ("name", "check", "words"),
    [
        ("FM/weekday", "capacity", "Tu 01:12: 28 cars in a yard of 24"),
        ("SH/weekday", "connections", "block 4's arrival at P1 and its departure from P2"),
    ],
)
def test_the_yaml_of_a_finding_settles_it(tmp_path, name, check, words):
    (finding,) = findings(with_override(tmp_path, name, "automatic: false\n"), check)
    assert words in finding.sentence
    assert not finding.settled
    mended = analyse(with_override(tmp_path, name, "automatic: false\n" + finding.yaml))
    assert mended.plan.unparked == ()


def test_an_overloaded_group_names_its_tracks_and_blocks():
    (finding,) = findings(thesis_case("HI/weekday"), "groups")
    assert "28 cars begin and end on S1A and S1B, with room for 16" in finding.sentence
    assert finding.blocks == ("5", "7", "9", "11", "14", "15", "17")
    assert finding.yaml.count("block:") == 6  # three blocks go out and come back


def test_a_finding_that_no_override_settles_says_so():
    case = make_case([block("a", "9:00", "15:00"), block("b", "10:00", "14:00")], [track("S1", 4)])
    (finding,) = findings(case, "capacity")
    assert finding.yaml.startswith("# No override")
