"""What one written time says, before the rest of its file settles what it leaves open."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from shuntplan.model.clock import DAY, DAY_SECONDS, EPOCH, WEEK, WEEKDAYS, ClockKind, Minute
from shuntplan.model.spots import Unreadable, quoted


def _numbered(*spellings: str) -> dict[str, int]:
    return {word: number for number, words in enumerate(spellings) for word in words.split()}


# English, Danish, Dutch and German.
WEEKDAY_NAMES = _numbered(
    "mo mon monday ma man mandag maandag montag",
    "tu tue tues tuesday ti tir tirs tirsdag di dinsdag dienstag",
    "we wed wednesday on ons onsdag wo woensdag mi mittwoch",
    "th thu thur thurs thursday to tor tors torsdag do donderdag donnerstag",
    "fr fri friday fre fredag vr vrijdag freitag",
    "sa sat saturday lø lør lørdag za zaterdag samstag",
    "su sun sunday sø søn søndag zo zondag so sonntag",
)
_MONTH_NAMES = _numbered(
    "jan january januar januari",
    "feb february februar februari",
    "mar march marts maart mrt mär märz mrz",
    "apr april",
    "may maj mei mai",
    "jun june juni",
    "jul july juli",
    "aug august augustus",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
_TIME = re.compile(
    r"(?:(?P<day>.*?)(?:(?<=\d)t|[ ,_]+(?:(?:at|kl\.?|-) )?|(?<=[a-zø])))??"
    r"(?P<h>\d{1,4})(?:(?P<sep>[:.h])(?P<m>\d\d)(?:(?P=sep)(?P<s>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?:(?P<days>[+-]\d{1,3})d"
    r"|(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<oh>[01]\d|(?<=[ct][+-])\d)(?::?(?P<om>[0-5]\d))?)?)",
    re.ASCII,
)
_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)[t ]?(\d\d):?(\d\d)(?::?(\d\d))?(?!\d)")
_AFTER = r"(?= ?[¼½¾]?(?: ?[+-]\d+d)?$)"
# Working timetables write 2305, and 23+05 for a train that runs empty.
_RAILWAY = re.compile(
    rf"(?:^|(?<=[ a-zø]))([0-3]\d|4[0-7])(\d\d){_AFTER}|(?:^|(?<= ))(\d\d?)\+(\d\d){_AFTER}"
)
_PART_MINUTE = re.compile(r"([:.h])(\d\d) ?([¼½¾])")
_WEEKDAY = re.compile(r"([^\W\d]+)\.?(?:([+-]\d{1,2})$)?[ ,]*")
_NUMBER = re.compile(r"(\d{1,5})(?:[.,](\d{1,30}))?", re.ASCII)
_SERIAL_ZERO = date(1899, 12, 30)
_SERIALS = range(20_000, 80_000)  # 1954 to 2119
YEARS = range(1950, 2200)
SET_ORDER = "Set date_order: day_first or date_order: month_first, or write dates as 2027-04-03."
_EXAMPLES = "Write it like 2027-03-04 08:32, Fr 08:32 or 29:10."


@dataclass(frozen=True)
class Reading:
    minutes: int  # after midnight, without the seconds; may be more than a day
    dates: tuple[date | None, date | None] | None = None  # read day first, and month first
    dotted: bool = False  # 03.04.2027, which nobody writes month first
    weekday: int | None = None  # only without a date
    shift: int | None = None  # the weeks of `Mo+1 07:45`, or the days of `00:05 +1d`
    offset: int | None = None  # minutes ahead of UTC
    seconds: int = 0  # past the minute
    day_apart: bool = False  # its day is from a cell of its own

    @property
    def kind(self) -> ClockKind:
        return "dates" if self.dates else "hours" if self.weekday is None else "weekly"

    @property
    def recurrence(self) -> int | None:
        """The minutes after which it comes round again, if it leaves its day or week open."""
        if self.dates or self.shift is not None:
            return None
        return WEEK if self.weekday is not None else DAY if self.minutes < DAY else None

    @property
    def in_pattern(self) -> Minute:
        """From Monday's midnight if it has a weekday, and otherwise from its own day's."""
        return (self.weekday or 0) * DAY + self.minutes

    def on_date(self, day: date) -> Minute:
        return (day.toordinal() - EPOCH.toordinal()) * DAY + self.minutes

    def on_hours(self, day_starts: int = 0) -> Minute:
        next_morning = self.minutes < day_starts and (self.shift or 0) <= 0
        return self.minutes + (next_morning + (self.shift or 0)) * DAY


def read_spelling(text: str, fractions: bool = False) -> Reading:
    """With `fractions`, a small number is a part of a day rather than hours and minutes."""
    plain = text.casefold().replace("\u2212", "-").replace("\u2013", "-") if len(text) < 80 else ""
    if (number := _NUMBER.fullmatch(plain)) and (fractions or int(number[1]) in _SERIALS):
        serial = _serial_seconds(Decimal(plain.replace(",", ".")), number[2])
        days, minutes = divmod(serial // 60, DAY)
        if days in _SERIALS:
            return Reading(minutes, (_SERIAL_ZERO + timedelta(days),) * 2, seconds=serial % 60)
        if days < 100:
            return Reading(days * DAY + minutes, seconds=serial % 60)
    match = _TIME.fullmatch(_with_separators(plain))
    if not match or (re.fullmatch(r"\d\d?\.\d\d\.\d\d", plain) and int(plain[-2:]) > 59):
        dated = re.fullmatch(r"\d+([-/.])\w+\1\d+", plain)
        what = "has no time of day" if dated else "is not a time"
        raise Unreadable("bad-time", f"{quoted(text)} {what}.", _EXAMPLES)
    reading = Reading(_minutes(match, text), offset=_offset(match), seconds=int(match["s"] or 0))
    if match["day"]:
        reading = _with_day(reading, match["day"].strip(" ,"), text)
    if match["days"] and reading.kind == "hours":
        return replace(reading, shift=int(match["days"]))
    if match["days"] or (reading.offset is not None and not reading.dates):
        raise Unreadable("bad-time", f"{quoted(text)} is not a time.", _EXAMPLES)
    return reading


def read_day(text: str) -> Reading:
    """A date or a weekday, which a spreadsheet may have saved with its midnight."""
    for spelling in (text, f"{text} 00:00"):
        with suppress(Unreadable):
            reading = read_spelling(spelling)
            if reading.kind != "hours" and not reading.minutes:
                return replace(reading, offset=None, day_apart=True)
    hint = "Write it like 2027-03-04. If it is not the day of the times, set columns: {date: []}."
    raise Unreadable("bad-time", f"{quoted(text)} is not a date.", hint)


def time_of_day(text: str) -> int:
    with suppress(Unreadable):
        reading = read_spelling(text)
        if reading.kind == "hours" and reading.shift is None and reading.minutes < 2 * DAY:
            return reading.minutes % DAY
    raise Unreadable("bad-time", f"{quoted(text)} is not a time of day.", "Write it like 06:30.")


def decimals(text: str) -> int | None:
    """How many decimals a bare number has that is too small for a date's serial number."""
    number = _NUMBER.fullmatch(text)
    return len(number[2] or "") if number and len(number[1]) <= 2 else None


def _with_separators(text: str) -> str:
    text = _COMPACT.sub(lambda match: "{}-{}-{} {}:{}:{}".format(*match.groups("00")), text)
    text = _RAILWAY.sub(r"\1\3:\2\4", text)
    return _PART_MINUTE.sub(lambda m: f"{m[1]}{m[2]}{m[1]}{15 * ('¼½¾'.index(m[3]) + 1)}", text)


def _serial_seconds(days: Decimal, decimals: str | None) -> int:
    """A whole minute that was cut to a few decimals must not become the minute before."""
    doubt = max(Decimal(DAY) / 10 ** len(decimals or ""), Decimal(1) / 120)
    nearest = round(days * DAY)
    return 60 * nearest if abs(days * DAY - nearest) <= doubt else round(days * DAY_SECONDS)


def _minutes(match: re.Match[str], text: str) -> int:
    hours, minutes = int(match["h"]), int(match["m"] or 0)
    most_hours = (
        12 if match["half"] else 47 if match["day"] else 9999 if match["sep"] == ":" else 99
    )
    if minutes > 59 or int(match["s"] or 0) > 59 or hours > most_hours:
        raise Unreadable("bad-time", f"{quoted(text)} is no time on a clock.", _EXAMPLES)
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    return hours * 60 + minutes


def _offset(match: re.Match[str]) -> int | None:
    if not match["sign"]:
        return 0 if match["utc"] else None
    return (int(match["oh"]) * 60 + int(match["om"] or 0)) * (-1 if match["sign"] == "-" else 1)


def _with_day(reading: Reading, day: str, text: str) -> Reading:
    weekday = None
    if (named := _WEEKDAY.match(day)) and named[1] in WEEKDAY_NAMES:
        weekday, day = WEEKDAY_NAMES[named[1]], day[named.end() :]
        if not day:
            return replace(reading, weekday=weekday, shift=int(named[2]) if named[2] else None)
    dates = _dates(day, text)
    if weekday is not None:
        first, second = (d if d and d.weekday() == weekday else None for d in dates)
        if not (first or second):
            message = f"In {quoted(text)} the date is not a {WEEKDAYS[weekday]}."
            raise Unreadable("bad-time", message, "Correct the weekday or the date.")
        dates = first, second
    return replace(reading, dates=dates, dotted=day.count(".") >= 2)


def _dates(day: str, text: str) -> tuple[date | None, date | None]:
    words = re.findall(r"\d+|[^\W\d]+|[^-/., ]", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", day))
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    months = [str(_MONTH_NAMES[word] + 1) for word in words if word in _MONTH_NAMES]
    if len(words) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        what = "has no year" if len(words) == len(numbers + months) == 2 else "is not a time"
        raise Unreadable("bad-time", f"{quoted(text)} {what}.", _EXAMPLES)
    if months:
        year, number = numbers if len(numbers[0]) == 4 else reversed(numbers)
        dates = (_date(year, months[0], number),) * 2
    elif len(numbers[0]) == 4:
        dates = (_date(*numbers),) * 2
    else:
        first, second, year = numbers
        dates = _date(year, second, first), _date(year, first, second)
    if not any(dates):
        message = f"{quoted(text)} is no date from {YEARS[0]} to {YEARS[-1]}."
        raise Unreadable("bad-time", message, "Check the day, the month and the year.")
    return dates


def _date(year: str, month: str, day: str) -> date | None:
    full_year = int(year) + (2000 if len(year) == 2 else 0)
    try:
        return date(full_year, int(month), int(day)) if full_year in YEARS else None
    except (ValueError, OverflowError):
        return None
