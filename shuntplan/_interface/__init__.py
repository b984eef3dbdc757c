"""Planning from Python. The package exports these names."""

from shuntplan._interface.loading import load
from shuntplan._interface.replaying import replay
from shuntplan._interface.result import Result, plan

__all__ = ["Result", "load", "plan", "replay"]
