"""What each block does in a plan."""

from collections.abc import Iterable

from shuntplan._shunting.rules.states import Played
from shuntplan.model.plan import Action


def itineraries(played: Iterable[Played]) -> dict[str, list[Action]]:
    """The actions that hold each block, in order. That includes a split of its consist."""
    found: dict[str, list[Action]] = {}
    for step in played:
        for name in step.held:
            found.setdefault(name, []).append(step.action)
    return found


def moves_by_block(actions: Iterable[Action]) -> dict[str, list[Action]]:
    moves: dict[str, list[Action]] = {}
    for action in actions:
        for name in action.blocks if action.kind == "move" else ():
            moves.setdefault(name, []).append(action)
    return moves
