"""Bootstrap means of many series at once, and the maxima that multiple comparisons need.

A block's sum is the running sum at its end less that at its start. A resample is therefore a
vector of small weights, +1 at each end and -1 at each start, and its sum in any column is that
vector times the column's running sums. Each firm's series is centred first. Its running sum then
returns to zero, and a block that wraps from the end to the start needs no special case.
"""

import math

import numpy as np
from numpy.typing import NDArray

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._random import integer, stream
from outofsample.kernels._resample import Lengths, draw_block

_TILE = 768  # rows of four columns that stay in the fastest cache while every resample uses them


@kernel
def running_sums(values: Floats, edges: Ints) -> Floats:
    """The table for `values`, (columns, rows), with firm i in rows `edges[i]` to `edges[i + 1]`.

    Each row gets the sum of its firm's earlier deviations from the firm's mean, and each firm's
    total follows the last row. Columns of zeros make up a multiple of four.
    """
    columns, rows = values.shape
    table = np.zeros(((columns + 3) // 4 * 4, rows + edges.size - 1))
    for column in range(columns):
        for firm in range(edges.size - 1):
            total = running = 0.0
            for row in range(edges[firm], edges[firm + 1]):
                total += values[column, row]
            table[column, rows + firm] = total
            mean = total / (edges[firm + 1] - edges[firm])
            for row in range(edges[firm], edges[firm + 1]):
                table[column, row] = running
                running += values[column, row] - mean
    return table


@kernel
def resample_weights(
    edges: Ints, block_size: float, lengths: Lengths, seed: int, first: int, last: int
) -> tuple[NDArray[np.int8], Floats]:
    """Weights and sizes of resamples `first` to `last`: firms with replacement, then blocks.

    A row is drawn once on average whatever the size of the data, so a byte holds its weight.
    """
    firms, rows = edges.size - 1, edges[-1]
    weights, sizes = np.empty((last - first, rows + firms), np.int8), np.zeros(last - first)
    for rep in range(last - first):
        key, number, row = stream(seed, first + rep), 0, weights[rep]
        for place in range(row.size):  # cleared now, a long row is in the cache when it is needed
            row[place] = 0
        firm_key, block_key = stream(key, 0), stream(key, 1)
        for place in range(firms):
            firm = integer(firm_key, place, firms)
            offset, n = edges[firm], edges[firm + 1] - edges[firm]
            row[rows + firm] += 1
            sizes[rep] += n
            left = n
            while left > 0:
                start, length = draw_block(block_key, number, n, block_size, lengths)
                end = start + min(length, left)
                row[np.uint64(offset + (end - n if end >= n else end))] += 1
                row[np.uint64(offset + start)] -= 1
                number, left = number + 1, left - length
    return weights, sizes


@kernel(reorder=True)
def weighted_sums(weights: NDArray[np.int8], table: Floats) -> Floats:
    """`weights @ table.T`, without making floats of the weights or starting BLAS's threads."""
    sums = np.zeros((weights.shape[0], table.shape[0]))
    for top in range(0, table.shape[1], _TILE):
        bottom = min(top + _TILE, table.shape[1])
        for column in range(0, table.shape[0], 4):
            for rep in range(weights.shape[0]):
                a = b = c = d = 0.0
                for step in range(bottom - top):
                    row = np.uint64(top + step)
                    weight = weights[rep, row]
                    a += weight * table[column, row]
                    b += weight * table[column + 1, row]
                    c += weight * table[column + 2, row]
                    d += weight * table[column + 3, row]
                sums[rep, column] += a
                sums[rep, column + 1] += b
                sums[rep, column + 2] += c
                sums[rep, column + 3] += d
    return sums


@kernel(reorder=True)
def pair_errors(draws: Floats, scales: Floats, model: int) -> Floats:
    """Root mean square of `draws[model] - draws[j]` for each j; `scales` prevent overflow."""
    errors = np.zeros(draws.shape[0])
    for other in range(draws.shape[0]):
        scale = max(scales[model], scales[other])
        if scale > 1e-300:
            total, inverse = 0.0, 1 / scale
            for rep in range(draws.shape[1]):
                gap = (draws[model, rep] - draws[other, rep]) * inverse
                total += gap * gap
            errors[other] = scale * math.sqrt(total / draws.shape[1])
    return errors


@kernel
def raise_to_range(draws: Floats, model: int, weights: Floats, largest: Floats) -> None:
    """Raise `largest` to each |draws[model] - draws[j]| * weights[j] that exceeds it."""
    for other in range(draws.shape[0]):
        weight = weights[other]
        if weight > 0:
            for rep in range(draws.shape[1]):
                value = abs(draws[model, rep] - draws[other, rep]) * weight
                largest[rep] = value if value > largest[rep] else largest[rep]


@kernel
def count_reaching(
    draws: Floats, model: int, weights: Floats, centres: Floats, statistic: float
) -> int:
    """Draws in which some (draws[model] - draws[j] + centres[j]) * weights[j] >= statistic."""
    largest = np.zeros(draws.shape[1])
    for other in range(draws.shape[0]):
        weight, centre = weights[other], centres[other]
        for rep in range(draws.shape[1]):
            value = (draws[model, rep] - draws[other, rep] + centre) * weight
            largest[rep] = value if value > largest[rep] else largest[rep]
    count = 0
    for rep in range(largest.size):
        count += largest[rep] >= statistic
    return count
