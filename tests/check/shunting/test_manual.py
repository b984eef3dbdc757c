"""The manual against the code."""

import re

from shuntplan._formats.depot import with_layout
from shuntplan.check._shunting.codes import RULE_OF
from tests.formats.small_yard import night
from tests.support.builders import ROOT

MANUAL = (ROOT / "docs/shunting.md").read_text(encoding="utf-8")


def test_it_names_every_code_and_key():
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    names = (*RULE_OF, *with_layout.PLATFORM_KEYS, *with_layout.TRACK_KEYS)
    assert [name for name in names if not re.search(f"`{name}[`:]", pages)] == []


def test_its_yard_is_read_without_a_warning(tmp_path):
    depot = re.search(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)[1].replace("SLT-4", "X")
    assert night(tmp_path, depot=depot).warnings == ()
