"""Whether the blocks stop where, and move when, they are pinned to."""

from shuntplan._shunting.rules.time_constraints import PIN_SECONDS
from shuntplan._shunting.search.kernel.data import NONE
from shuntplan._shunting.search.kernel.replay.costs import violate
from shuntplan._shunting.search.kernel.replay.state import PIN_BROKEN, BlockGroup, Replayer
from shuntplan._solving.jit import inner


@inner
def next_pin(replay: Replayer, group: BlockGroup) -> int:
    """The first pinned move that a block of the group has yet to make, or NONE."""
    found, pin = NONE, replay.period.pin
    for at in range(group.count):
        pins = replay.period.block[group.block[at]].pins
        number = pins.first + replay.block[group.block[at]].pins_kept
        if number < pins.stop and (found == NONE or pin[number].time < pin[found].time):
            found = number
    return found


@inner
def owed_place(replay: Replayer, group: BlockGroup, pinned_leg: int) -> int:
    """Where the group's next trip should stop, or NONE."""
    place = NONE
    for at in range(group.count):
        place = max(place, replay.block[group.block[at]].owed_place)
    if place == NONE and pinned_leg != NONE and next_pin(replay, group) != NONE:
        return replay.period.pin[next_pin(replay, group)].place
    return place


@inner
def note_move(replay: Replayer, group: BlockGroup, start: int, target: int) -> None:
    for at in range(group.count):
        block, pins = replay.block[group.block[at]], replay.period.block[group.block[at]].pins
        while pins.first + block.pins_kept < pins.stop:
            pin = replay.period.pin[pins.first + block.pins_kept]
            if start < pin.time:
                break
            block.pins_kept += 1
            clash = NONE != block.owed_place != pin.place != NONE and block.owed_place != target
            if start > pin.time + PIN_SECONDS or clash:
                _broken(replay, group.block[at])
            elif pin.place != NONE:
                block.owed_place = pin.place
        if block.owed_place == target:
            block.owed_place = NONE


@inner
def settle(replay: Replayer, group: BlockGroup) -> None:
    """The group stands idle, or is split or coupled, or has a task."""
    if replay.yard.place[group.place].platform:
        return
    for at in range(group.count):
        block = replay.block[group.block[at]]
        moved = block.settled_on != NONE and (block.settled_on != group.place or block.driven_in)
        if block.owed_place != NONE or (moved and replay.period.block[group.block[at]].immobile):
            _broken(replay, group.block[at])
        block.owed_place, block.settled_on, block.driven_in = NONE, group.place, False


@inner
def check_kept(replay: Replayer, number: int) -> None:
    """As a block departs, or at the end."""
    block, unit = replay.block[number], replay.period.block[number]
    if block.owed_place != NONE or block.todo & unit.pinned:
        _broken(replay, number)
    for _ in range(unit.pins.first + block.pins_kept, unit.pins.stop):
        _broken(replay, number)


@inner
def _broken(replay: Replayer, block: int) -> None:
    violate(replay, PIN_BROKEN, 1.0)
    replay.trace.culprit = block
