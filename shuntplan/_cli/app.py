"""All commands together. Each imports its large libraries late, so that help is quick."""

import io
import sys
from typing import Annotated

import typer

from shuntplan import __version__
from shuntplan._cli.accept import accept
from shuntplan._cli.check import check, draw
from shuntplan._cli.folder import init
from shuntplan._cli.imports import gtfs, osm, robust_rail
from shuntplan._cli.run import run
from shuntplan._cli.studies import buffers, capacity, compare, crew, crossings
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._cli.verify import verify
from shuntplan._cli.watch import serve, watch
from shuntplan._workflow.failures import disk_problem
from shuntplan._workflow.overhead import trim_overhead
from shuntplan.model.problems import InputError

_EXIT_CODES = """Exit codes: 0 every case has a plan, or the checked plan is valid; 1 a case
failed or is not as expected, or the plan is not valid; 2 wrong usage; 3 with --strict, a block is
unparked or a task undone."""

app = typer.Typer(
    help="Plans how train units are parked and shunted in railway depots.",
    epilog=_EXIT_CODES,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
importers = typer.Typer(help="Turn other tools' files into a case.", no_args_is_help=True)
studies = typer.Typer(help="Experiments on a depot.", no_args_is_help=True)
app.add_typer(importers, name="import")
app.add_typer(studies, name="study")

app.command(epilog="Arguments after -- go to Snakemake, as in: shuntplan run -- --dry-run")(run)
for command in (check, init, accept, compare, watch, serve, verify, draw):
    app.command()(command)
for importer in (gtfs, osm, robust_rail):
    importers.command()(importer)
for study in (capacity, buffers, crew, crossings):
    studies.command()(study)


def _print_version(asked: bool) -> None:
    if asked:
        say(f"shuntplan {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    trim_overhead()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # cron's locale may not know `ø`
            stream.reconfigure(errors="backslashreplace")
    arguments, for_snakemake = sys.argv[1:], []
    if arguments[:1] == ["run"] and "--" in arguments:
        at = arguments.index("--")
        arguments, for_snakemake = arguments[:at], arguments[at + 1 :]
    try:
        app(arguments, prog_name="shuntplan", obj=for_snakemake)
    except InputError as error:
        complain(str(error))
        sys.exit(Exit.FAILED)
    except OSError as error:
        complain(str(disk_problem(error)))
        sys.exit(Exit.FAILED)
