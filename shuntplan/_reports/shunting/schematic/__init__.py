"""A drawing of a yard: as it lies where its places have paths, or else as a diagram.

`survey` makes the first. For the second, `network` turns every rail to run from left to right,
`ordering` stacks the rails with few `flaws`, `placing` gives them rows and lengths, and `diagram`
makes lines of them. Both give `shapes`, which `ink` spells as SVG.
"""

import re

from shuntplan._reports.html.templating import page
from shuntplan._reports.shunting.schematic.diagram import diagram_of
from shuntplan._reports.shunting.schematic.ink import Ink
from shuntplan._reports.shunting.schematic.shapes import Schematic
from shuntplan._reports.shunting.schematic.survey import survey_of
from shuntplan.model.depot import Depot

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def schematic_of(depot: Depot) -> Schematic:
    assert depot.layout
    paths = [bool(section.path) for section in depot.layout.sections.values()]
    return (survey_of if 2 * sum(paths) >= len(paths) else diagram_of)(depot.layout)


def yard_svg(depot: Depot) -> str:
    """As a file of its own."""
    drawn = page("shunting/yard.svg", depot=depot, ink=Ink(schematic_of(depot)))
    return _NOT_XML.sub("\ufffd", drawn)
