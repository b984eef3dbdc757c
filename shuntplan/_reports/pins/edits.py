"""How a pin, a remedy or a finding's advice is written into the override file.

A change is given as override keys. A plain value replaces the file's, and a mapping is merged key
by key. In a list, the entries of a block replace that block's; `closed` is the whole new list.
`OneEntry` or `Without` in place of a list leaves all its other entries as they are typed.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from shuntplan._reports.pins.document import Document, TypedKey, inline


class SectionEdit(NamedTuple):
    head: str  # the key's line
    put: dict[int, list[str]]  # lines in place of an entry, or after the last


class OneEntry(NamedTuple):
    value: Any
    replaces: int | None = None  # or else it goes last


class Without(NamedTuple):
    value: str


# By key. Edits for different blocks touch different entries, so the page can join them.
Edit = dict[str, SectionEdit]


def edit_for(document: Document, change: Mapping[str, Any]) -> Edit:
    """Empty if the file says so already."""
    edit = {}
    for key, value in change.items():
        section = document.sections.get(key, TypedKey(comment="\n"))
        if isinstance(value, OneEntry):
            if all(entry.value != _as_text(value.value) for entry in section.entries):
                index = len(section.entries) if value.replaces is None else value.replaces
                line = f"{section.indent}{_line(value.value)}\n"
                edit[key] = SectionEdit(f"{key}:{section.comment}", {index: [line]})
        elif isinstance(value, Without):
            found = (n for n, entry in enumerate(section.entries) if entry.value == value.value)
            edit[key] = SectionEdit(f"{key}:{section.comment}", {index: [] for index in found})
        elif not isinstance(value, list | dict) or not value:
            gone: dict[int, list[str]] = {index: [] for index in range(len(section.entries))}
            edit[key] = SectionEdit(f"{key}: {inline(value)}{section.comment}", gone)
        elif put := _entries(key, section, value):
            edit[key] = SectionEdit(f"{key}:{section.comment}", put)
    return edit


def edited(document: Document, edit: Edit) -> str:
    """The whole file afterwards. js/offers.js does the same for several edits."""
    parts = [document.preamble]
    for key, section in (document.sections | _new_sections(document, edit)).items():
        if key not in edit:
            parts.append(section.text)
            continue
        head, put = edit[key]
        parts.append(head)
        for index, entry in enumerate(section.entries):
            parts += [entry.comments, *put[index]] if index in put else [entry.text]
        parts += [*put.get(len(section.entries), []), section.tail]
    return "".join(parts)


def _new_sections(document: Document, edit: Edit) -> dict[str, TypedKey]:
    return {key: TypedKey() for key in edit if key not in document.sections}


def _entries(
    key: str, section: TypedKey, value: list[Any] | dict[str, Any]
) -> dict[int, list[str]]:
    wanted: dict[Hashable, list[Any]] = defaultdict(list)
    for item in value.items() if isinstance(value, dict) else value:
        wanted[_subject(key, item)].append(item)
    held: dict[Hashable, dict[int, Any]] = defaultdict(dict)
    for index, entry in enumerate(section.entries):
        held[_subject(key, entry.value)][index] = entry.value
    put: dict[int, list[str]] = {}
    for subject, items in wanted.items():
        old, texts = held[subject], [_as_text(item) for item in items]
        if all(text in old.values() for text in texts):
            put |= {index: [] for index, text in old.items() if text not in texts}
        else:
            put |= {index: [] for index in old}
            lines = [f"{section.indent}{_line(item)}\n" for item in items]
            put.setdefault(min(old, default=len(section.entries)), []).extend(lines)
    return put


def _subject(key: str, item: Any) -> Hashable:
    if key == "closed":
        return None
    if isinstance(item, dict):
        return item.get("block"), item.get("task")
    return item[0] if isinstance(item, tuple) else item


def _line(item: Any) -> str:
    if isinstance(item, tuple):
        return f"{inline(item[0])}: {inline(item[1])}"
    return f"- {inline(item)}"


def _as_text(item: Any) -> Any:
    if isinstance(item, dict):
        return {name: _as_text(value) for name, value in item.items()}
    if isinstance(item, list | tuple):
        return type(item)(map(_as_text, item))
    return item if item is None or isinstance(item, str) else inline(item)
