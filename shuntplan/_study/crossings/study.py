"""The share of timetables that a depot can park, by number of crossings (thesis 8.1)."""

from dataclasses import astuple, dataclass, fields
from decimal import Decimal
from pathlib import Path
from random import Random

from shuntplan._formats.depot.places import load_depot
from shuntplan._reports.views.words import count, listing, percent
from shuntplan._solving.deadline import progress
from shuntplan._solving.shares import wilson
from shuntplan._study.common import StudyFiles
from shuntplan._study.crossings.calendars import Calendars, stocks
from shuntplan._study.crossings.parking import Siding, can_park
from shuntplan.model.depot import Depot, amount
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.spots import quoted

_DEFAULT_BLOCKS = 6
_MOST_BLOCKS = 24
_HEADER = ("Crossings", "Timetables", "Tested", "Parkable", "Share", "Range")


@dataclass(frozen=True)
class Row:
    crossings: int
    timetables: int  # all that exist
    tested: int
    parkable: int
    undecided: int  # the test gave up on these

    @property
    def share(self) -> float:
        return self.parkable / self.tested

    @property
    def interval(self) -> tuple[float, float]:
        """Allows for sampling (95%), and for the undecided going either way."""
        most = self.parkable + self.undecided
        if self.tested == self.timetables:
            return self.share, most / self.tested
        return wilson(self.parkable, self.tested)[0], wilson(most, self.tested)[1]

    @property
    def range_text(self) -> str:
        low, high = self.interval
        return "exact" if low == high else f"{low:.1%} to {high:.1%}"


def study_crossings(
    depot_yaml: Path,
    out: Path,
    blocks: int | None,
    size: Decimal,
    pattern: str | None,
    samples: int,
    seed: int,
) -> str:
    """Writes crossings.csv and crossings.html into the folder `out`, and returns the table.

    Every timetable is tested if there are at most `samples`; otherwise about that many are drawn.
    A `pattern` sets the number of blocks. Raises InputError for a bad depot or pattern.
    """
    files = StudyFiles(out, "crossings", [*(f.name for f in fields(Row)), "share", "low", "high"])
    depot = load_depot(depot_yaml)
    calendars = Calendars(_pattern(pattern, blocks))
    sidings = _sidings(depot, size)
    rows = _test(calendars, sidings, samples, Random(seed))
    sentences = _sentences(depot, size, sidings, calendars.pattern, rows)
    files.write_table(map(_figures, rows))
    return files.show(sentences, _HEADER, [*map(_cells, rows)], depot=depot, rows=rows)


def _pattern(pattern: str | None, blocks: int | None) -> str:
    def refuse(message: str, hint: str) -> InputError:
        return InputError([Problem("bad-study", message, hint=hint)])

    events = "".join((pattern or "").upper().split())
    arrivals = (blocks or _DEFAULT_BLOCKS) if pattern is None else events.count("A")
    present = stocks(events) or [-1]
    if pattern is not None and (set(events) - set("AD") or min(present) < 0 or present[-1]):
        raise refuse(
            f"The pattern {quoted(pattern)} is not an order of arrivals and departures.",
            "Write an A for each arrival and a later D for each departure, like AAADAADDADDD.",
        )
    if blocks not in (arrivals, None):
        message = f"The pattern has {count(arrivals, 'block')}, not {blocks}."
        raise refuse(message, "Leave out the number of blocks; the pattern sets it.")
    if not 1 <= arrivals <= _MOST_BLOCKS:
        message = f"A study of {count(arrivals, 'block')} cannot be made."
        raise refuse(message, f"Choose 1 to {_MOST_BLOCKS}.")
    return events or "A" * arrivals + "D" * arrivals


def _sidings(depot: Depot, size: Decimal) -> list[Siding]:
    """A track that lists no platform is out of reach without a move."""
    return [
        Siding(
            "dead end" if track.ends == 1 else "through" if track.through else "two ends",
            int(track.capacity / size),
        )
        for track in depot.tracks.values()
        if track.platforms and size <= track.capacity
    ]


def _test(calendars: Calendars, sidings: list[Siding], samples: int, random: Random) -> list[Row]:
    """Each number of crossings gets an equal share of the samples, so rare ones are seen too."""
    counts, rows = calendars.counts, []
    quota = samples if sum(counts) <= samples else max(samples // len(counts), 1)
    for crossings, timetables in enumerate(counts):
        progress.info("Testing timetables with %d of %d crossings", crossings, len(counts) - 1)
        chosen = set(range(timetables)) if timetables <= quota else set()
        while len(chosen) < min(quota, timetables):
            chosen.add(random.randrange(timetables))
        found = [can_park(calendars.calendar(crossings, index), sidings) for index in chosen]
        rows.append(Row(crossings, timetables, len(found), found.count(True), found.count(None)))
    return rows


def _sentences(
    depot: Depot, size: Decimal, sidings: list[Siding], pattern: str, rows: list[Row]
) -> list[str]:
    """The finding, then what it rests on."""
    total, tested = sum(row.timetables for row in rows), sum(row.tested for row in rows)
    share = sum(row.parkable * row.timetables / row.tested for row in rows) / total
    exact = all(row.range_text == "exact" for row in rows)
    sentences = [
        f"{'' if exact else 'About '}{percent(min(share, 1))} of the timetables can be parked.",
        f"{depot.name}: {count(len(pattern) // 2, 'block')} of {amount(size)} {depot.unit}, "
        f"arriving (A) and departing (D) in the order {pattern}, with no moves and no nights on "
        f"platforms. Of {count(total, 'timetable')}, {tested:,} were tested.",
    ]
    peak, room = max(stocks(pattern)), sum(siding.slots for siding in sidings)
    if peak > room:
        sentences.append(
            f"The tracks hold {count(room, 'such block')}, and {peak} would be there at once. "
            "Study fewer blocks, or another size."
        )
    if unreachable := [name for name, track in depot.tracks.items() if not track.platforms]:
        sentences.append(f"Left out, as no platform leads there: {listing(unreachable)}.")
    if undecided := sum(row.undecided for row in rows):
        sentences.append(f"For {undecided:,} the test gave up; they widen the ranges.")
    return sentences


def _figures(row: Row) -> list[object]:
    return [*astuple(row), *(round(share, 4) for share in (row.share, *row.interval))]


def _cells(row: Row) -> list[str]:
    counts = (row.crossings, row.timetables, row.tested, row.parkable)
    return [*(f"{number:,}" for number in counts), percent(row.share), row.range_text]
