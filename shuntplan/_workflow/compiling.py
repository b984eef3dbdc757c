"""The rare run that compiles a search: doing it soon, and saying why nothing seems to happen."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_NOTE = "Compiling the search, which takes a minute or two. Later runs reuse it."
_COMPILE_SHUNTING = "from shuntplan._planner import prepare; prepare(has_layout=True)"


def compile_searches(has_layouts: set[bool], tell: Callable[[str], None]) -> None:
    """For those kinds of yard. If both have to be compiled, a second process does one."""
    if not has_layouts:
        return
    from shuntplan._planner import prepare

    with ExitStack() as stack:

        def begin(note: str) -> None:
            tell(note)
            if len(has_layouts) > 1:
                command = [sys.executable, "-P", "-c", _COMPILE_SHUNTING]
                other = subprocess.Popen(command, stderr=subprocess.DEVNULL)  # faults recur here
                stack.callback(stack.enter_context(other).kill)

        with on_compiling(begin):
            for has_layout in sorted(has_layouts):
                prepare(has_layout)  # waits for the cache's lock, so none is compiled twice


@contextmanager
def on_compiling(tell: Callable[[str], None]) -> Iterator[None]:
    """Tells once if Numba starts to compile, which it does only where its cache is of no use."""
    from numba.core.event import Listener, install_listener

    class Announcer(Listener):
        told = False

        def on_start(self, event: object) -> None:
            if not self.told:
                self.told = True
                tell(_NOTE)

        def on_end(self, event: object) -> None:
            pass

    with install_listener("numba:compile", Announcer()):
        yield
