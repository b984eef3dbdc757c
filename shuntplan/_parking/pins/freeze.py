"""`freeze_until`: the accepted past must still be possible, and no pin may contradict it."""

from shuntplan._parking.rules.demands import accepted_waits, frozen_departures, frozen_routes
from shuntplan._solving.reach import admits, is_closed, serves
from shuntplan.model.case import Case, Wait
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Stay
from shuntplan.model.spots import Spots


def check_freeze(case: Case, spots: Spots) -> None:
    until, spot = case.pins.freeze_until, spots["freeze_until", None]
    assert until is not None and case.accepted
    routes = frozen_routes(case)
    for key, name, accepted in _contradictions(case, routes, until):
        hint = "Remove the pin, or set freeze_until earlier."
        if key[0] == "park":
            hint += " If the block really went there, write it under actual instead of park."
        spots[key].error(
            "pin-in-frozen-past",
            f"The plan is frozen until {case.clock.text(until)}, and block {name} {accepted}.",
            hint,
        )
    for name, route in routes.items():
        if fault := _past_fault(case, name, route, until):
            message = f"The accepted stay of block {name} on {fault}."
            spot.error("freeze-cannot-hold", message, "Undo that, or set freeze_until earlier.")
    kept = case.pins.departures | frozen_departures(case)
    for name, owner in case.accepted.departures().items():
        block = case.by_name[name]
        if (
            name not in kept
            and block.start < until
            and min(block.end, case.by_name[owner].end) < until
        ):
            message = (
                f"The accepted plan gives block {name} the departure of block {owner}, "
                "in a round of exchanges that the timetable no longer allows."
            )
            hint = "Pin the round under departures, or set freeze_until earlier."
            spot.error("freeze-cannot-hold", message, hint)


def _contradictions(
    case: Case, frozen: dict[str, list[Stay]], until: Minute
) -> list[tuple[tuple[str, str | int], str, str]]:
    """The pin, its block, and what the accepted plan does instead."""
    assert case.accepted
    pins = case.pins
    found: list[tuple[tuple[str, str | int], str, str]] = []
    firsts = [("park", name, place) for name, place in pins.park.items()] + [
        ("stay_on_platform", name, arrival.platform)
        for name in pins.stay_on_platform
        if (arrival := case.by_name[name].arrival)
    ]
    for key, name, place in firsts:
        if (route := frozen.get(name)) is None:
            continue
        if not route or route[0].place != place:
            what = f"went to {route[0].place}" if route else "was left unparked"
            found.append(((key, name), name, what))
        elif key == "stay_on_platform" and len(route) > 1 and route[1].start < until:
            found.append(((key, name), name, f"was moved to {route[1].place}"))
    for index, move in enumerate(pins.moves):
        route = frozen.get(move.block)
        made = {stay.start: stay.place for stay in (route or [])[1:]}.get(move.time)
        if route == []:
            found.append((("moves", index), move.block, "was left unparked"))
        elif move.time < until and (made is None or move.to not in (None, made)):
            what = f"was moved to {made}" if made else "was not moved"
            found.append((("moves", index), move.block, f"{what} at {case.clock.text(move.time)}"))
    exchanged = case.accepted.departures()
    for name, giver in pins.departures.items():
        taken = exchanged.get(name, name)
        past = min(case.by_name[giver].end, case.by_name[taken].end) < until
        gone = taken == name and case.accepted.names.get(name) in case.accepted.plan.departures
        if name in frozen and giver != taken and past and not gone:
            found.append((("departures", name), name, f"has the departure of block {taken}"))
    for name, wait in pins.waits.items():
        if route := frozen.get(name):
            after, before = accepted_waits(case, route)
            if wait != Wait(after, before if route[-1].end < until else wait.before_departure):
                found.append((("waits", name), name, f"waited {after} and {before} minutes"))
    return found


def _past_fault(case: Case, name: str, route: list[Stay], until: Minute) -> str | None:
    """What has changed since, so that a stay that began before the freeze is now impossible."""
    block, depot = case.by_name[name], case.depot
    for index, stay in enumerate(route):
        if index and stay.start >= until:
            break
        start, track = stay.start if index else block.start, depot.tracks.get(stay.place)
        if not track and stay.place not in depot.platforms:
            return f"{stay.place} cannot be kept, as the depot no longer has that place"
        if track and not admits(track, block):
            return f"{stay.place} cannot be kept, as that track no longer takes the block"
        if track and not index and not serves(track, block.arrival):
            return f"{stay.place} cannot be kept, as its arrival no longer reaches that track"
        if not index and block.start_track not in (None, stay.place):
            return f"{stay.place} cannot be kept, as it now starts on {block.start_track}"
        first = max(start, stay.start)
        if first < until and is_closed(
            case, stay.place, first, min(stay.end, block.end, until - 1)
        ):
            return f"{stay.place} cannot be kept, as that place is closed before the freeze ends"
    return None
