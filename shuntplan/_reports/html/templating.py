"""Fills templates into pages that hold their own styles and scripts."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from shuntplan import __version__
from shuntplan._reports.views.words import count, per_run, percent, unfolded
from shuntplan.model.depot import amount

_HERE = Path(__file__).parent


def page(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def _inline(*names: str) -> Markup:
    return Markup("\n".join((_HERE / "assets" / name).read_text("utf-8") for name in names))


def _css_text(text: str) -> Markup:
    """A string for a style sheet, in which no character can end it."""
    return Markup('"{}"').format("".join(c if c.isalnum() else f"\\{ord(c):x} " for c in text))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(inline=_inline, version=__version__)
    environment.filters.update(amount=amount, counted=count, percent=percent, unfolded=unfolded)
    environment.filters.update(per_run=per_run, css_text=_css_text)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment
