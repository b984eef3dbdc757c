"""The checker's stable codes, by the rule that each belongs to."""

from shuntplan.model.problems import Problem

_CODES = {
    "rule 1": "unknown-block unknown-place block-missing parked-and-unparked stay-backwards "
    "route-start route-end route-gap route-overlap start-track move-in-place move-time "
    "standing-unparked",
    "rule 2": "reach-arrival reach-departure reach-move track-type place-closed",
    "rule 3": "over-capacity",
    "rule 4": "blocked end-missing no-such-end through-track train-both-ends",
    "rule 5": "pass-through trains-same-minute",
    "rule 6": "outside-night platform-in-use no-free-platform",
    "rule 7": "move-gap",
    "rule 8": "wait-too-long wait-before-platform wait-meets-train wait-meets-wait "
    "wait-meets-night wait-not-allowed",
    "exchanges": "exchange-unknown exchange-unbalanced exchange-unlike exchange-too-early "
    "exchange-locked exchange-not-allowed",
    "pins": "pin-unparked pin-park pin-move pin-platform pin-departure pin-wait "
    "pin-actual pin-immobile move-not-pinned night-not-pinned",
    "freeze": "freeze-no-plan freeze-place freeze-move freeze-departure accepted-breaks-rule",
}
RULE_OF = {code: rule for rule, codes in _CODES.items() for code in codes.split()}

MOST_NAMES = 8  # so that a sentence stays short in a crowded yard


def broken(code: str, message: str, *, warning: bool = False) -> Problem:
    """A warning is read beside a valid plan, where a rule's number would say nothing."""
    rule = RULE_OF[code]
    return Problem(code, message, "warning") if warning else Problem(code, message, where=rule)
