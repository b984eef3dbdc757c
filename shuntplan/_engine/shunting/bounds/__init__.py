"""What no search can mend in a yard with a layout, and the bound that follows from it."""

from shuntplan._engine.shunting.bounds.limits import Limits, find_limits

__all__ = ["Limits", "find_limits"]
