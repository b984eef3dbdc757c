"""All event calendars that follow one pattern of arrivals and departures, by their crossings.

At each departure one of the blocks in the yard leaves. It crosses exactly those that arrived
after it and are still there, so a calendar's crossings are a sum of independent choices. That
lets calendars be counted, and drawn evenly, without listing them.
"""

from itertools import accumulate


def stocks(pattern: str) -> list[int]:
    """The blocks in the yard after each event."""
    return list(accumulate(1 if event == "A" else -1 for event in pattern))


class Calendars:
    def __init__(self, pattern: str) -> None:
        """`pattern` has an A for each arrival and a D for each departure, in time order."""
        self.pattern = pattern
        events = zip(stocks(pattern), pattern, strict=True)
        choices = [stock + 1 for stock, event in events if event == "D"]
        # _ways[d][c]: how many ways the departures from the d-th on can make c crossings.
        self._ways = [[1]]
        for choice in reversed(choices):
            later = self._ways[0]
            totals = range(len(later) + choice - 1)
            self._ways.insert(0, [sum(later[max(c - choice + 1, 0) : c + 1]) for c in totals])

    @property
    def counts(self) -> list[int]:
        """The number of calendars with 0, 1, 2, ... crossings."""
        return self._ways[0]

    def calendar(self, crossings: int, index: int) -> list[tuple[int, int]]:
        """One of the calendars with so many crossings: each block's arrival and departure."""
        present: list[int] = []
        stays: list[tuple[int, int]] = []
        for time, event in enumerate(self.pattern):
            if event == "A":
                present.append(time)
                continue
            later = self._ways[len(stays) + 1]
            crossed = max(crossings - len(later) + 1, 0)
            while index >= later[crossings - crossed]:
                index -= later[crossings - crossed]
                crossed += 1
            crossings -= crossed
            stays.append((present.pop(-1 - crossed), time))
        return sorted(stays)
