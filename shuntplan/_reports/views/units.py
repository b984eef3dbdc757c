"""What people call a block: the number on the vehicle, where files add the day of its visit."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from shuntplan._reports.views.nights import dated_time
from shuntplan.model.clock import ALWAYS, Clock
from shuntplan.model.timetable import Block, own_name

_VISIT = re.compile(r"[^\s+(']+@\w[\w-]*(?:\.\d+)?")
_WORD = re.compile(r"[\w@/-]+(?:[.:]\w+)*")
_BLOCKS = re.compile(r"[Bb]locks? (?:\S+(?:,| and) )*\S+")


class Units:
    """`blocks` have the departures that the plan gives them."""

    def __init__(self, blocks: Iterable[Block], clock: Clock) -> None:
        visits = defaultdict(list)
        self._numbers: dict[str, str] = {}
        self._visits: dict[str, str] = {}
        self._named_apart: dict[str, str] = {}
        for block in blocks:
            if block.painted != own_name(block.name):
                self._named_apart[block.name] = block.painted
            self._numbers[block.name] = block.painted
            visits[block.painted].append(block)
        self.noun = "Unit" if any(b.unit for own in visits.values() for b in own) else "Block"
        # A diagram's name can be in the yard twice, once its departure is exchanged.
        for number, own in visits.items():
            here_until = ALWAYS
            for block in sorted(own, key=lambda block: block.start) if own[1:] else ():
                when = f"in {dated_time(clock, block.start)}" if block.arrival else "at the start"
                self._visits[block.name] = f"{number} ({when})"
                if block.start < here_until:
                    self._numbers[block.name] = self._visits[block.name]
                here_until = max(here_until, block.end)

    def __getitem__(self, name: str) -> str:
        return self._numbers.get(name) or own_name(name)

    def visit(self, name: str) -> str:
        """With the time at which it came in, if the unit comes more than once."""
        return self._visits.get(name) or self[name]

    def joined(self, names: Iterable[str]) -> str:
        return "+".join(self[name] for name in names)

    def keyed(self, sentence: str) -> str:
        """With the numbers of the blocks that it names otherwise than the lists do."""
        listed = _WORD.findall(" ".join(_BLOCKS.findall(sentence)))
        # A bare number may as well be a track or a count.
        words = (word for word in _WORD.findall(sentence) if word in listed or not word.isdigit())
        names = dict.fromkeys(word for word in words if word in self._named_apart)
        key = "; ".join(f"{name} is unit {self._named_apart[name]}" for name in names)
        return f"{sentence} ({key}.)" if key else sentence

    def said(self, sentence: str) -> str:
        """Of a sentence that names blocks as files do. Two visits of a unit stay apart."""
        numbers = Counter(self[name] for name in set(_VISIT.findall(sentence)))
        return _VISIT.sub(
            lambda m: self.visit(m[0]) if numbers[self[m[0]]] > 1 else self[m[0]], sentence
        )
