"""`shuntplan watch` and `shuntplan serve`."""

import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from shuntplan._cli.folder import enter, enter_one
from shuntplan._cli.options import Directory, OneCase, option
from shuntplan._cli.report import report_cases, report_unused
from shuntplan._cli.terminal import Exit, complain, say, stop
from shuntplan.model.results import Outcome

if TYPE_CHECKING:
    from shuntplan._workflow.live import Replanner

_Port = Annotated[int, option("--port", "N", "On 127.0.0.1. 0 takes a free one.", min=0, max=65535)]


def watch(case: OneCase, directory: Directory = Path()) -> None:
    """Plan a case again whenever one of its files is saved."""
    from shuntplan._workflow.live import Replanner

    files = enter_one(directory, case)
    say(f"Watching {files.name}. Its page is {directory / files.folder / 'plan.html'}.")
    _follow(Replanner([files.name], complain), only=files.name)


def serve(directory: Directory = Path(), port: _Port = 8765) -> None:
    """Serve the plans for steering in a browser, and plan again on every change."""
    from shuntplan._serve.server import HOST, listen, serving
    from shuntplan._workflow.live import Replanner

    enter(directory, [], to_plan=True)
    try:
        listener = listen(port)
    except OSError as error:
        hint = "Choose another with --port."
        stop(Exit.FAILED, f"Port {port} cannot be used: {error.strerror}. {hint}")
    replanner = Replanner([], complain)
    with serving(listener, replanner):
        say(f"The workbench is at http://{HOST}:{listener.getsockname()[1]}/")
        _follow(replanner)


def _follow(replanner: "Replanner", only: str = "") -> None:
    """Tells what each round has changed, until Ctrl-C."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    before: dict[str, Outcome] | None = None
    with suppress(KeyboardInterrupt):
        for planned in replanner.rounds():
            now = {name: one for name, one in replanner.outcomes.items() if only in ("", name)}
            if now == before and not planned:
                continue
            for name in (before or {}).keys() - now.keys():
                complain(f"The table of {name} is gone, so it has no current plan.")
            news = [
                o for name, o in now.items() if name in planned or (before or {}).get(name) != o
            ]
            with suppress(FileNotFoundError):  # another run is replacing them already
                report_cases(news)
            report_unused(replanner.unused, [*now.values()])
            say(f"{time.strftime('%H:%M:%S')} Waiting for a save; Ctrl-C stops.")
            before = now
