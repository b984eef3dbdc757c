"""The package works outside the checkout, from a wheel and from a git URL."""

import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.workflow.folders import REPO

SHIPPED = ("pyproject.toml", "README.md", ".gitignore", "Snakefile", "shuntplan", "workflow")


@pytest.fixture
def source(tmp_path):
    """A copy of the working tree, so that uncommitted changes are tested too."""
    copy = tmp_path / "source"
    copy.mkdir()
    for name in SHIPPED:
        if (REPO / name).is_dir():
            shutil.copytree(REPO / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(REPO / name, copy)
    return copy


def install(what, prefix):
    """Installs into a new environment that borrows our libraries. Returns how to call it."""
    venv.create(prefix, symlinks=True)
    packages = sysconfig.get_path("purelib", "venv", {"base": prefix})
    Path(packages, "libraries.pth").write_text("\n".join(site.getsitepackages()))
    pip = [prefix / "bin/python", "-m", "pip", "install", "--quiet", "--no-index", "--no-deps"]
    subprocess.run([*pip, "--no-build-isolation", "--ignore-installed", what], check=True)
    env = {name: os.environ[name] for name in os.environ.keys() - {"PYTHONPATH"}}
    return {"command": [prefix / "bin/shuntplan"], "env": env}


def plan_the_example(folder, installed, prefix):
    folder.expect(0, "init", ".", **installed)
    folder.expect(0, "run", "--directory", folder.path, **installed, cwd=folder.path.parent)

    assert folder.statuses() == {"example/weekday": "optimal"}
    assert folder.json("example/weekday/summary.json")["unparked"] == []
    assert str(prefix) in folder.text("run.log")
    (package,) = prefix.glob("lib/*/site-packages/shuntplan")
    assert (package / "_workflow/bundled/workflow/profiles/slurm/config.yaml").exists()
    return package


def test_a_wheel_plans_the_example_and_new_code_redoes_the_stages_that_it_reaches(
    empty, source, tmp_path
):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("dist/*.whl")
    prefix = tmp_path / "with a space"
    installed = install(wheel, prefix)

    package = plan_the_example(empty, installed, prefix)

    assert "Nothing has changed" in empty.expect(0, "run", **installed)
    solved = empty.stamps()[empty.result("example/weekday/stays.csv")]
    with (package / "_reports/html/assets/css/page.css").open("a") as file:
        file.write("h1 { color: rebeccapurple }\n")
    empty.expect(0, "run", **installed)
    assert "rebeccapurple" in empty.text("example/weekday/plan.html")
    assert "rebeccapurple" in empty.text("index.html")
    assert re.findall(r"(?m)^(?:local)?rule (\w+):", empty.text("run.log"))[:-2] == ["render"]
    assert empty.stamps()[empty.result("example/weekday/stays.csv")] == solved

    before = empty.json("example/weekday/provenance.json")["versions"]
    with (package / "_parking/rules/cost.py").open("a") as file:
        file.write("# an upgrade\n")
    assert "example/weekday planned" in empty.expect(0, "run", **installed)
    assert empty.json("example/weekday/provenance.json")["versions"] != before
    assert empty.stamps()[empty.result("example/weekday/stays.csv")] != solved


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url_plans_the_example(empty, source, tmp_path):
    settings = ("user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false")
    git = ["git", "-C", source, *(part for setting in settings for part in ("-c", setting))]
    for command in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "--message=Test"]):
        subprocess.run([*git, *command], check=True)
    prefix = tmp_path / "environment"

    plan_the_example(empty, install(f"git+{source.as_uri()}", prefix), prefix)
