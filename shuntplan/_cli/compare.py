"""`shuntplan compare`."""

import os
from pathlib import Path

from shuntplan._cli.folder import enter_one
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._formats.files import PAGE_MARK, refuse_foreign, write_text
from shuntplan._reports.comparison import Comparison, Variant, comparison_page, comparison_text
from shuntplan._study import what_if
from shuntplan._workflow.compiling import on_compiling
from shuntplan._workflow.in_process import read
from shuntplan._workflow.paths import COMPARISONS
from shuntplan.model.case import Case
from shuntplan.model.problems import InputError

_AS_IT_IS = "as it is"


def compare_case(directory: Path, wanted: str, what_ifs: list[Path], out: Path | None) -> Exit:
    """A what-if that is wrong or cannot be planned is reported, and the others are compared."""
    start = Path.cwd()
    files = enter_one(directory, wanted)
    page = start / out if out else COMPARISONS / f"{files.name}.html"
    refuse_foreign(page, PAGE_MARK, ": what if</title>")
    cases, asked = {_AS_IT_IS: read(files)}, _named(what_ifs)
    for name, path in asked.items():
        try:
            cases[name] = read(files, Path(os.path.relpath(start / path)))
        except InputError as error:
            _report(name, error)
    if len(cases) == 1:
        return Exit.FAILED

    with on_compiling(say):
        variants = _planned(cases)
    comparison = Comparison(variants)
    say(f"\n{comparison_text(comparison)}")
    write_text(page, comparison_page(comparison))
    say(f"The page is {out or directory / page}.")
    return Exit.OK if len(variants) > len(asked) else Exit.FAILED


def _named(paths: list[Path]) -> dict[str, Path]:
    """By their stems, unless those would not tell them apart."""
    stems = {path.stem: path for path in paths}
    apart = len(stems) == len(set(paths)) and _AS_IT_IS not in stems
    return stems if apart else {str(path): path for path in paths}


def _planned(cases: dict[str, Case]) -> list[Variant]:
    say(f"Planning: {_AS_IT_IS}")
    base, others = what_if.planned(_AS_IT_IS, cases.pop(_AS_IT_IS)), []
    for name, case in cases.items():
        say(f"Planning: {name}")
        try:
            variant = what_if.beside(base, what_if.planned(name, case))
        except InputError as error:
            _report(name, error)
            continue
        if what_if.may_be_noise(base, variant):
            say(f"Planning with other seeds, to measure the search's noise: {name}")
            base = base if base.reseeded else what_if.reseeded(base)
            variant = what_if.reseeded(variant)
        others.append(what_if.closest(base, variant))
    return [base, *others]


def _report(name: str, error: InputError) -> None:
    complain("\n  ".join([f"{name} is left out:", *map(str, error.problems)]))
