"""The import rules that keep the stages apart and the checker independent."""

import ast
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "shuntplan"
STAGES = ["parse", "analyse", "enumerate", "solve", "render"]
MAY_IMPORT = {
    "model": set(),
    "check": {"model"},
    "_rules": {"model"},
}


def imports(path):
    """The dotted name of everything that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            module = ".".join((*parents, *filter(None, [node.module])))
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imported_by(folder, pattern="**/*.py"):
    files = sorted(folder.glob(pattern))
    assert files, f"{folder} has no {pattern}"
    return [(str(file.relative_to(ROOT)), name) for file in files for name in imports(file)]


def outside(found, allowed):
    """The imports from the package that lie outside the `allowed` parts of it."""
    return [
        (file, name)
        for file, name in found
        if name.startswith("shuntplan.") and name.split(".")[1] not in {*allowed, "__version__"}
    ]


@pytest.mark.parametrize("part", MAY_IMPORT)
def test_a_part_imports_only_what_comes_before_it(part):
    assert outside(imported_by(PACKAGE / part), {part, *MAY_IMPORT[part]}) == []


@pytest.mark.parametrize("part", ["model", "check"])
def test_the_core_and_the_checker_do_no_io_and_load_no_solver(part):
    allowed = {*sys.stdlib_module_names, "shuntplan", "pydantic"}
    allowed -= {"os", "io", "pathlib", "shutil", "subprocess", "socket", "csv", "json"}
    found = imported_by(PACKAGE / part)
    assert [(file, name) for file, name in found if name.split(".")[0] not in allowed] == []


def test_only_the_launcher_may_import_snakemake():
    users = {file for file, name in imported_by(PACKAGE) if name.startswith("snakemake")}
    assert {Path(file).parts[1] for file in users} <= {"_cli", "_workflow"}


def test_the_package_needs_neither_its_tests_nor_its_benchmarks():
    tops = {name.split(".")[0] for _, name in imported_by(PACKAGE)}
    assert tops & {"tests", "benchmarks", "ortools", "pytest"} == set()


@pytest.mark.parametrize("part", [*STAGES, "check"])
def test_the_modules_inside_a_public_package_are_private(part):
    folder = PACKAGE / part
    inside = [*folder.glob("*.py"), *(file.parent for file in folder.glob("*/__init__.py"))]
    assert inside
    assert [path.name for path in inside if not path.name.startswith("_")] == []


def test_the_oracle_shares_only_the_core_with_what_it_judges():
    assert outside(imported_by(ROOT / "tests/support", "oracle*.py"), {"model"}) == []
