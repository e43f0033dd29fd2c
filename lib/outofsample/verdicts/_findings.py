"""What either method of comparison is given, and what it gives back."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from outofsample.inference.multiple import MCSResult, SPAResult
from outofsample.verdicts._race import Race

FEWEST_ROWS = 10


def default_block(overlap: int, rows: int) -> int:
    """The mean block of the classic bootstrap."""
    return min(max(4, 2 * overlap), rows // 3)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Checked options. `overlap` is the number of rows over which a series' errors overlap."""

    nested: bool
    overlap: int
    size: float
    mcs_size: float
    reps: int
    block_size: float
    seed: int


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The tests. `lines` are the verdict's sentences, and `errors` says how noise was measured."""

    race: Race
    table: pd.DataFrame
    spa: SPAResult
    spa_adjusted: SPAResult | None
    mcs: MCSResult
    lines: tuple[str, ...]
    errors: str
    notes: tuple[str, ...]
    winners: list[Any] = field(default_factory=list)
    by_horizon: pd.DataFrame | None = None
    detectable_gain: float = float("nan")
