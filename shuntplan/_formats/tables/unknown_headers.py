"""The error for a table whose headers are not ours, with a `columns` setting to start from."""

import json
import re
from collections.abc import Sequence

from shuntplan._formats.tables.columns import Header, Row, Schema, header_key
from shuntplan._formats.text.values import tidy
from shuntplan.model.spots import Spot, listed, nearest, quoted, suggestion

# What operators call our columns, in English, Danish, Dutch and German; the likeliest first.
# These only make suggestions: no column is read by a guess.
_WORDS = {
    "block": "diagram set vehicle stock blok omløb omloop treinstel umlauf fahrzeug",
    "type": "class stocktype unittype litra materieel materieeltype baureihe typ",
    "size": "cars length coaches vehicles vogne længde bakken lengte wagen länge",
    "time": "time tid tijd zeit uhrzeit",
    "platform": "platform plat line road spor perron spoor gleis",
    "train": "train headcode trainno trainnumber service tog tognr trein treinnummer zug zugnummer",
    "position": "position pos positie",
    "days": "daysrun runs day dage dagen tage verkehrstage",
    "tasks": "task work opgaver taken aufgaben",
    "arrival": "arr arrival arrives arrive in ank ankomst aankomst an ankunft",
    "departure": "dep departure departs depart out afg afgang vertrek ab abfahrt",
}
_UNKNOWN = "HEADER"


def report_missing(faulty: Sequence[tuple[Header, Schema, Spot]]) -> None:
    """One error for all the tables of a timetable, since one setting serves them."""
    header, schema, spot = faulty[0]
    if header.rank < (0, 2):
        spot.error("no-header", "No row names the columns.", schema.needs)
        return
    missing = list(dict.fromkeys(name for h, s, _ in faulty for name in s.missing(h.cells)))
    setting = {name: list(headers) for name, headers in schema.aliases.items()}
    others: list[str] = []
    for h, s, _ in faulty:
        others += unused(h.cells, s)
        for name, guess in _guesses(h.cells, s).items():
            setting[name] = list(dict.fromkeys([*setting.get(name, ()), guess]))
    entries = ", ".join(f"{name}: {_yaml(headers)}" for name, headers in setting.items())
    names = listed(map(quoted, missing))
    message = (
        f"The columns {names} are missing." if missing[1:] else f"The column {names} is missing."
    )
    hint = schema.needs
    if others:
        hint = (
            f"Not recognised: {listed(map(quoted, dict.fromkeys(others)), 20)}. To say which is "
            f"which, put this in the override file and correct it: columns: {{{entries}}}"
        )
    if not missing[1:] and (near := nearest(missing[0], others)):
        hint = f"Is {quoted(near)} meant to be it? {hint}"
    code = "missing-column" if len(schema.columns(header.cells)) > 1 else "no-header"
    spot.at(f"row {header.number}").error(code, message, f"{schema.note} {hint}".strip())


def report_near_headers(header: Header, rows: Sequence[Row], schema: Schema, spot: Spot) -> None:
    """A column that is nearly named like one that is absent would be lost without a word."""
    named = schema.columns(header.cells)
    said = {*dict(named), *schema.aliases, "unit"}  # Units are another thing
    absent = [name for name in schema.optional if name not in said and not name.endswith("date")]
    for n, cell in enumerate(header.cells):
        if n not in {at for _, at in named} and any(cells[n].strip() for _, cells in rows):
            first_word = re.split(r"\W", tidy(cell).casefold())[0]
            leads = first_word in ("tasks", "days") and first_word in absent
            if near := first_word if leads else nearest(tidy(cell), absent, cutoff=0.85):
                hint = (
                    f"If it is {near}, set columns: {{{near}: {_yaml([tidy(cell)])}}}. "
                    f"If not, set columns: {{{near}: []}}."
                )
                message = f"The column {quoted(tidy(cell))} is not read."
                spot.at(f"row {header.number}").error("ignored-column", message, hint)


def check_aliases(tables: Sequence[tuple[list[str], Schema, Spot]]) -> None:
    """Only where the setting is meant for these tables, which shows in that some of it applies."""
    if not any(
        s.columns(header) != s.with_aliases(None).columns(header) for header, s, _ in tables
    ):
        return
    found = {name for header, schema, _ in tables for name, _ in schema.columns(header)}
    header, schema, spot = tables[0]
    others = unused(header, schema)
    for name in schema.optional:
        if others and name not in found and (headers := schema.aliases.get(name)):
            message = f"No header is {listed(map(quoted, headers))}, so there is no column {name}."
            hint = f"Check the setting columns. {suggestion(headers[0], others)}"
            is_slip = any(nearest(text, others, cutoff=0.75) for text in headers)
            (spot.error if is_slip else spot.warn)("unused-alias", message, hint)


def unused(header: Sequence[str], schema: Schema) -> list[str]:
    used = {n for _, n in schema.columns(header)}
    return [tidy(cell) for n, cell in enumerate(header) if n not in used and cell.strip()]


def _guesses(header: Sequence[str], schema: Schema) -> dict[str, str]:
    free = {header_key(text): text for text in unused(header, schema)}
    named = dict(schema.columns(header))
    wanted = [name for name in schema.required + schema.optional if name not in named]
    guesses = {}
    for name in wanted:
        spellings = [*_spellings(name), *_spellings(schema.also.get(name, name))]
        if key := next((key for key in spellings if key in free), None):
            guesses[name] = free.pop(key)
    for name in schema.required:
        if name in wanted and name not in guesses:
            key = nearest(name, free)
            guesses[name] = free.pop(key) if key else _UNKNOWN
    return guesses


def _spellings(name: str) -> list[str]:
    side, _, what = name.partition("_")
    if side not in ("arrival", "departure"):
        return _WORDS.get(name, "").split()
    sides, things = _WORDS[side].split(), _WORDS.get(what, "").split()
    joined = [text for s in sides for t in things for text in (s + t, t + s, f"{s}s{t}")]
    return joined + (sides if what == "time" else [])


def _yaml(headers: Sequence[str]) -> str:
    plain = re.compile(r"(?!(?i:null)$)[^\W\d][\w ]*").fullmatch
    texts = [text if plain(text) else json.dumps(text, ensure_ascii=False) for text in headers]
    return f"[{', '.join(texts)}]" if len(texts) != 1 else texts[0]
