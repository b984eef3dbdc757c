"""Which page a case has at this moment, and what the workbench says above it."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from jinja2.utils import htmlsafe_json_dumps

from shuntplan._reports.html.templating import page
from shuntplan._workflow.live import Replanner
from shuntplan._workflow.paths import LAST_GOOD, PROVENANCE, RESULTS, SUMMARY

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("bar.js", "forms.js", "dragging.js", "following.js")
_NO_SOURCES = "default-src 'none';"


@dataclass(frozen=True)
class _Shown:
    kind: str  # "plan", "draft", "old" or "other"
    text: str

    @cached_property
    def version(self) -> str:
        return hashlib.sha256(f"{self.kind}{self.text}".encode()).hexdigest()[:16]


def is_inside(path: Path) -> bool:
    """Whether it lies in the planning folder, wherever its links lead."""
    return path.resolve().is_relative_to(Path.cwd().resolve())


class LivePages:
    """Each is named by its case, and the index by an empty name."""

    def __init__(self, replanner: Replanner, undoable: Callable[[str], str]) -> None:
        self._replanner, self._undoable = replanner, undoable
        self._last: dict[str, _Shown] = {}  # for the moments in which a run has removed the file

    def html(self, name: str) -> str:
        shown = self._shown(name)
        start = htmlsafe_json_dumps({"case": name} | self._state(name, shown))
        styles = (_ASSETS / "workbench.css").read_text("utf-8")
        scripts = "\n".join((_ASSETS / script).read_text("utf-8") for script in _SCRIPTS)
        text = shown.text.replace(_NO_SOURCES, f"{_NO_SOURCES} connect-src 'self';", 1)
        body, end, rest = text.rpartition("</body>")
        return (
            f"{body}<style>{styles}</style>"
            f'<script type="application/json" id="workbench-state">{start}</script>'
            f'<script type="module">{scripts}</script>{end}{rest}'
        )

    def state(self, name: str) -> dict[str, Any]:
        if name and name not in self._replanner.cases:
            return {"problems": ["This case's table is gone, so it has no current plan."]}
        return self._state(name, self._shown(name))

    def version(self, name: str) -> str:
        return self._shown(name).version

    def _state(self, name: str, shown: _Shown) -> dict[str, Any]:
        replanner = self._replanner
        due, outcome = replanner.due, replanner.outcomes.get(name)
        failed = outcome and outcome.failed and not outcome.pending and name not in due
        progress = f"{due[0]}: {replanner.progress}" if due and due[0] != name else ""
        return {
            "version": shown.version,
            "kind": shown.kind,
            "due": name in due,
            "finished": bool(outcome and outcome.finished),
            "progress": progress or replanner.progress,
            "problems": [*map(str, outcome.problems)] if outcome and failed else [],
            "undo": self._undoable(name),
        }

    def _shown(self, name: str) -> _Shown:
        folder, last = RESULTS / name, self._last.get(name)
        draft, outcome = self._replanner.drafts.get(name), self._replanner.outcomes.get(name)
        in_hand = name in self._replanner.due[:1]
        choices = [("other", SUMMARY[1])] if not name else []
        if draft:
            choices.append(("draft", draft.folder / "plan.html"))
        if name and (folder / PROVENANCE).exists():
            choices.append(("plan", folder / "plan.html"))
        elif name and (not last or (outcome and outcome.failed and not in_hand)):
            choices += [("old", folder / LAST_GOOD / "plan.html"), ("other", folder / "plan.html")]
        for kind, path in choices:
            with suppress(OSError, UnicodeError):
                if is_inside(path):
                    found = path.stat()
                    self._last[name] = _read(kind, path, (found.st_ino, found.st_ctime_ns))
                    return self._last[name]
        return last or _Shown("other", page("waiting.html", name=name, cases=self._replanner.cases))


@lru_cache(maxsize=8)
def _read(kind: str, path: Path, _version: object) -> _Shown:
    return _Shown(kind, path.read_text("utf-8"))
