"""Exhaustive search on tiny cases: the answers that the planner's stages are held to.

It decides whatever the case leaves open. For fixed stays, pose the case with `automatic: false`,
`matching: fixed` and no free waits.
"""

from dataclasses import replace
from itertools import product

from shuntplan.model.plan import Plan, Stay
from tests.support.oracle_cost import cost
from tests.support.oracle_rules import Rules, matchings

__all__ = [
    "assignments",
    "best_plans",
    "cost",
    "could_be_unparked",
    "equal_plans",
    "optimum",
    "random_plan",
    "track_classes",
    "valid_plans",
]


def valid_plans(case, all_ends=False, hopeless=lambda partial: False):
    """Every valid plan; with one choice of ends, unless all are asked for."""
    for departures in matchings(case):
        rules = Rules(case, departures)
        options = {name: sorted(rules.routes(name), key=len) for name in rules.blocks}
        for routes, unparked in _extend(rules, options, departures, {}, (), hopeless):
            for stays in _with_ends(rules, routes, unparked):
                yield Plan(stays, unparked, departures)
                if not all_ends:
                    break


def best_plans(case, ties=True):
    """The best rank of cost and the plans that have it; (None, []) if the pins cannot hold."""
    best, plans = None, []

    def hopeless(partial):
        if best is None:
            return False
        rank = cost(case, partial, ends=False).rank
        return rank > best or (rank == best and not ties)

    # Ends cost something only as changes from an accepted plan, or as slack.
    for plan in valid_plans(case, bool(case.accepted or case.settings.buffer), hopeless):
        rank = cost(case, plan).rank
        if best is None or rank < best:
            best, plans = rank, []
        if rank == best:
            plans.append(plan)
    return best, plans


def optimum(case):
    """The least `Cost.rank`, or None if the pins cannot hold."""
    return best_plans(case, ties=False)[0]


def equal_plans(case):
    """How many best plans there are, ends and the order of tracks within a class aside."""
    label = {name: names for names in track_classes(case) for name in names}

    def shape(plan):
        held = {}
        for stay in plan.stays:
            held.setdefault(stay.place, set()).add((stay.block, stay.start))
        return frozenset((label.get(place, place), frozenset(held[place])) for place in held)

    return len({shape(plan) for plan in best_plans(case)[1]})


def could_be_unparked(case, count):
    """The blocks that some valid plan leaves out, among no more than `count`."""
    plans = valid_plans(case, hopeless=lambda partial: len(partial.unparked) > count)
    return {name for plan in plans for name in plan.unparked}


def track_classes(case):
    pins = case.pins
    named = {
        *(block.start_track for block in case.blocks),
        *pins.park.values(),
        *pins.actual.values(),
        *(move.to for move in pins.moves),
        *(closure.place for closure in pins.closed),
    }
    classes = {}
    for name, track in case.depot.tracks.items():
        types = None if track.types is None else frozenset(track.types)
        key = replace(track, name="", platforms=frozenset(track.platforms), types=types)
        classes.setdefault(name if name in named else key, []).append(name)
    return [tuple(names) for names in classes.values()]


def assignments(case):
    """For fixed stays: each class's tracks -> its assignments, as sets of (block, start)."""
    rules = Rules(case, next(matchings(case)))
    found = {}
    for names in track_classes(case):
        found[names] = sets = set()
        admitted = list(_admitted(rules, names[0]))
        pending = [((), 0)]
        while pending:
            held, first = pending.pop()
            for index in range(first, len(admitted)):
                more = (*held, admitted[index])
                if _no_move_in_place(more) and rules.holds(names[0], more):
                    sets.add(frozenset((stay.block, stay.start) for stay, _, _ in more))
                    pending.append((more, index + 1))
    return found


def random_plan(case, rng):
    """Some valid plan of a case without pins; blocks that do not fit in are unparked."""
    departures = rng.choice(list(matchings(case)))
    rules, routes = Rules(case, departures), {}
    for name in rng.sample(list(rules.blocks), len(rules.blocks)):
        options = list(rules.routes(name))
        rng.shuffle(options)
        moves = rng.choice([0, 0, 1, 1, 2])
        options.sort(key=lambda route: abs(len(route) - 1 - moves))
        rest = [other for other in rules.blocks if other != name and other not in routes]
        route = next((r for r in options if rules.fit_together(routes | {name: r}, rest)), None)
        if route:
            routes[name] = route
    unparked = tuple(name for name in rules.blocks if name not in routes)
    return Plan(rng.choice(list(_with_ends(rules, routes, unparked))), unparked, departures)


def _extend(rules, options, departures, routes, unparked, hopeless):
    if hopeless(Plan(sum(routes.values(), ()), unparked, departures)):
        return
    done = len(routes) + len(unparked)
    if done == len(options):
        yield routes, unparked
        return
    name = rules.case.blocks[done].name
    for route in options[name]:
        more = routes | {name: route}
        if rules.fit_together(more, unparked):
            yield from _extend(rules, options, departures, more, unparked, hopeless)
    if rules.may_be_unparked(name) and rules.fit_together(routes, (*unparked, name)):
        yield from _extend(rules, options, departures, routes, (*unparked, name), hopeless)


def _with_ends(rules, routes, unparked):
    places = rules.held(routes, unparked).items()
    for choice in product(*(rules.ends(place, held) for place, held in places)):
        stays = (stay for stays in choice for stay in stays if stay.block in routes)
        yield tuple(sorted(stays, key=lambda stay: (rules.row[stay.block], stay.start)))


def _admitted(rules, track):
    """The stays that the track could hold alone, as `Rules.held` gives them."""
    for name, block in rules.blocks.items():
        for times in rules.schedules(block):
            places = [list(rules.places(block, times, i)) for i in range(len(times) - 1)]
            for index, allowed in enumerate(places):
                beside = places[max(index - 1, 0) : index] + places[index + 1 : index + 2]
                platforms = [p for others in beside for p in others if p in rules.platforms]
                if track in allowed and all(rules.joined(track, p) for p in platforms):
                    yield (
                        Stay(name, track, *times[index : index + 2]),
                        index > 0,
                        index < len(places) - 1,
                    )


def _no_move_in_place(held):
    ends = {(stay.block, stay.end) for stay, _, _ in held}
    return not any(moved and (stay.block, stay.start) in ends for stay, moved, _ in held)
