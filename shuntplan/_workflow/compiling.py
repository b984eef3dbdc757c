"""Telling the user why nothing seems to happen, on the rare run that compiles a search."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_NOTE = "Compiling the search, which takes a minute or two. Later runs reuse it."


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
