"""How the kernel is compiled, and where the result is kept."""

import fcntl
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without reference counting, passing the State's arrays around costs next to nothing.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_njit: Any = numba.njit  # its own types would hide those of the functions that it compiles


def inner(function: _Function) -> _Function:
    """Compiles a function that only the kernel calls."""
    return _njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def entry(function: _Function) -> _Function:
    """Compiles a function that Python calls, and caches it on disk with all that it calls."""
    before = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(_cache_folder())  # type: ignore[attr-defined]
    try:
        return _njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = before  # type: ignore[attr-defined]


@contextmanager
def compile_lock() -> Iterator[None]:
    """Lets one process compile while the others wait for its result."""
    with (_cache_folder() / "lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


@cache
def _cache_folder() -> Path:
    """Named after the kernel's source, since Numba only watches the entry's own file."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    base = Path(root or os.path.expanduser("~/.cache"))
    folder = base / "shuntplan" / hashlib.sha256(sources).hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="shuntplan-"))
    return folder
