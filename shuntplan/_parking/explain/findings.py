"""The thesis' four checks (7.2), each with the override that would settle what it finds."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Literal

from shuntplan._parking.explain.trials import Adviser, Trials
from shuntplan._parking.explain.wording import no_common_track, overload_words
from shuntplan._parking.rules.overloads import (
    Group,
    Overload,
    end_tracks,
    group_overloads,
    overloads,
    track_capacity,
)
from shuntplan._solving.overrides import decision_keys, to_yaml
from shuntplan._solving.wording import counted, listing
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.results import Finding
from shuntplan.model.timetable import Block

_MOST_FINDINGS = 100  # of one check
_SAME_EPISODE = 0.8  # two peaks are one if they share more of their blocks than this
_NO_OVERRIDE = "# No override was found that is sure to settle this.\n"


def run_checks(trials: Trials, plan: Plan) -> tuple[Finding, ...]:
    """The YAML pins how `plan` settles a finding, or else is a change that settles it.

    Try the remedies first, as the advice builds on them.
    """
    checks = _Checks(trials.case, plan, Adviser(trials, plan))
    found = (checks.drivers(), checks.capacity(), checks.connections(), checks.groups())
    return tuple(finding for check in found for finding in islice(check, _MOST_FINDINGS))


class _Checks:
    def __init__(self, case: Case, plan: Plan, adviser: Adviser) -> None:
        self._case, self._plan, self._adviser = case, plan, adviser
        self._routes = plan.routes()

    def drivers(self) -> Iterator[Finding]:
        case = self._case
        if case.drivers_needed == 1:
            return
        arriving = sorted((b for b in case.blocks if b.arrival), key=lambda block: block.start)
        pairs = (p for p in pairwise(arriving) if len({case.train_of(b, "in") for b in p}) > 1)
        first, second = min(pairs, key=lambda pair: pair[1].start - pair[0].start)
        times = " and ".join(case.clock.short(block.start) for block in (first, second))
        sentence = (
            f"Blocks {first.name} and {second.name} arrive "
            f"{counted(second.start - first.start, 'minute')} apart ({times}), so two drivers "
            f"are needed{'' if case.drivers > 1 else ', but the settings give one'}."
        )
        names, yaml = (first.name, second.name), to_yaml({"drivers": max(2, case.drivers)})
        yield Finding(
            "drivers", sentence, names, (first.start, second.start), yaml, case.drivers > 1
        )

    def capacity(self) -> Iterator[Finding]:
        case = self._case
        for peak in _episodes(list(overloads(case.blocks, track_capacity(case)))):
            excess = f"{amount(peak.load - peak.capacity)} {case.depot.unit}"
            sentence = f"{overload_words(case, peak)}: the tracks are too short by {excess}."
            yield self._overload("capacity", sentence, peak, frozenset(case.depot.tracks))

    def connections(self) -> Iterator[Finding]:
        case = self._case
        for name, (first, last) in end_tracks(case, case.blocks).items():
            block = case.by_name[name]
            if first & last or not block.departure:
                continue
            times = f"{case.clock.short(block.start)} to {case.clock.short(block.end)}"
            settled = name in self._routes
            mover = block if first and last else None
            yaml = self._pins([name]) if settled else self._advice([name], mover)
            sentence = f"{no_common_track(block)} ({times})."
            yield Finding("connections", sentence, (name,), (block.start, block.end), yaml, settled)

    def groups(self) -> Iterator[Finding]:
        for group, peaks in group_overloads(self._case, self._case.blocks).items():
            for peak in _episodes(peaks):
                names = listing((block.name for block in peak.blocks), "block")
                sentence = f"{overload_words(self._case, peak, group)} ({names})."
                yield self._overload("groups", sentence, peak, group)

    def _overload(
        self, check: Literal["capacity", "groups"], sentence: str, peak: Overload, group: Group
    ) -> Finding:
        def outside(route: list[Stay]) -> bool:
            return any(s.start <= peak.time <= s.end and s.place not in group for s in route)

        names = [block.name for block in peak.blocks]
        if settled := all(name in self._routes for name in names):
            yaml = self._pins([name for name in names if outside(self._routes[name])])
        else:
            yaml = self._advice(names)
        return Finding(check, sentence, tuple(names), (peak.time,), yaml, settled)

    def _pins(self, names: Sequence[str]) -> str:
        stays = tuple(stay for name in names for stay in self._routes[name])
        keys = decision_keys(self._case, Plan(stays, (), self._plan.departures), names)
        return to_yaml(keys) if keys else ""

    def _advice(self, names: Sequence[str], mover: Block | None = None) -> str:
        return self._adviser.to_park(names, mover) or _NO_OVERRIDE


def _episodes(peaks: Sequence[Overload]) -> list[Overload]:
    """The worst of each run of peaks that share most of their blocks."""
    worst: list[Overload] = []
    for peak in peaks:
        shared = sum(block.start <= worst[-1].time for block in peak.blocks) if worst else 0
        if shared <= _SAME_EPISODE * len(peak.blocks):
            worst.append(peak)
        elif peak.load > worst[-1].load:
            worst[-1] = peak
    return worst
