"""The search for a plan that a shunter can drive."""

from shuntplan._shunting.search.driver import Searched, search
from shuntplan._shunting.search.workbench import compile_search

__all__ = ["Searched", "compile_search", "search"]
