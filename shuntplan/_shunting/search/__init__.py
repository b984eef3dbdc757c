"""The search for a shunting plan: annealing over an ordered list of jobs."""

from shuntplan._shunting.search.annealer import compile_search
from shuntplan._shunting.search.scheduling import search

__all__ = ["compile_search", "search"]
