"""The commands and their options. Each imports what it needs late, so that help is quick."""

import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from shuntplan import __version__
from shuntplan._cli.draw import draw
from shuntplan._cli.import_commands import IMPORTS
from shuntplan._cli.options import (
    Cases,
    Cores,
    DepotFile,
    Directory,
    OneCase,
    file_argument,
    file_option,
)
from shuntplan._cli.studies import buffers, capacity, crew, crossings
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._workflow.overhead import trim_overhead
from shuntplan.model.problems import InputError

_EXIT_CODES = """Exit codes: 0 every case has a plan, or the checked plan is valid; 1 a case
failed or is not as expected, or the plan is not valid; 2 wrong usage; 3 with --strict, a block is
unparked or a task undone."""


def _group(summary: str, **options: Any) -> typer.Typer:
    return typer.Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        **options,
    )


app = _group("Plans how train units are parked and shunted in railway depots.", epilog=_EXIT_CODES)
importers = _group("Turn other tools' files into a case.")
studies = _group("Experiments on a depot.")
app.add_typer(importers, name="import")
app.add_typer(studies, name="study")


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


@app.command(epilog="Arguments after -- go to Snakemake, as in: shuntplan run -- --dry-run")
def run(
    context: typer.Context,
    cases: Cases = None,
    directory: Directory = Path(),
    cores: Cores = None,
    no_overrides: Annotated[
        bool, typer.Option("--no-overrides", help="Ignore config/overrides/.")
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 3 for an unparked block or undone task.")
    ] = False,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit one Slurm job per case.")] = False,
) -> None:
    """Plan the cases that are new, changed or failed."""
    from shuntplan._cli.run import run_cases

    code = run_cases(directory, cases or [], not no_overrides, strict, cores, slurm, context.obj)
    raise typer.Exit(code)


@app.command()
def check(
    depot: DepotFile,
    blocks: Annotated[Path, file_argument("BLOCKS", "The blocks table, CSV or .xlsx.")],
    plan: Annotated[Path, file_argument("PLAN_CSV", "stays.csv, or with a layout actions.csv.")],
    config: Annotated[Path | None, file_option("Settings, such as the night window.")] = None,
    overrides: Annotated[Path | None, file_option("An override file: settings and pins.")] = None,
    accepted: Annotated[Path | None, file_option("The accepted plan, for freeze_until.")] = None,
) -> None:
    """Replay a plan and list every broken rule. Its moves count as pinned."""
    from shuntplan._cli.check import check_files

    raise typer.Exit(check_files(depot, blocks, plan, config, overrides, accepted))


@app.command()
def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", file_okay=False)] = Path(),
) -> None:
    """Make a planning folder with a small example."""
    import shlex

    from shuntplan._workflow.example import create

    try:
        files = create(directory)
    except FileExistsError as error:
        complain(f"{error.filename} exists, so nothing was written. Choose another folder.")
        raise typer.Exit(Exit.USAGE) from None
    for file in files:
        say(f"Wrote {file}")
    say(f"Next: shuntplan run --directory {shlex.quote(str(directory))}")


@app.command()
def accept(cases: Cases = None, directory: Directory = Path()) -> None:
    """Make the current plans the ones in force. Later runs stay close to them."""
    from shuntplan._cli.accept import accept_cases

    raise typer.Exit(accept_cases(directory, cases or []))


@app.command()
def compare(
    case: OneCase,
    what_ifs: Annotated[
        list[Path], file_argument("WHAT_IF.yaml...", "Overrides, changed tracks, shifted trains.")
    ],
    directory: Directory = Path(),
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The page. Default: comparisons/CASE.html.", dir_okay=False
        ),
    ] = None,
) -> None:
    """Plan a case as it is and under each what-if file. Touches no result."""
    from shuntplan._cli.compare import compare_case

    raise typer.Exit(compare_case(directory, case, what_ifs, out))


@app.command()
def watch(case: OneCase, directory: Directory = Path()) -> None:
    """Plan a case again whenever one of its files is saved."""
    from shuntplan._cli.watch import watch_case

    raise typer.Exit(watch_case(directory, case))


@app.command()
def serve(
    directory: Directory = Path(),
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="On 127.0.0.1. 0 takes a free one.")
    ] = 8765,
) -> None:
    """Serve the plans for steering in a browser, and plan again on every change."""
    from shuntplan._cli.watch import serve_folder

    raise typer.Exit(serve_folder(directory, port))


@app.command()
def verify(
    cases: Cases = None,
    directory: Directory = Path(),
    update: Annotated[
        bool, typer.Option("--update", help="Record today's plans as the expected ones.")
    ] = False,
    cores: Cores = None,
) -> None:
    """Plan afresh, and compare with config/expected/. Touches no result."""
    from shuntplan._cli.verify import verify_cases

    raise typer.Exit(verify_cases(directory, cases or [], update, cores))


app.command()(draw)
for study in (capacity, buffers, crew, crossings):
    studies.command()(study)
for name, command in IMPORTS.items():
    importers.command(name)(command)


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
        for problem in error.problems:
            complain(str(problem))
        sys.exit(Exit.FAILED)
    except OSError as error:
        from shuntplan._workflow.failures import disk_problem

        complain(str(disk_problem(error)))
        sys.exit(Exit.FAILED)
