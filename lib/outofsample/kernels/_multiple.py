"""Bootstrap means of many series at once, and the maxima that multiple comparisons need.

A block's sum is the difference of two running sums, so a resample costs one step a block and
not one an observation. Each firm's series is centred first. Its running sum then returns to
zero, and a block that wraps from the end to the start needs no special case.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, Ints, kernel
from outofsample.kernels._random import integer, stream
from outofsample.kernels._resample import draw_block

WIDTH = 4  # columns summed in one pass over a resample's blocks


@kernel
def running_sums(values: Floats, edges: Ints) -> Floats:
    """The table that `resampled_means` reads, for firms in rows `edges[i]` to `edges[i + 1]`.

    Its shape is (groups of WIDTH columns, rows + firms + 1, WIDTH). A row of data holds the sum
    of the firm's earlier deviations from its own mean. Each firm's total follows, then zeros.
    """
    rows, columns = values.shape
    table = np.zeros(((columns + WIDTH - 1) // WIDTH, rows + edges.size, WIDTH))
    for column in range(columns):
        group, lane = column // WIDTH, column % WIDTH
        for firm in range(edges.size - 1):
            total = running = 0.0
            for row in range(edges[firm], edges[firm + 1]):
                total += values[row, column]
            table[group, rows + firm, lane] = total
            mean = total / (edges[firm + 1] - edges[firm])
            for row in range(edges[firm], edges[firm + 1]):
                table[group, row, lane] = running
                running += values[row, column] - mean
    return table


@kernel
def resampled_means(
    table: Floats, edges: Ints, block_size: float, lengths: Ints, seed: int, first: int, last: int
) -> Floats:
    """Column means of resamples `first` to `last`: firms with replacement, then their blocks."""
    firms, rows = edges.size - 1, edges[-1]
    longest = 0
    for firm in range(firms):
        longest = max(longest, edges[firm + 1] - edges[firm])
    means = np.empty((last - first, table.shape[0] * WIDTH))
    # A resample's sum is the table's rows `plus` less its rows `minus`.
    plus = np.empty(rows + firms + longest + 1, np.uint32)
    minus = np.empty(plus.size, np.uint32)
    one = np.uint64(1)
    for rep in range(first, last):
        key = stream(seed, rep)
        firm_key, block_key = stream(key, 0), stream(key, 1)
        for column in range(means.shape[1]):
            means[rep - first, column] = 0.0
        place = number = count = 0
        while place < firms:
            terms = np.uint64(0)
            # An unbalanced resample can be longer than the data, and then takes a second turn.
            while place < firms and np.int64(terms) <= rows + firms:
                firm = integer(firm_key, place, firms)
                offset, n = edges[firm], edges[firm + 1] - edges[firm]
                plus[terms], minus[terms] = rows + firm, rows + firms
                terms, place, count, left = terms + one, place + 1, count + n, n
                while left > 0:
                    start, length = draw_block(block_key, number, n, block_size, lengths)
                    end = start + min(length, left)
                    plus[terms] = offset + (end - n if end >= n else end)
                    minus[terms] = offset + start
                    terms, number, left = terms + one, number + 1, left - length
            for group in range(table.shape[0]):
                a = b = c = d = 0.0
                for term in range(terms):
                    high, low = plus[term], minus[term]
                    a += table[group, high, 0] - table[group, low, 0]
                    b += table[group, high, 1] - table[group, low, 1]
                    c += table[group, high, 2] - table[group, low, 2]
                    d += table[group, high, 3] - table[group, low, 3]
                for lane, total in enumerate((a, b, c, d)):
                    means[rep - first, group * WIDTH + lane] += total
        for column in range(means.shape[1]):
            means[rep - first, column] /= count
    return means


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
