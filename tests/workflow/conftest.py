import shutil

import pytest

from tests.workflow.folders import Folder


@pytest.fixture
def empty(tmp_path):
    path = tmp_path / "planning folder"
    path.mkdir()
    return Folder(path)


@pytest.fixture(scope="session")
def _planned_once(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("planned"))
    folder.add_case("yard/a", overrides="park: {1: S1}\n")
    folder.add_case("yard/b")
    folder.add_case("yard/c", overrides="closed: [S1]\n")
    folder.add_case("yard/d")
    folder.plan_here()
    return folder


@pytest.fixture
def planned(_planned_once, tmp_path):
    """A copy of a folder where yard/a, b, c and d are planned. a and c have override files."""
    return Folder(shutil.copytree(_planned_once.path, tmp_path / "planning folder"))
