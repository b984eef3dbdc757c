"""The compiled search. It works in place on one State, and never allocates."""

from collections.abc import Callable
from typing import Any, TypeVar

from shuntplan._solving.jit import inner

_Function = TypeVar("_Function", bound=Callable[..., Any])


def merged(function: _Function) -> _Function:
    """For a thin function above heavy ones, which Numba would optimise again at each level."""
    return inner(function, inline="always")
