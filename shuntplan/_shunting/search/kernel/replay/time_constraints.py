"""The rules' own statement of the time constraints, compiled."""

from shuntplan._shunting.rules import time_constraints
from shuntplan._solving.jit import inner

back_from_break = inner(time_constraints.back_from_break)
break_due = inner(time_constraints.break_due)
cooling_seconds = inner(time_constraints.cooling_seconds)
minutes_short = inner(time_constraints.minutes_short)
overstays = inner(time_constraints.overstays)
walk_to_job = inner(time_constraints.walk_to_job)
