"""The rules that keep the parts apart, the checker independent and the dependencies true."""

import ast
import re
import sys
import tomllib
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions
from pathlib import Path

import grimp
import pytest
from importlinter.cli import lint_imports
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from shuntplan._workflow.fingerprints import LIBRARIES, PARTS
from tests.conftest import QUICK

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "shuntplan"
STAGES = ["parse", "analyse", "enumerate", "solve", "render"]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
DEPENDENCIES = [*map(Requirement, PROJECT["dependencies"])]


@cache
def nodes(path):
    return list(ast.walk(ast.parse(path.read_text("utf-8"))))


def imports(path):
    """The dotted name of everything that a file imports, inside functions too."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            module = ".".join((*parents, *filter(None, [node.module])))
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imported_by(folder, pattern="**/*.py"):
    files = [folder] if folder.is_file() else sorted(folder.glob(pattern))
    assert files, f"{folder} has no {pattern}"
    return [(str(file.relative_to(ROOT)), name) for file in files for name in imports(file)]


def outside(found, allowed):
    """The imports from the package that lie outside the `allowed` parts of it."""
    return [
        (file, name)
        for file, name in found
        if name.startswith("shuntplan.") and name.split(".")[1] not in {*allowed, "__version__"}
    ]


def libraries(*folders):
    """The distributions that the files in these folders import."""
    tops = {name.split(".")[0] for folder in folders for _, name in imported_by(folder)}
    providers = packages_distributions()
    foreign = tops - {*sys.stdlib_module_names, "shuntplan", "tests", "benchmarks"}
    return {canonicalize_name(providers[top][0]) for top in foreign}


def test_a_layer_imports_only_those_below_it():
    assert lint_imports(str(ROOT / "pyproject.toml"), no_cache=True) == 0


def test_no_module_imports_itself_by_way_of_others():
    graph = grimp.build_graph("shuntplan", cache_dir=None)
    graph.remove_import(importer="shuntplan", imported="shuntplan._interface")  # loaded on use
    TopologicalSorter(
        {m: graph.find_modules_directly_imported_by(m) for m in graph.modules}
    ).prepare()


def conditions(node):
    """The expressions on which a node branches."""
    match node:
        case ast.If() | ast.IfExp() | ast.While():
            return [node.test]
        case ast.comprehension():
            return node.ifs
        case ast.BoolOp() | ast.UnaryOp() | ast.Compare():
            return list(ast.iter_child_nodes(node))
    return []


def test_at_most_25_lines_branch_on_a_layout():
    asks = re.compile(r"(\(\w+ := )?(bool\()?([\w.]+\.)?(layout|_?has_layout(\(.*)?)\)*")
    lines = {
        f"{path.relative_to(PACKAGE)}:{value.lineno}"
        for path in PACKAGE.rglob("*.py")
        for node in nodes(path)
        for value in conditions(node)
        if asks.fullmatch(ast.unparse(value))
    }
    assert any(line.startswith("_planner.py") for line in lines)
    assert len(lines) <= 25, sorted(lines)


def test_no_two_classes_share_a_name():
    files = defaultdict(set)
    for path in PACKAGE.rglob("*.py"):
        for node in nodes(path):
            if isinstance(node, ast.ClassDef):
                files[node.name.lstrip("_")].add(str(path.relative_to(PACKAGE)))
    assert {name: found for name, found in files.items() if len(found) > 1} == {}


def test_no_package_reaches_into_anothers_private_files():
    """What has an underscore is for its own folder or file. The top level is shared."""
    trespasses = []
    for file, name in imported_by(PACKAGE):
        parts = name.split(".")
        for depth, part in enumerate(parts):
            private = parts[0] == "shuntplan" and depth > 1 and re.match("_[^_]", part)
            if private and not Path(file).is_relative_to(Path(*parts[:depth])):
                trespasses.append((file, name))
    assert trespasses == []


def test_the_dependencies_are_what_the_package_imports():
    loaded_for_us = {"tzdata"}  # by zoneinfo
    assert {canonicalize_name(x.name) for x in DEPENDENCIES} == libraries(PACKAGE) | loaded_for_us


def test_the_tests_import_only_what_bootstrap_installs():
    declared = [*DEPENDENCIES, *map(Requirement, PROJECT["optional-dependencies"]["dev"])]
    assert libraries(ROOT / "tests") - {canonicalize_name(x.name) for x in declared} == set()


def test_the_lock_has_a_fitting_version_of_every_dependency_and_no_address():
    text = (ROOT / "requirements.lock").read_text(encoding="utf-8")
    pins = [Requirement(line) for line in text.splitlines() if not line.startswith("#")]
    here = (pin for pin in pins if not pin.marker or pin.marker.evaluate())
    locked = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in here}
    extras = (Requirement(x) for extra in PROJECT["optional-dependencies"].values() for x in extra)
    for wanted in (*DEPENDENCIES, *extras):
        if not wanted.marker or wanted.marker.evaluate():
            assert locked[canonicalize_name(wanted.name)] in wanted.specifier, wanted
    assert "://" not in text


@pytest.mark.parametrize("stage", STAGES)
def test_the_fingerprints_up_to_a_stage_cover_all_that_it_imports(stage):
    so_far = STAGES[: STAGES.index(stage) + 1]
    folders = [PACKAGE / part for part in PARTS[stage]]
    found = [pair for folder in folders for pair in imported_by(folder)]
    only_from_python = {"pandas"}

    covered = {Path(part).stem for earlier in so_far for part in PARTS[earlier]}
    known = {name for earlier in {*so_far, "analyse"} for name in LIBRARIES[earlier]}
    assert outside(found, covered) == []
    assert libraries(*folders) - only_from_python <= known


@pytest.mark.parametrize("part", ["model", "check"])
def test_the_model_and_the_checker_do_no_io_and_load_no_solver(part):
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


def test_the_oracle_shares_only_the_model_with_what_it_judges():
    assert outside(imported_by(ROOT / "tests/support", "oracle*.py"), {"model"}) == []


def test_the_quick_tier_lists_nothing_that_is_gone():
    assert [path for path in QUICK if not path.exists()] == []
