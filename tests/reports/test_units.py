"""Blocks by the numbers that are painted on them."""

from dataclasses import replace

from shuntplan._reports.views.units import Units
from shuntplan._reports.views.verdict import Verdict
from shuntplan.model.clock import Clock
from shuntplan.model.results import Reason
from tests.reports.examples import report_of
from tests.support.builders import block, make_case, make_plan

BLOCKS = [
    replace(block(name, "8:00", "12:00"), unit=number)
    for name, number in (("A1", "156401"), ("A11", "156411"), ("2", "156402"), ("C", ""))
]


def test_a_reason_links_the_names_of_its_blocks_to_their_numbers():
    reason = Reason("unparked", "A1", 0, "Block A1 is behind blocks C and 2.")
    plan = make_plan("A1", "A11", "2", "C")
    why = Verdict(report_of(make_case(BLOCKS), plan, reasons=(reason,))).unparked[0].why
    assert why == f"{reason.sentence} (A1 is unit 156401; 2 is unit 156402.)"


def test_a_number_that_is_no_block_has_no_unit():
    sentence = "Block C needs 2 drivers on track 2."
    assert Units(BLOCKS, Clock()).keyed(sentence) == sentence
