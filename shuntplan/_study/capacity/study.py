"""The share of nights that a yard can complete, by their number of units."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

from shuntplan._formats.case import read_case
from shuntplan._planner import prepare
from shuntplan._reports.views.words import count, listing, percent
from shuntplan._shunting.routes import list_routes
from shuntplan._solving.deadline import progress
from shuntplan._solving.shares import wilson
from shuntplan._study.capacity.nights import NightDrawer
from shuntplan._study.capacity.trials import RESOURCES, TriedNight, try_night
from shuntplan._study.common import StudyFiles, need_layout
from shuntplan.model.case import Case
from shuntplan.model.problems import InputError, Problem

_GROWTH = (1, 1.25, 1.5, 2)  # the default sizes, against the given night
_HEADER = ("Units", "Nights", "Complete", "Impossible", "Share", "Range", "Runs out first")
_COLUMNS = (
    *("units", "nights", "complete", "impossible", "share", "low", "high", "runs_out"),
    *(f"complete_with_more_{name}" for name in RESOURCES),
)


@dataclass(frozen=True)
class NightsOfASize:
    units: int
    nights: tuple[TriedNight, ...]

    @property
    def complete(self) -> int:
        return sum(night.complete for night in self.nights)

    @property
    def failed(self) -> int:
        return len(self.nights) - self.complete

    @property
    def impossible(self) -> int:
        return sum(night.impossible for night in self.nights)

    @property
    def share(self) -> float:
        return self.complete / len(self.nights)

    @property
    def interval(self) -> tuple[float, float]:
        return wilson(self.complete, len(self.nights))

    @property
    def counts(self) -> tuple[int, ...]:
        return self.units, len(self.nights), self.complete, self.impossible

    @property
    def mended(self) -> Counter[str]:
        """How many of the failed nights more of each resource completes."""
        eased = (pair for night in self.nights for pair in night.with_more.items())
        return Counter(resource for resource, tried in eased if tried.complete)

    @property
    def scarcest(self) -> list[str]:
        """More of it leaves the fewest nights failed, then blocks unparked, then tasks undone."""

        def left(resource: str | None) -> tuple[int, ...]:
            nights = [night.with_more.get(resource or "", night) for night in self.nights]
            counts = ((not night.complete, night.unparked, night.undone) for night in nights)
            return tuple(map(sum, zip(*counts, strict=True)))

        least = min(map(left, RESOURCES))
        return [resource for resource in RESOURCES if left(resource) == least < left(None)]

    @property
    def runs_out(self) -> str:
        return listing(self.scarcest) or ("no single resource" if self.failed else "")


def study_capacity(
    depot: Path,
    blocks: Path,
    out: Path,
    sizes: Sequence[int] | None,
    nights: int,
    time_limit: float,
    config: Path | None,
    seed: int,
) -> str:
    """Writes capacity.csv and capacity.html into the folder `out`, and returns the table."""
    files = StudyFiles(out, "capacity", _COLUMNS)
    given = _given(depot, blocks, config, time_limit)
    prepare(has_layout=True)
    drawer, routes, rows = NightDrawer(given), list_routes(given), []
    for units in sizes or sorted({round(factor * len(given.blocks)) for factor in _GROWTH}):
        tried = []
        for n in range(nights):
            progress.info("Planning night %d of %d with %s", n + 1, nights, count(units, "unit"))
            tried.append(try_night(drawer.draw(units, Random(f"{seed} {units} {n}")), routes))
        rows.append(NightsOfASize(units, tuple(tried)))

    files.write_table(map(_figures, rows))
    findings, notes = list(_findings(rows)), list(_notes(given, blocks, rows))
    return files.show(findings, _HEADER, [*map(_cells, rows)], notes, depot=given.depot, rows=rows)


def _given(depot: Path, blocks: Path, config: Path | None, time_limit: float) -> Case:
    """Drawn units have no diagrams, so any may take any departure unless the settings say not."""
    case = read_case(blocks.stem, depot, blocks, config)
    need_layout(case, "capacity", "`shuntplan study crossings` for parking alone", str(depot))
    if not any(block.arrival for block in case.blocks):
        message, hint = "No train arrives, so there is none to copy.", "Give a typical night."
        raise InputError([Problem("bad-study", message, hint=hint, file=str(blocks))])
    if "matching" not in case.settings.model_fields_set:
        case = case.with_settings(matching="free")
    return case.with_settings(time_limit=time_limit, buffer=0)


def _findings(rows: Sequence[NightsOfASize]) -> Iterator[str]:
    short = [row for row in rows if row.failed]
    if not short:
        yield f"Every drawn night was completed, up to {count(rows[-1].units, 'unit')}."
    elif before := rows[: rows.index(short[0])]:
        yield (
            f"Every drawn night of up to {count(before[-1].units, 'unit')} was completed, and "
            f"{percent(short[0].share)} of those with {short[0].units}."
        )
    else:
        size = count(rows[0].units, "unit")
        yield f"{percent(rows[0].share)} of the nights of {size} were completed."
    for row in short:
        told = f"With {count(row.units, 'unit')}, {count(row.failed, 'night')} failed"
        if row.mended:
            helped = (f"{n} with {RESOURCES[name]}" for name, n in row.mended.most_common())
            yield f"{told}, and the {row.runs_out} run out first. Completed: {'; '.join(helped)}."
        elif row.scarcest:
            yield f"{told}. No resource alone completed any, but more {row.runs_out} came nearest."
        else:
            yield f"{told}, and more of any one resource brought them no nearer."


def _notes(given: Case, blocks: Path, rows: Sequence[NightsOfASize]) -> Iterator[str]:
    settings = given.settings
    yield (
        f"The nights are drawn like {blocks.name} ({count(len(given.blocks), 'unit')}), and "
        f"planned with {settings.matching} matching, {count(given.drivers, 'driver')} and a time "
        f"limit of {settings.time_limit:g} s each. A longer search may complete more, but none "
        "that is proven impossible. The range is a 95% interval."
    )
    if any(night.hit_time_limit for row in rows for night in row.nights):
        yield "The clock ended some searches, so a rerun may differ."


def _cells(row: NightsOfASize) -> tuple[str, ...]:
    span = " to ".join(map(percent, row.interval))
    return (*map(str, row.counts), percent(row.share), span, row.runs_out)


def _figures(row: NightsOfASize) -> list[object]:
    shares = (round(share, 4) for share in (row.share, *row.interval))
    return [*row.counts, *shares, row.runs_out, *(row.mended[name] for name in RESOURCES)]
