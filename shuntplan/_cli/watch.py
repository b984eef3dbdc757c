"""`shuntplan watch` and `shuntplan serve`."""

import signal
import time
from contextlib import suppress
from pathlib import Path

from shuntplan._cli.folder import enter, enter_one
from shuntplan._cli.report import report_cases, report_unused
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._workflow.live import Replanner
from shuntplan.model.outcome import Outcome


def watch_case(directory: Path, wanted: str) -> Exit:
    case = enter_one(directory, wanted)
    say(f"Watching {case.name}. Its page is {directory / case.folder / 'plan.html'}.")
    return _follow(Replanner([case.name], complain), only=case.name)


def serve_folder(directory: Path, port: int) -> Exit:
    from shuntplan._serve.server import HOST, listen, serving

    enter(directory, [])
    try:
        listener = listen(port)
    except OSError as error:
        complain(f"Port {port} cannot be used: {error.strerror}. Choose another with --port.")
        return Exit.FAILED
    replanner = Replanner([], complain)
    with serving(listener, replanner):
        say(f"The workbench is at http://{HOST}:{listener.getsockname()[1]}/")
        return _follow(replanner)


def _follow(replanner: Replanner, only: str = "") -> Exit:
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
    return Exit.OK
