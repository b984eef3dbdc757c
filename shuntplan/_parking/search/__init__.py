"""The search for a plan with decisions free."""

from shuntplan._parking.search.driver import Found, Search, compile_search, search

__all__ = ["Found", "Search", "compile_search", "search"]
