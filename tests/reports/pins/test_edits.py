"""However the override file is written, an edit changes what it names and keeps the rest."""

import pytest
import yaml

from shuntplan._reports.pins.document import Document
from shuntplan._reports.pins.edits import edit_for, edited
from tests.reports.pins.spellings import PIN, SPELLINGS
from tests.support.files import with_override


def changed(text, change):
    document = Document(text)
    return edited(document, edit_for(document, change))


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_a_pin_replaces_its_blocks_entries_and_keeps_all_others_and_all_comments(tmp_path, text):
    before = with_override(tmp_path, "HI/weekend", text)
    after = with_override(tmp_path, "HI/weekend", new := changed(text, PIN))
    moves = {(m.block, after.clock.text(m.time), m.to) for m in after.pins.moves}
    others = {(m.block, after.clock.text(m.time), m.to) for m in before.pins.moves}
    assert moves == {m for m in others if m[0] != "14"} | {("14", "2005-01-17 07:56", "S1B")}
    assert after.pins.park == before.pins.park | {"14": "S7"}
    assert (after.settings, after.pins.closed) == (before.settings, before.pins.closed)
    assert new.count("# note") == text.count("# note")
    assert changed(new, PIN) == new


def test_lines_that_are_not_touched_stay_as_typed():
    text = (
        "# top\nseed:   07  # why\nmoves:\n    # one\n    - {block: 5, at: early}  # two\n\n# end\n"
    )
    assert changed(text, {"moves": [{"block": "6", "at": "late"}], "drivers": 2}) == (
        "# top\nseed:   07  # why\nmoves:\n    # one\n    - {block: 5, at: early}  # two\n"
        "    - {block: '6', at: late}\n\n# end\ndrivers: 2\n"
    )


@pytest.mark.parametrize(
    ("text", "change", "expected"),
    [
        ("automatic: false # kept", {"automatic": True}, "automatic: true  # kept\n"),
        ("closed: [S1, S2] # kept\n", {"closed": ["S2"]}, "closed:  # kept\n  - S2\n"),
        ("closed:\n- S1 # kept\n", {"closed": []}, "closed: []\n# kept\n"),
        ("closed: S1\n", {"closed": []}, "closed: []\n"),
        ("shifts: {a: x, b: y}\n", {"shifts": {"b": "z"}}, "shifts:\n  a: x\n  b: z\n"),
        ("locked: [a]\n", {"locked": ["a", "b"]}, "locked:\n  - a\n  - b\n"),
        (
            "tasks: [{block: a, task: x, skip: true}, {block: a, task: y, skip: true}]",
            {"tasks": [{"block": "a", "task": "x", "facility": "f"}]},
            "tasks:\n  - {block: a, task: x, facility: f}\n  - {block: a, task: y, skip: true}\n",
        ),
    ],
)
def test_each_kind_of_key_has_its_way_to_merge(text, change, expected):
    assert changed(text, change) == expected


@pytest.mark.parametrize("name", ["07", "no", "a: b", "#1", "x, y", "'", "- z", "Høje", "null"])
def test_names_stay_text(name):
    text = changed(changed("", {"park": {name: "S1"}}), {"park": {name: name}})
    assert yaml.safe_load(text) == {"park": {name: name}}
