import pytest

from shuntplan._solving.deadline import WORK_ONLY


@pytest.fixture(autouse=True)
def work_only(monkeypatch):
    """A busy machine must not cut a search short."""
    monkeypatch.setenv(WORK_ONLY, "1")
