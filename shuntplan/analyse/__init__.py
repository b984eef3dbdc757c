"""The analyse stage: the four checks, and the decisions that turn blocks into stays."""

from shuntplan._parking.search import compile_search
from shuntplan._planner import analyse
from shuntplan.analyse._stage import run

__all__ = ["analyse", "compile_search", "run"]
