"""The fewest of a case's shifts that complete it, and which."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, Literal

from shuntplan import _planner as planner
from shuntplan._formats.files import refuse_foreign, write_text
from shuntplan._reports.paper import Paper
from shuntplan._shunting.best import searched_plan
from shuntplan._shunting.bounds import Limits, find_limits
from shuntplan._shunting.explain.relief import with_shifts
from shuntplan._shunting.routes import list_routes
from shuntplan._solving.deadline import Deadline, progress
from shuntplan._solving.remedies import Idea
from shuntplan._solving.wording import counted, listing
from shuntplan._study.common import StudyFiles, need_layout
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError

Crew = tuple[str, ...]  # drivers, in the roster's order
Verdict = Literal["complete", "impossible", "not found"]

_SHARE = 0.3  # of the search's budget, for each crew that is tried
_MOST_FAILURES = 24  # crews that are searched in vain
_MOST_CREWS = 200  # of one size
_HEADER = ("drivers", "shifts", "result", "unparked", "undone", "reason")
_NOT_FOUND = "was not found, and may exist."
_YAML_MARK = "# Written by shuntplan study crew."


@dataclass(frozen=True)
class TriedCrew:
    crew: Crew
    verdict: Verdict
    plan: Plan | None = None  # unless no search was needed, or none kept the pins
    reason: str = ""  # of an impossible one


def study_crew(case: Case, out: Path) -> str:
    """Writes crew.csv and crew.yaml into `out`, and returns the findings as text."""
    need_layout(case, "the crew", "`shuntplan compare` with `drivers`")
    files = StudyFiles(out, "crew", _HEADER, chart=False)
    refuse_foreign(out / "crew.yaml", _YAML_MARK)
    study = _CrewStudy(case)
    fewest = study.fewest()
    yaml = study.with_crew(fewest).yaml if fewest and len(fewest) < case.drivers else ""
    files.write_table(_cells(case, tried) for tried in study.tried.values())
    write_text(out / "crew.yaml", f"{_YAML_MARK}\n{yaml}")

    paper = Paper()
    paper.heading(f"The smallest crew: {case.depot.name} ({case.name})", "=")
    paper.paragraphs(*study.findings(fewest))
    if yaml:
        paper.blank()
        paper.paragraph(f"For that plan, set this key in config/overrides/{case.name}.yaml:")
        paper.yaml(yaml)
    paper.blank()
    return f"{paper}Wrote {files.table} and {out / 'crew.yaml'}"


class _CrewStudy:
    """It takes away one driver after another. Drivers with equal shifts count as alike."""

    def __init__(self, case: Case) -> None:
        self._case, self._routes = case, list_routes(case)
        self._has_shifts = any(case.roster.values())
        self._noun = "shift" if self._has_shifts else "driver"
        # The override file would be refused without those that it, or the frozen past, names.
        named = {*case.pins.off_duty, *(action.driver for action in case.frozen_actions)}
        kept = [name for name in case.roster if name in named]
        if kept and not self._has_shifts:
            kept = list(case.roster)[: list(case.roster).index(kept[-1]) + 1]
        self._kept, self._failures, self._hit = tuple(kept), 0, False
        self.tried: dict[Crew, TriedCrew] = {}

    def fewest(self) -> Crew | None:
        """None if the whole crew does not complete the case. A whole run confirms the answer."""
        found = [tuple(self._case.roster)]
        if not self._confirms(found[0]):
            return None
        while smaller := next(filter(self._completes, self._smaller(found[-1])), None):
            found.append(smaller)
        return next(crew for crew in reversed(found) if crew == found[0] or self._confirms(crew))

    def with_crew(self, crew: Crew) -> Idea:
        case = self._case
        if len(crew) == case.drivers:
            return Idea(case)
        if not self._has_shifts:
            return Idea(case).setting("", drivers=len(crew))
        shifts = {name: shift for name, shift in case.roster.items() if shift and name in crew}
        gone: Any = dict.fromkeys(name for name in case.roster if name not in crew)
        if typed := case.pins.other_keys.get("shifts"):  # a list of changes is read in order
            gone = [*(typed if isinstance(typed, list) else [typed]), gone]
        return Idea(with_shifts(case, shifts), "", {"shifts": gone})

    def _makeup(self, crew: Crew) -> Counter[Hashable]:
        return Counter(self._case.roster[name] for name in crew if name not in self._kept)

    def _crews(self, size: int) -> Iterator[Crew]:
        alike: dict[Hashable, list[str]] = {}
        for name in (name for name in self._case.roster if name not in self._kept):
            alike.setdefault(self._case.roster[name], []).append(name)
        for names in _choices(list(alike.values()), size - len(self._kept)) if size else ():
            yield tuple(name for name in self._case.roster if name in (*names, *self._kept))

    def _smaller(self, crew: Crew) -> Iterator[Crew]:
        """Those of one driver less: first without each of its own, the least busy first."""
        plan, busy = self.tried[crew].plan, Counter[str]()
        for action in plan.actions if plan else ():
            busy[action.driver] += action.end - action.start
        roster = self._case.roster
        for name in sorted(crew, key=lambda name: busy[name]) if crew[1:] else ():
            if name not in self._kept:
                alike = [n for n in crew if n not in self._kept and roster[n] == roster[name]]
                yield tuple(each for each in crew if each != alike[-1])
        yield from islice(self._crews(len(crew) - 1), _MOST_CREWS)

    def _within(self, crew: Crew, verdict: Verdict) -> TriedCrew | None:
        """A crew with that verdict which has all of this one's shifts."""
        makeup, others = self._makeup(crew), self.tried.values()
        return next(
            (o for o in others if o.verdict == verdict and makeup <= self._makeup(o.crew)), None
        )

    def _completes(self, crew: Crew) -> bool:
        if crew not in self.tried:
            self.tried[crew] = self._try(crew)
        return self.tried[crew].verdict == "complete"

    def _try(self, crew: Crew) -> TriedCrew:
        if larger := self._within(crew, "impossible"):
            reason = f"It is impossible even with {self._told(larger.crew)}."
            return TriedCrew(crew, "impossible", None, reason)
        progress.info("trying %s", self._told(crew))
        case = self.with_crew(crew).case
        deadline = Deadline(case.settings.time_limit)
        limits, plan = find_limits(case, deadline), None
        if limits.rank.unparked or limits.rank.undone:
            return self._failed(crew, None, limits)
        if self._failures >= _MOST_FAILURES:
            return TriedCrew(crew, "not found")
        if not self._within(crew, "not found"):
            with suppress(InputError):  # it found no plan that keeps the pins
                plan, _ = searched_plan(case, self._routes, deadline, limits.rank, _SHARE, True)
            self._hit |= deadline.hit
            if plan and plan.complete:
                return TriedCrew(crew, "complete", plan)
        self._failures += 1
        return self._failed(crew, plan, limits)

    def _failed(self, crew: Crew, plan: Plan | None, limits: Limits) -> TriedCrew:
        reason = limits.against_complete(Deadline(self._case.settings.time_limit))
        return TriedCrew(crew, "impossible" if reason else "not found", plan, reason)

    def _confirms(self, crew: Crew) -> bool:
        progress.info("planning with %s", self._told(crew))
        case, plan = self.with_crew(crew).case, None
        try:
            solution = planner.plan(case).solution
            plan, self._hit = solution.plan, self._hit or solution.hit_time_limit
        except InputError:  # it found no plan that keeps the pins
            if len(crew) == self._case.drivers:
                raise
        if plan and plan.complete:
            self.tried[crew] = TriedCrew(crew, "complete", plan)
            return True
        limits = find_limits(case, Deadline(case.settings.time_limit))
        self.tried[crew] = self._failed(crew, plan, limits)
        return False

    def _told(self, crew: Crew) -> str:
        if self._has_shifts:
            return listing(crew, "shift", most=len(crew))
        return counted(len(crew), "driver")

    def findings(self, fewest: Crew | None) -> Iterator[str]:
        whole = tuple(self._case.roster)
        if fewest is None:
            reason = self.tried[whole].reason
            outcome = f"is proven impossible. {reason}" if reason else _NOT_FOUND
            yield f"Even with the whole crew of {len(whole)}, a complete plan {outcome}"
            yield "The case's own plan lists the remedies that would help."
        else:
            which = f": {listing(fewest, most=len(fewest))}" if self._has_shifts else ""
            share = f"{len(fewest)} of {counted(len(whole), self._noun)}"
            yield f"The case is complete with {share}{which}."
            if self._kept:
                yield f"The frozen past or `off_duty` ties every crew to {self._told(self._kept)}."
            yield self._fewer(len(fewest) - 1)
        if self._hit:
            yield "The clock ended some searches, so a rerun may differ."

    def _fewer(self, size: int) -> str:
        if size < len(self._kept):
            return "So fewer is impossible."
        if not size:
            return "Fewer is impossible, since a crew has at least one driver."
        crews = list(islice(self._crews(size), _MOST_CREWS + 1))
        proofs = [proof for crew in crews if (proof := self._within(crew, "impossible"))]
        if len(proofs) == len(crews) <= _MOST_CREWS:
            example = f"With {self._told(proofs[0].crew)}: {proofs[0].reason}"
            return f"Fewer is proven impossible. {example}"
        choices = f"{len(crews)}" if len(crews) <= _MOST_CREWS else f"over {_MOST_CREWS}"
        among = f" That is ruled out for {len(proofs)} of the {choices} ways to choose them."
        sought = f"A complete plan with {counted(size, self._noun)} {_NOT_FOUND}"
        return f"{sought}{among if proofs else ''} A larger time_limit searches longer."


def _choices(groups: Sequence[Sequence[str]], size: int) -> Iterator[tuple[str, ...]]:
    """Each way to take so many in all, from the front of each group."""
    if size == 0:
        yield ()
    elif 0 < size <= sum(map(len, groups)):
        for count in range(min(size, len(groups[0])), -1, -1):
            yield from ((*groups[0][:count], *rest) for rest in _choices(groups[1:], size - count))


def _cells(case: Case, tried: TriedCrew) -> tuple[object, ...]:
    plan, shifts = tried.plan, "+".join(name for name in tried.crew if case.roster[name])
    left = (len(plan.unparked), len(plan.undone)) if plan else ("", "")
    return len(tried.crew), shifts, tried.verdict, *left, tried.reason
