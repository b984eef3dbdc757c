"""What the override file demands, and with `automatic: false`, nothing more."""

from collections.abc import Iterator

from shuntplan.check._parking.codes import broken
from shuntplan.check._parking.replay import Replay
from shuntplan.model.case import Wait
from shuntplan.model.problems import Problem


def check_pins(replay: Replay) -> Iterator[Problem]:
    yield from _places(replay)
    yield from _moves(replay)
    yield from _immobile(replay)
    yield from _departures(replay)
    yield from _waits(replay)
    if not (replay.case.settings.automatic or replay.moves_pinned):
        yield from _nothing_else(replay)


def _places(replay: Replay) -> Iterator[Problem]:
    pins = replay.case.pins
    for name in (
        *pins.park,
        *pins.actual,
        *pins.stay_on_platform,
        *(move.block for move in pins.moves),
    ):
        if name not in replay.routes:
            yield broken("pin-unparked", f"Block {name} is pinned, but has no stay.")
    for name, place in (pins.park | pins.actual).items():
        route = replay.routes.get(name)
        if route and route[0].place != place:
            code, fact = (
                ("pin-actual", "really went") if name in pins.actual else ("pin-park", "is pinned")
            )
            yield broken(code, f"Block {name} {fact} to {place}, but starts on {route[0].place}.")
    for name in pins.stay_on_platform:
        route = replay.routes.get(name, [])
        away = [stay for stay in route if stay.place not in replay.platforms] or route[1:]
        if away:
            yield broken(
                "pin-platform",
                f"Block {name} is pinned to its platform, but stands {replay.span(away[0])}.",
            )


def _moves(replay: Replay) -> Iterator[Problem]:
    targets = {(move.block, move.time): move.target for move in replay.moves}
    for pin in replay.case.pins.moves:
        target = targets.get((pin.block, pin.time))
        if pin.block in replay.routes and (target is None or pin.to not in (None, target)):
            yield broken(
                "pin-move",
                f"Block {pin.block} is pinned to move{f' to {pin.to}' if pin.to else ''} at "
                f"{replay.when(pin.time)}, but {f'goes to {target}' if target else 'does not'}.",
            )


def _immobile(replay: Replay) -> Iterator[Problem]:
    """A move in the frozen past was made before the block failed."""
    pins = replay.case.pins
    for move in replay.moves:
        if move.block in pins.immobile and not replay.is_frozen(move.time):
            yield broken(
                "pin-immobile",
                f"Block {move.block} is immobile, but moves from {move.source} to {move.target} "
                f"at {replay.when(move.time)}.",
            )
    for name in pins.immobile:
        if name not in replay.routes and not replay.blocks[name].departure:
            yield broken("pin-unparked", f"Block {name} is immobile and remains, but has no stay.")


def _departures(replay: Replay) -> Iterator[Problem]:
    for name, owner in replay.case.pins.departures.items():
        taken = replay.departures.get(name, name)
        if taken != owner:
            yield broken(
                "pin-departure",
                f"Block {name} is pinned to the departure of block {owner}, "
                f"but takes that of block {taken}.",
            )


def _waits(replay: Replay) -> Iterator[Problem]:
    for name, pin in replay.case.pins.waits.items():
        if route := replay.routes.get(name):
            block = replay.blocks[name]
            made = Wait(route[0].start - block.start, block.end - route[-1].end)
            if made != pin:
                yield broken(
                    "pin-wait",
                    f"Block {name} is pinned to wait {pin.after_arrival} minutes after its arrival "
                    f"and {pin.before_departure} before its departure, "
                    f"but waits {made.after_arrival} and {made.before_departure}.",
                )


def _nothing_else(replay: Replay) -> Iterator[Problem]:
    """What is frozen passes here, as the freeze leaves no choice about it."""
    pins = replay.case.pins
    targets = {(pin.block, pin.time): pin.to for pin in pins.moves}
    for move in replay.moves:
        if (move.block, move.time) not in targets and not replay.is_frozen(move.time):
            yield broken(
                "move-not-pinned",
                f"Block {move.block} moves from {move.source} to {move.target} at "
                f"{replay.when(move.time)}, but `automatic: false` allows only pinned moves.",
            )
    overnight, first_places = set(pins.stay_on_platform), pins.park | pins.actual
    accepted = replay.case.accepted.names if replay.case.accepted else {}
    for platform in replay.platforms:
        for stay in replay.stays_on[platform]:
            if replay.is_first(stay):
                pinned = stay.block in overnight or first_places.get(stay.block) == platform
            else:
                pinned = targets.get((stay.block, stay.start)) == platform
            if not (pinned or (stay.block in accepted and replay.is_frozen(stay.start))):
                yield broken(
                    "night-not-pinned",
                    f"Block {stay.block} stands {replay.span(stay)}, but `automatic: false` "
                    "allows a platform only where a pin names it.",
                )
