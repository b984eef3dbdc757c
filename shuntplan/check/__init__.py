"""Replays a plan against the rules. Imports only the core, so it shares no solver's mistake."""

from shuntplan.check._all_rules import check_plan

__all__ = ["check_plan"]
