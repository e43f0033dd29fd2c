"""Rules for how close a computed figure must be to a published one.

A rule covers a kind of statistic, never a single cell. Every rule also allows for the paper's
rounding: half a unit in the last digit that it prints.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import pandas as pd

__all__ = ["Tolerance", "for_proportion", "for_simulation", "within"]


@dataclass(frozen=True)
class Tolerance:
    """A rule in words, and ``width(published, computed, row, column)``, which applies it."""

    rule: str
    width: Callable[[float, float, Hashable, Hashable], float]


def within(absolute: float = 0.0, *, relative: float = 0.0) -> Tolerance:
    """For an empirical figure: a fixed distance, a share of the published value, or the larger.

    Examples
    --------
    >>> within(0.1, relative=0.05).rule
    '0.1 or 5% of the published value'
    """
    parts = [f"{absolute:g}"] if absolute or not relative else []
    parts += [f"{100 * relative:g}% of the published value"] if relative else []
    return Tolerance(
        " or ".join(parts), lambda published, *_: max(absolute, relative * abs(published))
    )


def for_proportion(*, reps: int, paper_reps: int) -> Tolerance:
    """For a share of simulations: three standard errors of the difference of two proportions."""

    def width(published: float, computed: float, *_: Hashable) -> float:
        pooled = (published * paper_reps + computed * reps) / (paper_reps + reps)
        return 3 * math.sqrt(max(pooled * (1 - pooled), 0) * (1 / reps + 1 / paper_reps))

    return Tolerance("three simulation standard errors of the difference", width)


def for_simulation(
    standard_error: float | pd.DataFrame, *, reps: int, paper_reps: int
) -> Tolerance:
    """For any other simulated figure: three standard errors of the difference.

    `standard_error` is that of our figure, as one number or a frame labelled like the table.
    The paper's is taken to be the same, rescaled to its number of draws.
    """

    def width(published: float, computed: float, row: Hashable, column: Hashable) -> float:
        ours = standard_error
        if isinstance(ours, pd.DataFrame):
            ours = ours.at[row, column]
        return 3 * float(ours) * math.sqrt(1 + reps / paper_reps)

    return Tolerance("three simulation standard errors of the difference", width)
