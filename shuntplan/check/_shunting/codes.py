"""The stable codes of a shunting plan's faults, by the rule that each belongs to."""

_CODES = {
    "the plan's form": "unknown-block unknown-place block-twice rows-out-of-order "
    "action-backwards outside-horizon wrong-place too-short not-a-consist bad-route bad-split "
    "not-neighbours track-type",
    "rule 1 (whole or not at all)": "not-in-yard arrival-twice arrival-time arrival-platform "
    "arrival-train departure-time departure-platform departure-train departure-blocks "
    "departure-order departure-missed",
    "rule 2 (order)": "blocked",
    "rule 3 (length)": "over-capacity must-roll",
    "rule 4 (clear route)": "route-occupied routes-cross platform-in-move switch-in-move "
    "place-closed",
    "rule 5 (facing)": "wrong-facing no-reversing",
    "rule 6 (one thing at a time)": "block-busy",
    "rule 7 (no idling)": "idling drawn-out reversed-twice night-over-capacity platform-in-use "
    "no-free-platform",
    "rule 8 (drivers)": "driver-missing driver-unknown driver-busy driver-walk driver-off-shift",
    "rule 9 (tasks)": "task-blocks task-unknown task-twice task-facility task-place "
    "facility-shut facility-full",
    "rule 10 (fleets)": "unlike-fleets",
    "the rule book": "one-way no-wires max-stay no-shunting task-required task-order "
    "track-protected driver-start-up driver-break passing-train",
    "events": "block-failed driver-off-duty switch-stuck not-as-found",
    "pins": "pin-unparked pin-park pin-actual pin-move pin-immobile pin-task pin-departure",
    "freeze": "freeze-no-plan freeze-dropped freeze-added",
}
RULE_OF = {code: rule for rule, codes in _CODES.items() for code in codes.split()}

# Of the rules for every depot that plans of the first releases did not have to keep.
CORRECTIONS = frozenset(
    {"must-roll", "drawn-out", "reversed-twice", "unlike-fleets", "switch-in-move"}
)

# What may really have happened, though it should not have. Where the frozen past alone breaks
# one of these, no plan can help it.
EXCUSED_IN_THE_PAST = frozenset(
    {
        *CORRECTIONS,
        *("idling", "night-over-capacity", "platform-in-use", "no-free-platform", "max-stay"),
        *("no-shunting", "task-required", "task-order", "track-protected", "one-way", "no-wires"),
        *("driver-walk", "driver-start-up", "driver-break"),
    }
)
