"""How the kernels are compiled, and where the results are kept.

All uses of Numba's internals are here. With NUMBA_DISABLE_JIT set, the kernels run as Python.
"""

import fcntl
import hashlib
import inspect
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite import binding
from numba.core.caching import UserProvidedCacheLocator
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import is_jitted

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Without reference counting, passing arrays around costs next to nothing.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_numba: Any = numba  # its own types would hide those of the functions that it compiles


def inner(function: _Function, **options: Any) -> _Function:
    """Compiles a function that only a kernel calls, once for all signed integers."""
    if _numba.config.DISABLE_JIT:
        return function
    options |= {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler}
    compiled = _numba.njit(**_OPTIONS, **options)(function)
    # Numba would compile it anew for each literal and each width that it is called with.
    template = compiled.get_call_template
    compiled.get_call_template = lambda types, named: template(tuple(map(_widened, types)), named)
    return compiled


def inlined(function: _Function) -> _Function:
    """As `inner`, but copied into its callers, since a call copies each tuple that it passes."""
    return inner(function, forceinline=True)


def in_python(function: _Function) -> _Function:
    """An inner function, for a caller outside the kernel."""
    return getattr(function, "py_func", function)


def entry(function: _Function) -> _Function:
    """Compiles a function that Python calls, and caches it on disk with all that it calls."""
    before = _numba.config.CACHE_LOCATOR_CLASSES
    _numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{_Locator.__name__}"
    try:
        options = {"cache": True, "nogil": True, "pipeline_class": _EntryCompiler}
        return _numba.njit(**_OPTIONS, **options)(function)
    finally:
        _numba.config.CACHE_LOCATOR_CLASSES = before


def prepare(function: Any, *arguments: Any) -> None:
    """Loads an entry for such arguments, or compiles it while other processes wait."""
    if _numba.config.DISABLE_JIT:
        return
    types, folder = tuple(map(_numba.typeof, arguments)), cache_folder(function.py_func)
    lock = None
    with suppress(OSError):  # without a lock, two processes only do the same work
        lock = os.open(folder, os.O_RDONLY)
        fcntl.flock(lock, fcntl.LOCK_EX)
    try:
        function.compile(types)
    except Exception:  # a damaged file fails in any way that unpickling can
        for path in folder.glob("*.nb?"):
            path.unlink(missing_ok=True)
        function.compile(types)
    finally:
        if lock is not None:
            os.close(lock)


@cache
def cache_folder(function: Callable[..., Any]) -> Path:
    """Named after all that is compiled in, since Numba only watches the entry's own file."""
    parts = sorted({Path(__file__).read_text("utf-8"), *_ingredients(function.__globals__, set())})
    name = hashlib.sha256("".join([numba.__version__, *parts]).encode()).hexdigest()[:16]
    for base in _homes():
        with suppress(OSError):
            (base / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=base / name).close()
            return base / name
    os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="shuntplan-")  # a run's jobs inherit it
    return cache_folder.__wrapped__(function)


class _Locator(UserProvidedCacheLocator):
    """Files an entry by its content alone, so that every copy of one release shares it."""

    def __init__(self, py_func: Any, py_file: str) -> None:
        super().__init__(py_func, py_file)
        self._cache_path = str(cache_folder(py_func))

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls(py_func, py_file)


class _InnerLibrary(JITCodeLibrary):
    """Leaves optimising to the entry. Numba would do it again at each level of calls."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # which it keeps for the callers
        variables = (v for v in self._final_module.global_variables if "NumbaEnv" in v.name)
        self._final_module = binding.parse_assembly("\n".join(map(str, variables)))


class _InnerCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _InnerLibrary(target.codegen(), "inner"), *others)


class _EntryLibrary(JITCodeLibrary):
    """Tells LLVM that it sees all callers of the inner functions, which makes a search faster."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
        super()._optimize_final_module()


class _EntryCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        library = _EntryLibrary(target.codegen(), "entry")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


def _widened(kind: Any) -> Any:
    kind = _numba.types.unliteral(kind)
    return _numba.int64 if isinstance(kind, _numba.types.Integer) and kind.signed else kind


def _ingredients(names: dict[str, Any], seen: set[str]) -> Iterator[str]:
    """The source and constants of a module, and of each module of ours that it calls."""
    if names["__name__"] in seen or not names["__name__"].startswith("shuntplan."):
        return
    seen.add(names["__name__"])
    yield Path(names["__file__"]).read_text("utf-8")
    for name, value in list(names.items()):
        if is_jitted(value):
            yield from _ingredients(value.py_func.__globals__, seen)
        elif inspect.isclass(value) and value.__module__ in sys.modules:
            yield from _ingredients(vars(sys.modules[value.__module__]), seen)
        elif inspect.ismodule(value):
            yield from _ingredients(vars(value), seen)
        elif isinstance(value, int | float | tuple):
            yield f"{name}={value!r}"


def _homes() -> Iterator[Path]:
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    yield Path(root or os.path.expanduser("~/.cache"), "shuntplan")
    # Cached code is run, so a folder that others can write to will not do.
    with suppress(OSError):
        private = Path(tempfile.gettempdir(), f"shuntplan-{os.getuid()}")
        private.mkdir(0o700, exist_ok=True)
        found = private.lstat()
        if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
            yield private
