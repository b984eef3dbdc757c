"""The search for a shunting plan: annealing over an ordered list of jobs."""

from shuntplan._shunting.search.runs import compile_search
from shuntplan._shunting.search.scheduling import Searched, search

__all__ = ["Searched", "compile_search", "search"]
