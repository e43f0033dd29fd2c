"""The stationary bootstrap of Politis and Romano (1994).

A resample of a series is a run of blocks. Each starts at a random date, has a geometric length
and wraps from the end of the series to its start. A mean length of one is the iid bootstrap.
"""

import math

import numpy as np
from numpy.typing import NDArray

from outofsample.kernels._jit import Ints, kernel
from outofsample.kernels._random import bits

_CELLS = 1 << 12
# Short integers keep the table to a quarter of the fastest cache. A length fills a cell only if it
# is likelier than 1 / _CELLS, and none above _CELLS is.
Lengths = NDArray[np.uint16]


@kernel
def block_lengths(block_size: float) -> Lengths:
    """A table that turns random bits into geometric lengths with mean `block_size`.

    Entry `c` is the length shared by all uniform draws in the c-th of 4,096 equal cells, or 0
    where the cell straddles two lengths and the logarithm has to be taken after all.
    """
    table = np.ones(_CELLS, np.uint16)
    if block_size > 1:
        scale = 1 / math.log1p(-1 / block_size)
        table[0] = 0
        for cell in range(1, _CELLS):
            longest = int(math.log(cell / _CELLS) * scale)
            shortest = int(math.log((cell + 1) / _CELLS) * scale)
            table[cell] = 1 + longest if longest == shortest else 0
    return table


@kernel(inline=True)
def draw_block(
    key: np.uint64, number: int, n: int, block_size: float, lengths: Lengths
) -> tuple[np.int64, np.int64]:
    """Start and length of block `number` of a resample. The caller cuts the last one short."""
    word = bits(key, number)
    start = np.int64(((word >> np.uint64(32)) * np.uint64(n)) >> np.uint64(32))
    low = word & np.uint64(0xFFFFFFFF)
    length = np.int64(lengths[low >> np.uint64(20)])
    if length == 0:
        share = (np.int64(low) + 0.5) * 2.0**-32
        length = 1 + np.int64(math.log(share) / math.log1p(-1 / block_size))
    return start, length


@kernel
def fill_indices(key: np.uint64, n: int, block_size: float, lengths: Lengths, out: Ints) -> None:
    """Fill `out` with the positions, in a series of length `n`, of one resample."""
    filled = number = 0
    while filled < out.size:
        position, length = draw_block(key, number, n, block_size, lengths)
        number += 1
        for _ in range(min(length, out.size - filled)):
            out[filled] = position
            position = position + 1 if position + 1 < n else 0
            filled += 1
