"""The keys of config.yaml, the override file and a what-if, each outranking those before it."""

from dataclasses import dataclass
from typing import Any

from shuntplan._formats.settings import merge, read_layer, setting_keys, unset_keys
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.text.source import as_source
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._formats.times.span import DateSpan, read_span
from shuntplan._solving.overrides import to_yaml
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Report, Unreadable, quoted

PIN_KEYS = (
    *("stay_on_platform", "moves", "park", "closed", "locked", "departures", "waits"),
    *("freeze_until", "immobile", "actual", "tasks", "shifts", "open"),
    *("late", "failed", "off_duty", "found", "swap", "finished"),
)
# These also take one entry without its list.
LISTS = {"moves", "waits", "tasks", "closed", "stay_on_platform", "locked", "immobile", "swap"}


@dataclass
class Layers:
    settings: Settings
    own: Keys  # of the case itself, not of config.yaml
    typed: Keys  # the one that counts of each key
    unsound: set[str]  # the settings whose values were reported
    file: str  # the override file's name
    text: str  # and what it says, as typed
    span: DateSpan | None = None


def read_layers(config: Any, overrides: Any, what_if: Any, report: Report) -> Layers:
    general = _keys(_top(config, "config", report))
    for key in (*PIN_KEYS, "empty_period"):
        if key in general:
            message = f"{quoted(key)} is a decision for one case, not a setting."
            hint = "Move it to config/overrides/<depot>/<period>.yaml."
            general[key].spot.error("decision-in-config", message, hint)
    top = _top(overrides, "settings", report)
    own, asked = _keys(top), _keys(_top(what_if, "what-if", report))
    read, unsound = [], set()
    for key, node in (*general.items(), *own.items(), *asked.items()):
        errors = report.errors
        read.append(read_layer({key: node}))
        if report.errors > errors:
            unsound.add(key)
    for key, rival in (("shifts", "drivers"), ("drivers", "shifts")):  # each sets the whole crew
        if key in asked:
            own.pop(rival, None)
    for key, node in asked.items():
        own[key] = _over(key, node, own[key]) if key in own and node.value else node
    file, text = (top.spot.file, top.text) if top else ("", "")
    if top and not text and top.value:  # from a dict
        text = to_yaml(top.plain())
    layers = Layers(merge(*read), own, Keys(general | own), unsound, file, text)
    try:
        layers.span = None if "dates" in unsound else read_span(layers.settings)
    except Unreadable as reason:
        layers.typed["dates"].spot.refuse(reason)
        unsound.add("dates")
    return layers


def _top(given: Any, role: str, report: Report) -> Node | None:
    if isinstance(given, Node):
        return given.within(report)
    return None if given is None else load_yaml(as_source(given, role), report)


def _keys(top: Node | None) -> Keys:
    known, may_be_empty = [*PIN_KEYS, *setting_keys()], [*PIN_KEYS, *unset_keys()]
    return top.fields(known, (), "time_limit: 20", may_be_empty) if top else Keys()


def _over(key: str, later: Node, earlier: Node) -> Node:
    """The later value adds to the earlier, and replaces what that says of the same thing."""
    if key in LISTS:
        subjects = [_subject(item) for item in later.items()]
        kept = [item for item in earlier.items() if _subject(item) not in subjects]
        return later.holding([*kept, *later.items()])
    if key == "shifts":  # read one after the other, as each changes the shifts that it finds
        return later.holding([*earlier.items(), *later.items()])
    if isinstance(later.value, dict) and isinstance(earlier.value, dict):
        before = earlier.entries()
        gone = {name for name, node in later.entries().items() if node.value is None} & set(before)
        entries = (before | later.entries()).items()
        return later.holding({name: node for name, node in entries if name not in gone})
    return later


def _subject(item: Node) -> object:
    plain = item.plain()
    if isinstance(plain, dict) and "block" in plain:
        return plain["block"], plain.get("task")
    return plain
