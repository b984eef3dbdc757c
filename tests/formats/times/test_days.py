"""Days-run columns."""

import pytest

from shuntplan._formats.times.days import DaysColumn
from shuntplan.model.spots import Unreadable


def days(text, *others):
    return "".join(str(day + 1) for day in sorted(DaysColumn([text, *others]).read(text)))


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["Mo-Fr", "mon \u2013 fri", "M-F", "1111100", "SX", "sx", "1-5", "12345"], "12345"),
        (["MTWTF--", "YYYYYNN", "12345..", "1111100.0", "ma-vr", "Mo,Tu, We-Fr"], "12345"),
        (["Mon to Fri", "Monday to Friday", "M to F", "Mo bis Fr", "ma t/m vr"], "12345"),
        (["ma to fr", "Mo Th Fr"], "145"),
        (["FO", "Fr", "0000100", "5"], "5"),
        (["MSX"], "2345"),
        (["FSX"], "1234"),
        (["MX"], "23456"),
        (["TThO", "Tu/Th"], "24"),
        (["ThX"], "12356"),
        (["SO", "Sa"], "6"),
        (["SuO", "SUN", "So", "søn"], "7"),
        (["TO"], "2"),
        (["To"], "4"),
        (["Fr-Mo"], "1567"),
        (["EWD", "SuX"], "123456"),
        (["Daily", "SX, SO, Su"], "1234567"),
        (["0000000"], ""),
    ],
)
def test_a_spelling_gives_its_days(texts, expected):
    assert {text: days(text) for text in texts} == dict.fromkeys(texts, expected)


def test_the_rest_of_the_column_settles_what_is_open():
    assert (days("so", "sx"), days("SO", "MO-FR", "SA"), days("SO", "Mo-Fr")) == ("6", "7", "6")
    assert (days("11", "1111100"), days("1", "1111100"), days("1", "2-5")) == ("67", "7", "1")


@pytest.mark.parametrize(
    "text", ["weekdays", "Q", "SXO", "11111000", "Mo-", "8", "M-S", ",", "MX SX"]
)
def test_other_text_is_refused(text):
    with pytest.raises(Unreadable):
        days(text)
