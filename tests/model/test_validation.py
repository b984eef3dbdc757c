"""A case that a program builds is refused with InputError if its parts do not fit."""

from dataclasses import replace
from decimal import Decimal

import pytest
from pydantic import BaseModel, ValidationError

from shuntplan.model.case import Closure, PinnedMove, Pins
from shuntplan.model.problems import InputError
from shuntplan.model.settings import Settings
from tests.support.builders import block, event, make_case, track

A = block("a", "8:00", "9:00")
CASE = make_case([A])
STRAY = replace(CASE.depot, tracks={"S1": track("S1", platforms=["P9"])})


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"blocks": (A, A)}, "duplicate-block"),
        ({"blocks": (replace(A, size=Decimal(0)),)}, "bad-number"),
        ({"blocks": (replace(A, size=4.1),)}, "bad-number"),
        ({"blocks": (replace(A, arrival=event("8:00", "P9")),)}, "unknown-platform"),
        ({"blocks": (block("a", "9:00", "8:00"),)}, "departure-before-arrival"),
        ({"blocks": (block("a", None, "8:00"),)}, "missing-value"),
        ({"blocks": (replace(A, start_track="S1"),)}, "arrives-and-stands"),
        ({"blocks": (block("a", None, None, start_track="S9"),)}, "unknown-track"),
        ({"blocks": (block("a", None, None, size=9, start_track="S1"),)}, "cannot-stand"),
        ({"depot": STRAY}, "unknown-platform"),
        ({"pins": Pins(park={"z": "S1"})}, "unknown-block"),
        ({"pins": Pins(moves=(PinnedMove("a", 500, "S9"),))}, "unknown-place"),
        ({"pins": Pins(closed=(Closure("S9"),))}, "unknown-place"),
        ({"settings": Settings(drivers=3)}, "bad-setting"),
        ({"settings": Settings().model_copy(update={"time_limit": -1})}, "bad-setting"),
    ],
)
def test_a_changed_case_is_checked_again(change, code):
    with pytest.raises(InputError) as error:
        replace(CASE, **change)
    assert [problem.code for problem in error.value.problems] == [code]


def sections(model=Settings):
    yield model
    for field in model.model_fields.values():
        if isinstance(field.default, BaseModel):
            yield from sections(type(field.default))


def test_no_number_may_be_negative_or_huge_and_some_may_not_be_zero():
    never_zero = set()
    for model in sections():
        for name, field in model.model_fields.items():
            if type(field.default) in (int, float, Decimal):
                for value in (-1, 10**10):
                    with pytest.raises(ValidationError):
                        model(**{name: value})
                try:
                    model(**{name: 0})
                except ValidationError:
                    never_zero.add(name)
    assert never_zero == {
        *("one_driver", "two_drivers", "unparked", "unparked_detached", "undone", "runs"),
        *("time_limit", "assignment_budget", "equal_plans_cap"),
    }
