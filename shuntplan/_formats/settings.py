"""Settings from config.yaml and from an override file, validated against the Settings model."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError

from shuntplan._formats.tables.columns import EVERY_COLUMN
from shuntplan._formats.text import values
from shuntplan._formats.text.node import Node
from shuntplan._formats.times.time_text import WEEKDAY_NAMES, time_of_day
from shuntplan._formats.times.zones import zone_named
from shuntplan.model.settings import Settings, Sheets
from shuntplan.model.spots import Unreadable, quoted, suggestion

# A mistake in one of these would make the blocks table look wrong too.
TABLE_SETTINGS = {"date_order", "day_starts", "week_starts", "time_zone"}
TABLE_SETTINGS |= {"columns", "sheets", "dates", "standing", "carry_from", "empty_period"}
# Likewise for the pins.
PIN_SETTINGS = {
    "night_window",
    "matching",
    "drivers",
    "move_gap",
    "arrival_window",
    "departure_window",
}


def setting_keys(model: type[BaseModel] = Settings) -> dict[str, str]:
    """The key in a file -> the model's field."""
    return {field.alias or name: name for name, field in model.model_fields.items()}


def unset_keys(model: type[BaseModel] = Settings) -> list[str]:
    """The keys whose default is no value, so that leaving them empty is no slip."""
    keys = setting_keys(model).items()
    return [key for key, name in keys if model.model_fields[name].default is None]


def read_layer(nodes: Mapping[str, Node], model: type[BaseModel] = Settings) -> dict[str, Any]:
    """The valid settings among `nodes`, nested as in the model."""
    layer: dict[str, Any] = {}
    for key, name in setting_keys(model).items():
        if key not in nodes:
            continue
        default = model.model_fields[name].default
        if name == "columns":
            layer[name] = _columns(nodes[key])
        elif name == "standing":
            tracks = nodes[key].entries("standing: {EF101: R2}").items()
            layer[name] = {unit: node.read(values.name) or "" for unit, node in tracks}
        elif name == "sheets" and len(sheets := nodes[key].items()) == 2:
            layer[name] = read_layer(dict(zip(setting_keys(Sheets), sheets, strict=True)), Sheets)
        elif isinstance(default, BaseModel):
            section = type(default)
            inner = setting_keys(section)
            example = f"{key}: {{{', '.join(f'{k}: ...' for k in list(inner)[:2])}}}"
            fields = nodes[key].fields(inner, (), example, unset_keys(section))
            layer[name] = read_layer(fields, section)
        elif (value := nodes[key].read(partial(_setting, model, name))) is not None:
            layer[name] = value
    return layer


def merge(*layers: Mapping[str, Any]) -> Settings:
    """Later layers win, key by key inside sections too."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for name, value in layer.items():
            merged[name] = merged.get(name, {}) | value if isinstance(value, dict) else value
    return Settings.model_validate(merged)


def _columns(node: Node) -> dict[str, tuple[str, ...]]:
    columns = node.fields(EVERY_COLUMN, example="columns: {time: [Arr, Dep], block: Diagram}")
    return {
        name: tuple(filter(None, (item.read(values.name) for item in headers.items())))
        for name, headers in columns.items()
    }


def _setting(model: type[BaseModel], name: str, text: str) -> Any:
    field = model.model_fields[name]
    traits = [*_traits(field.annotation), *field.metadata]
    value: Any = text
    if "HH:MM" in traits:
        value = time_of_day(text)
    elif bool in traits:
        value = values.flag(text)
    elif choices := [c for t in traits if get_origin(t) is Literal for c in get_args(t)]:
        value = _choice(text, choices)
    elif any(kind in traits for kind in (int, float, Decimal)):
        value = values.number(text)
    elif name == "time_zone":
        zone_named(text)
    elif name == "carry_from" and (not text or "/" in text or "\\" in text):
        hint = "Name a period of the same depot, such as week-02."
        raise Unreadable("bad-setting", f"{quoted(text)} is not the name of a period.", hint)
    try:
        return getattr(model.model_validate({name: value}), name)
    except ValidationError as error:
        rule = error.errors()[0]["msg"].replace("Decimal input", "It").replace("Input", "It")
        raise Unreadable("bad-setting", f"{quoted(text)} is not allowed.", f"{rule}.") from None


def _traits(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for inner in get_args(annotation):
            yield from _traits(inner)


def _choice(text: str, choices: list[str]) -> str:
    word = text.casefold().replace(" ", "_").replace("-", "_")
    if "Mo" in choices and word in WEEKDAY_NAMES:
        return choices[WEEKDAY_NAMES[word]]
    if word in choices:
        return word
    raise Unreadable("bad-setting", f"{quoted(text)} is not allowed.", suggestion(text, choices))
