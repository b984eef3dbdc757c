"""Plans where train units park in railway depots.

    case = shuntplan.load("depot.yaml", "weekday.csv")
    result = shuntplan.plan(case)

A module or name that starts with an underscore is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shuntplan._interface import Result, load, plan, replay
    from shuntplan.model.case import Case
    from shuntplan.model.problems import InputError

__version__ = "0.1.0"
__all__ = ["Case", "InputError", "Result", "load", "plan", "replay"]

_IN_MODEL = {"Case": "model.case", "InputError": "model.problems"}


def __getattr__(name: str) -> object:
    """Imports on first use, since every command and job imports this package."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_IN_MODEL.get(name, '_interface')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
