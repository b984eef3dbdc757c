"""How sure a share is that comes from random trials."""

from math import sqrt

_Z = 1.959964  # 95% of a normal distribution lies within this many deviations


def wilson(successes: int, trials: int) -> tuple[float, float]:
    """The 95% Wilson score interval of a share."""
    centre = successes + _Z**2 / 2
    spread = _Z * sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    low, high = ((centre + sign * spread) / (trials + _Z**2) for sign in (-1, 1))
    return (low if successes else 0.0), (high if successes < trials else 1.0)
