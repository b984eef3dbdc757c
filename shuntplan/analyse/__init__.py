"""The analyse stage: the four checks, and the decisions that turn blocks into stays."""

from shuntplan._engine.parking.search import compile_search
from shuntplan.analyse._stage import analyse, run

__all__ = ["analyse", "compile_search", "run"]
