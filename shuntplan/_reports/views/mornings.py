"""What stands where on each morning, before its first train is fetched."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from shuntplan._reports.views.nights import Day, dated_time, sheet_time
from shuntplan._reports.views.report import PlanReport
from shuntplan.model.clock import DAY, FOREVER, Clock, Minute
from shuntplan.model.plan import Consist

_USUAL_HOUR = 6  # of the list, on a morning with no departure before `_LATEST_HOUR`
_LATEST_HOUR = 8
_FETCHING = 60  # minutes around the first train within which others count as going out with it


@dataclass(frozen=True)
class Morning:
    day: Day
    summary: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]

    @property
    def columns(self) -> list[int]:
        """Those that are not empty."""
        return [n for n in range(len(self.header)) if any(row[n] for row in self.rows)]

    @property
    def title(self) -> str:
        return f"What stands where on the morning of {self.day}"


def mornings(report: PlanReport) -> list[Morning]:
    """Only those on which something is in the yard."""
    if report.period is None:
        return []
    clock, found = report.case.clock, []
    header = ("Track", "Order", report.units.noun, "Type", "Departs", "Train", "Diagram", "Note")
    first, last = (Day.of_night(clock, minute).number + 1 for minute in report.period)
    for day in (Day(clock, number) for number in range(first, last + 1)):
        minute = _moment(report, day)
        summary = (
            f"As at {sheet_time(clock, minute)}. On each track, 1 is next to the way out, or to "
            "end A where there are two."
        )
        if rows := list(_rows(report, minute)):
            found.append(Morning(day, summary, header, rows))
    return found


def _moment(report: PlanReport, day: Day) -> Minute:
    """The first train of the morning is the one that follows the longest lull since midnight."""
    assert report.period
    midnight, latest = day.at(0), day.at(_LATEST_HOUR)
    leaving = [b for b in report.blocks.values() if midnight <= b.end < latest]
    leaving = [block for block in leaving if block.name in report.routes]
    if not leaving:
        return min(max(day.at(_USUAL_HOUR), report.period[0]), report.period[1] + 1)
    times = sorted(block.end for block in leaving)
    _, first = max(pairwise([midnight, *times]), key=lambda lull: lull[1] - lull[0])
    fetched = (
        report.fetched(b.name).minute for b in leaving if first <= b.end <= first + _FETCHING
    )
    return min(minute for minute in (first, *fetched) if minute >= first - _FETCHING)


def _rows(report: PlanReport, minute: Minute) -> Iterator[tuple[str, ...]]:
    rows, depot = report.rows_before(minute), report.case.depot
    for place in (*depot.tracks, *depot.platforms):
        line = ((name, consist) for consist in rows.get(place, ()) for name in consist)
        for order, (name, consist) in enumerate(line, 1):
            block = report.blocks[name]
            event = block.departure if name in report.routes else None
            yield (
                *(place, str(order), report.units[name], block.type),
                _departs(report.case.clock, event.time, minute) if event else "",
                *((event.train, report.diagram(name)) if event else ("", "")),
                "; ".join(_notes(report, name, consist, place, minute)),
            )


def _departs(clock: Clock, time: Minute, now: Minute) -> str:
    return (sheet_time if time - now < DAY else dated_time)(clock, time)


def _notes(
    report: PlanReport, name: str, consist: Consist, place: str, minute: Minute
) -> Iterator[str]:
    if len(consist) > 1:
        yield f"coupled as {report.units.joined(consist)}"
    if name not in report.routes:
        yield "cannot depart"
    elif report.blocks[name].end == FOREVER:
        yield "remains"
    elif (fetch := report.fetched(name)).place != place and fetch.minute >= minute:
        yield f"goes to {fetch.place} first"
