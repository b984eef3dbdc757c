"""Phrases that findings, explanations and reports share."""

from collections.abc import Iterable


def listing(names: Iterable[str], noun: str = "", *, most: int = 12) -> str:
    """`blocks 1, 2 and 3`, or the first few and how many more."""
    words = list(names)
    prefix = f"{noun}{'s' * (len(words) != 1)} " if noun else ""
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most:,} more"]
    return prefix + " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
