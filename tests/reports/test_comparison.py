"""Plans side by side, for `shuntplan compare`."""

from dataclasses import replace
from decimal import Decimal

import pytest

from shuntplan._reports.comparison import Comparison, Variant, comparison_page, comparison_text
from tests.reports.examples import crossing, report_of
from tests.reports.shunting.nights import night, planned
from tests.support.builders import block, make_plan


def parking(name="closed"):
    case, plan = crossing()
    shifted = replace(case, blocks=(block("12", "7:00", "12:00"), case.blocks[1]))
    return Comparison(
        [
            Variant("as it is", report_of(case, plan)),
            Variant(name, report_of(case, make_plan("12 S1 8:00 12:00", "14"), status="feasible")),
            Variant("early", report_of(shifted, make_plan("12 S1 7:00 12:00", "14 S1 8:09 11:00"))),
        ]
    )


def lines(comparison):
    return [" ".join(line.split()) for line in comparison_text(comparison).splitlines()]


def test_the_text_has_the_figures_and_the_blocks_that_differ():
    text = lines(parking())
    expected = [
        "as it is closed early",
        "Unparked blocks 0 1 0",
        "Cost 1 1001 1",
        "Not parked: 14.",
    ]
    assert [line for line in expected if line not in text] == []
    assert "14 S1 not parked" in text
    assert "Blocks that differ 1 0" in text  # a retimed block that keeps its track does not


def costing(name, *totals, bound=0):
    """A variant that is not proven, whose seeds give these costs."""
    report = report_of(*crossing(), status="feasible")
    costs = (replace(report.solution.cost, tracks=Decimal(total)) for total in totals)
    solutions = (replace(report.solution, cost=cost, bound=Decimal(bound)) for cost in costs)
    first, *others = (replace(report, solution=solution) for solution in solutions)
    return Variant(name, first, reseeded=others)


@pytest.mark.parametrize(
    ("variant", "words", "worse"),
    [
        (costing("w", 86, 82, 88), "within the search's noise: 3 seeds give 82 to 88", 0),
        (costing("w", 85, 85, 85), "within the search's noise", 0),
        (costing("w", 96, 94, 98), "not proven, but it is more than the seed changes", 1),
        (costing("w", 96, bound=90), "the best plan is proven to cost more", 1),
    ],
)
def test_a_difference_is_told_from_the_searchs_noise(variant, words, worse):
    comparison = Comparison([costing("as it is", 82, 78, 84), variant])

    assert words in comparison.findings(1)
    assert next(row.worse for row in comparison.measures if row.label == "Cost") == [0, worse]


def test_every_what_if_of_many_stands_beside_the_case_as_it_is():
    first, other, _ = parking().variants
    many = Comparison([first, *(replace(other, name=f"w{n}") for n in range(6))])
    assert {"as it is w0 w1 w2 w3", "as it is w4 w5"} <= set(lines(many))


def test_shunting_plans_are_compared_by_their_tasks_too():
    case, plan = night()
    unwashed = planned(case, (*plan.actions[:2], *plan.actions[-3:]))
    variants = [Variant("now", report_of(case, plan)), Variant("rushed", report_of(*unwashed))]
    text = lines(Comparison(variants))
    assert {"Undone tasks 0 1", "Moves 6 2", "Not done: clean of b."} <= set(text)


def test_the_page_marks_better_and_worse_and_keeps_names_as_text(visit, tmp_path):
    (path := tmp_path / "page.html").write_text(comparison_page(parking("<b>x</b>")), "utf-8")
    page = visit(path, width=390)
    assert page.locator("tr:has(th:text-is('Unparked blocks')) td").all_inner_texts() == [
        "0",
        "✕ 1",
        "0",
    ]
    assert page.locator("tr:has(th:text-is('Holds under delays')) .good").count() == 2
    assert page.inner_text("#variant-1 h2") == "<b>x</b>"
    assert "No block differs." in page.inner_text("#variant-2")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_comparison_is_no_sheet_and_has_no_issue():
    assert lines(parking())[0].startswith("What if: ")
    assert "Issue" not in comparison_text(parking()) + comparison_page(parking())
