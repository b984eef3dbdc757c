"""The page's actions. Each is an edit of a file, so the nightly run gives the same plan."""

import shutil
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import yaml

from shuntplan._formats import handoff
from shuntplan._formats.files import replacing
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._reports.files import make_report
from shuntplan._reports.pins.document import Document
from shuntplan._reports.pins.edits import edit_for, edited
from shuntplan._reports.views.report import PlanReport
from shuntplan._serve.forms import Answers, Keys, forms_of, keys_of, moved, refused
from shuntplan._serve.pages import is_inside
from shuntplan._workflow import locks
from shuntplan._workflow.accept import accept
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.live import Replanner
from shuntplan._workflow.paths import ACCEPTED
from shuntplan.model.case import Case
from shuntplan.model.problems import InputError
from shuntplan.model.results import Analysis, Solution
from shuntplan.model.spots import Report

_OUTDATED = "The files have changed since this page was drawn. Wait for the new plan."

_Record = TypeVar("_Record", Case, Analysis, Solution)


class _Done(NamedTuple):
    words: str
    file: Path
    before: bytes | None  # None if there was no file
    after: bytes | None


class Steering:
    """`act` runs on the planning thread. What cannot be done raises InputError."""

    def __init__(self, replanner: Replanner) -> None:
        self._replanner = replanner
        self._history: dict[str, list[_Done]] = defaultdict(list)

    def undoable(self, name: str) -> str:
        return "".join(done.words for done in self._history.get(name, [])[-1:])

    def forms(self, name: str, minute: str) -> dict[str, Any]:
        """`minute` is where the page's replay stands."""
        case = self._load(name, Case)
        now = int(minute) if minute.removeprefix("-").isdecimal() and len(minute) < 10 else None
        latest = max((m for m in (now, case.pins.freeze_until) if m is not None), default=None)
        forms = forms_of(case, "" if latest is None else case.clock.text(latest))
        return {
            key: {"title": form.title, "questions": [q._asdict() for q in form.questions]}
            for key, form in forms.items()
        }

    def act(self, name: str, action: Answers, version: Callable[[], str]) -> str:
        """Returns what was done. `version` gives that of the page as it is now."""
        case, kind = self._replanner.cases.get(name), action.get("do", "")
        if not case:
            raise refused("This case's table is gone.")
        if kind == "undo":
            return self._undo(name)
        if case.finished:
            raise refused("This period is finished, and is not planned again.")
        if case.problems:
            raise InputError(case.problems)
        as_seen = action.get("version") == version()
        if kind == "accept":
            return self._accept(case, as_seen)
        before = _content(case.override_file)
        text = _text(case.override_file)
        analysis, solution = self._load(name, Analysis), self._load(name, Solution)
        report = make_report(self._load(name, Case), analysis, solution)
        words, keys = _meaning(report, kind, defaultdict(str, action))
        is_current = as_seen and text == report.case.pins.text
        # These replace entries of the file as it was when the plan was made.
        if (kind == "remedy" or "moves" in keys) and not is_current:
            raise refused(_OUTDATED)
        lags = name in self._replanner.due and name not in self._replanner.drafts
        if case.accepted and kind != "move" and lags:  # it may lack the freeze
            raise refused(_OUTDATED)
        document = Document(text)
        if not (edit := edit_for(document, keys)) or (after := edited(document, edit)) == text:
            return "The override file says so already."
        line_end = "\r\n" if b"\r" in (before or b"") else "\n"
        content = after.replace("\n", line_end).encode()
        done = _Done(words, case.override_file, before, content)
        self._replanner.try_overrides(case, content, partial(self._write, name, done))
        return f"{words}."

    def _load(self, name: str, kind: type[_Record]) -> _Record:
        """Of the plan on the page."""
        draft = self._replanner.drafts.get(name)
        try:
            return handoff.load((draft or self._replanner.cases[name]).folder, kind)
        except (FileNotFoundError, ValueError):
            raise refused("There is no current plan to steer.") from None

    def _write(self, name: str, done: _Done) -> None:
        _swap(done.file, done.before, done.after, "It was saved meanwhile. Try again.")
        self._history[name].append(done)

    def _undo(self, name: str) -> str:
        if not self._history[name]:
            raise refused("There is nothing to undo.")
        done = self._history[name][-1]
        _swap(done.file, done.after, done.before, "It has been edited since. Undo it there.")
        self._history[name].pop()
        return f"Undone: {done.words}."

    def _accept(self, case: CaseFiles, as_seen: bool) -> str:
        if not as_seen or case.name in self._replanner.due:
            raise refused(_OUTDATED)
        file = ACCEPTED / f"{case.name}.yaml"
        with locks.folder_lock(lambda _: None):
            before = _content(file)
            accept(case)
        self._history[case.name].append(_Done("The plan is accepted", file, before, _content(file)))
        return "The plan is accepted."


def _meaning(report: PlanReport, kind: str, answers: Answers) -> tuple[str, Keys]:
    """In words, and as override keys."""
    case, remedies = report.case, {str(n): one for n, one in enumerate(report.solution.remedies)}
    visit = answers["visit"][:9]
    if kind == "move" and answers["block"] in case.by_name and visit.isdecimal():
        block, target = answers["block"], answers["to"]
        keys = moved(report, block, answers["from"], int(visit), target)
        return f"{block} is pinned to {target}", keys
    if kind == "remedy" and (remedy := remedies.get(answers["remedy"])):
        return "The remedy is applied", yaml.safe_load(remedy.yaml) or {}
    if not (form := forms_of(case, "").get(kind)):
        raise refused("This plan has no such action.")
    for question in form.questions:
        answer = answers[question.name]
        if (question.required and not answer) or answer not in (question.options or [answer]):
            raise refused(f"{question.label} needs a valid answer.")
    return form.words.format_map(answers), keys_of(form, answers)


def _text(file: Path) -> str:
    if not file.exists():
        return ""
    report = Report()
    top = load_yaml(file, report)
    if top:
        top.entries()  # which reports a file that is not made of keys
    report.finish()
    assert top
    return top.text


def _content(file: Path) -> bytes | None:
    if not is_inside(file):
        raise refused(f"{file} leads out of the planning folder, so it is not changed from here.")
    return file.read_bytes() if file.exists() else None


def _swap(file: Path, old: bytes | None, new: bytes | None, otherwise: str) -> None:
    """Only if the file still holds `old`, which is asked as late as can be."""

    def require_old() -> None:
        if _content(file) != old:
            raise refused(f"{file} is left as it is. {otherwise}")

    require_old()
    if new is None:
        file.unlink()
        return
    with replacing(file.resolve(), last_check=require_old) as scratch:
        scratch.write_bytes(new)
        if old is not None:
            shutil.copymode(file, scratch)
