"""What each block does in a plan, today and in the accepted one."""

from collections.abc import Iterable
from dataclasses import replace

from shuntplan._rules.shunting.states import Played
from shuntplan.model.case import Case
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


def move_targets(actions: Iterable[Action]) -> dict[str, list[str]]:
    """Where each block is driven to, in order. A block that never moves is absent."""
    return {
        name: [move.target for move in moves] for name, moves in moves_by_block(actions).items()
    }


def accepted_actions(case: Case) -> tuple[Action, ...]:
    """Under today's names, less the blocks that are gone. They need not be valid today."""
    if case.accepted is None:
        return ()
    today = {then: name for name, then in case.accepted.names.items()}
    renamed = (
        replace(action, blocks=tuple(today[name] for name in action.blocks if name in today))
        for action in case.accepted.plan.actions
    )
    return tuple(action for action in renamed if action.blocks)
