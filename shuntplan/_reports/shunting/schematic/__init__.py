"""A drawing of a yard: as it lies where its places have paths, or else as a diagram.

`survey` makes the first. For the second, `network` turns every rail to run from left to right,
`ordering` stacks the rails with few `flaws`, `placing` gives them rows and lengths, and `diagram`
makes lines of them. Both give `shapes`, which `ink` spells as SVG.
"""

from shuntplan._reports.shunting.schematic.diagram import diagram_of
from shuntplan._reports.shunting.schematic.shapes import Schematic
from shuntplan._reports.shunting.schematic.survey import survey_of
from shuntplan.model.depot import Depot


def schematic_of(depot: Depot) -> Schematic:
    assert depot.layout
    paths = [bool(section.path) for section in depot.layout.sections.values()]
    return (survey_of if 2 * sum(paths) >= len(paths) else diagram_of)(depot.layout)
