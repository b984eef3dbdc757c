"""The exchanges of departures that an accepted plan made."""

from shuntplan.model.case import Case


def accepted_cycles(case: Case) -> list[dict[str, str]]:
    """The accepted plan's rounds of exchanges that today's timetable and pins still allow."""
    left = case.accepted.departures() if case.accepted else {}
    cycles = []
    while left:
        name, cycle = next(iter(left)), {}
        while name in left:
            cycle[name] = left.pop(name)
            name = cycle[name]
        pairs = [(case.by_name[a], case.by_name[b]) for a, b in cycle.items()]
        if set(cycle) == set(cycle.values()) and all(
            (a.type, a.size) == (b.type, b.size)
            and a.start <= b.end
            and a.name not in case.pins.departures
            for a, b in pairs
        ):
            cycles.append(cycle)
    return cycles
