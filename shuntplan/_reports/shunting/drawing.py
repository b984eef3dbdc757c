"""The schematic of a yard as a file of its own."""

import re

from shuntplan._reports.html.templating import page
from shuntplan._reports.shunting.schematic import schematic_of
from shuntplan._reports.shunting.schematic.ink import Ink
from shuntplan.model.depot import Depot

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def yard_svg(depot: Depot) -> str:
    drawn = page("shunting/yard.svg", depot=depot, ink=Ink(schematic_of(depot)))
    return _NOT_XML.sub("\ufffd", drawn)
