"""What no search can mend in a yard with a layout, and the bound that follows from it."""

from shuntplan._shunting.bounds.limits import Limits, find_limits
from shuntplan._shunting.bounds.obstacle import Loss, TrainCall, train_calls

__all__ = ["Limits", "Loss", "TrainCall", "find_limits", "train_calls"]
