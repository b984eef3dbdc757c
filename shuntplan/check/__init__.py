"""Replays a plan against the rules. Imports only the model, so it shares no solver's mistake."""

from shuntplan.check._all_rules import check_plan
from shuntplan.check._excused import excused as excused
from shuntplan.check._shunting import check_actions
from shuntplan.check._shunting import check_past as check_past

__all__ = ["check_actions", "check_plan"]
