"""The search for a plan that a shunter can drive."""

from shuntplan._engine.shunting.search.driver import Searched, search
from shuntplan._engine.shunting.search.workbench import compile_search

__all__ = ["Searched", "compile_search", "search"]
