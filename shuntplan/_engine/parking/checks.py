"""The thesis' four checks (7.2), each with the override that would settle what it finds."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any

from shuntplan._rules.overloads import (
    Group,
    Overload,
    end_tracks,
    group_overloads,
    overloads,
    track_capacity,
)
from shuntplan._rules.overrides import decision_keys, to_yaml
from shuntplan._rules.wording import counted, listing, no_common_track, overload_words
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.results import Finding
from shuntplan.model.timetable import Block

_MOST_FINDINGS = 100  # of one check


def run_checks(case: Case, plan: Plan, fuller: Plan | None) -> tuple[Finding, ...]:
    """The YAML shows how `plan` settles a finding, or else how the `fuller` plan would."""
    checks = _Checks(case, plan, fuller)
    found = (checks.drivers(), checks.capacity(), checks.connections(), checks.groups())
    return tuple(finding for check in found for finding in islice(check, _MOST_FINDINGS))


class _Checks:
    def __init__(self, case: Case, plan: Plan, fuller: Plan | None) -> None:
        self._case, self._unparked = case, set(plan.unparked)
        self._plans = [(p, p.routes()) for p in (plan, fuller) if p]

    def drivers(self) -> Iterator[Finding]:
        case = self._case
        if case.drivers_needed == 1:
            return
        arriving = sorted((b for b in case.blocks if b.arrival), key=lambda block: block.start)
        first, second = min(
            (pair for pair in pairwise(arriving) if not _one_train(*pair)),
            key=lambda pair: pair[1].start - pair[0].start,
        )
        times = " and ".join(case.clock.short(block.start) for block in (first, second))
        sentence = (
            f"Blocks {first.name} and {second.name} arrive "
            f"{counted(second.start - first.start, 'minute')} apart ({times}), so two drivers "
            f"are needed{'' if case.drivers == 2 else ', but the settings give one'}."
        )
        names, yaml = (first.name, second.name), to_yaml({"drivers": 2})
        yield Finding(
            "drivers", sentence, names, (first.start, second.start), yaml, case.drivers == 2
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
            keys = self._settling([name], [name])
            if not keys and first and last:
                keys = {"moves": [{"block": name, "at": "early"}]}
            yield Finding(
                "connections",
                f"{no_common_track(block)} ({times}).",
                (name,),
                (block.start, block.end),
                to_yaml(keys) if keys else _NO_OVERRIDE,
                name not in self._unparked,
            )

    def groups(self) -> Iterator[Finding]:
        for group, peaks in group_overloads(self._case, self._case.blocks).items():
            for peak in _episodes(peaks):
                names = listing((block.name for block in peak.blocks), "block")
                sentence = f"{overload_words(self._case, peak, group)} ({names})."
                yield self._overload("groups", sentence, peak, group)

    def _overload(self, check: Any, sentence: str, peak: Overload, group: Group) -> Finding:
        def outside(route: list[Stay]) -> bool:
            return any(s.start <= peak.time <= s.end and s.place not in group for s in route)

        names = [block.name for block in peak.blocks]
        keys: dict[str, Any] = {}
        for _, routes in self._plans:
            away = [name for name in names if outside(routes.get(name, []))]
            keys = keys or self._settling(names, away)
        yaml = to_yaml(keys) if keys else _NO_OVERRIDE
        settled = self._unparked.isdisjoint(names)
        return Finding(check, sentence, tuple(names), (peak.time,), yaml, settled)

    def _settling(self, involved: Sequence[str], deciding: Sequence[str]) -> dict[str, Any]:
        """The decisions for `deciding`, from a plan that parks all that are `involved`."""
        for plan, routes in self._plans:
            if all(name in routes for name in involved):
                stays = tuple(stay for name in deciding for stay in routes[name])
                return decision_keys(self._case, Plan(stays, (), plan.departures), deciding)
        return {}


_NO_OVERRIDE = "# No override was found that settles this: change the timetable or the depot.\n"


def _one_train(first: Block, second: Block) -> bool:
    a, b = first.arrival, second.arrival
    return bool(a and b and a.train and (a.train, a.time) == (b.train, b.time))


def _episodes(peaks: Sequence[Overload]) -> list[Overload]:
    """The worst of each run of peaks that share most of their blocks."""
    worst: list[Overload] = []
    for peak in peaks:
        shared = sum(block.start <= worst[-1].time for block in peak.blocks) if worst else 0
        if shared <= 0.8 * len(peak.blocks):
            worst.append(peak)
        elif peak.load > worst[-1].load:
            worst[-1] = peak
    return worst
