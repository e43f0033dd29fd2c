"""Random numbers that are a function of (seed, replication, position).

Draw `i` of a stream is the SplitMix64 hash (Steele, Lea and Flood, 2014) of the stream's key
plus `i` steps. Nothing is carried from one draw to the next, so loops vectorise and results do
not depend on how replications are shared among threads or machines.

A key is a `uint64`. Derive it inside the kernel from an integer seed: `stream(seed, rep)`.
"""

import math

import numpy as np

from outofsample.kernels._jit import Floats, kernel
from outofsample.kernels._lanes import Lanes, numbers

_STEP = np.uint64(0x9E3779B97F4A7C15)


@kernel(inline=True)
def _hash(key: Lanes, position: int) -> Lanes:
    z = key + (np.uint64(position) + np.uint64(1)) * _STEP
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@kernel(inline=True)
def bits(key: np.uint64, position: int) -> np.uint64:
    """Sixty-four random bits."""
    return _hash(np.uint64(key), position)


@kernel(inline=True)
def substreams(keys: Lanes, number: int) -> Lanes:
    """The key of child stream `number` of each lane's stream."""
    return _hash(_hash(keys, -2), number)


@kernel(inline=True)
def stream(parent: int, number: int) -> np.uint64:
    """The key of child stream `number`. The parent is a seed or another stream's key."""
    return substreams(np.uint64(parent), number)


@kernel(inline=True)
def streams(parent: np.uint64, first: int) -> Lanes:
    """The keys of child streams `first`, `first` + 1, ..., one in each lane."""
    return _hash(bits(parent, -2) + numbers() * _STEP, first)


@kernel(inline=True)
def uniform(key: np.uint64, position: int) -> float:
    """A draw strictly between 0 and 1."""
    return (np.int64(bits(key, position) >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel(inline=True)
def integers(keys: Lanes, position: int, n: int) -> Lanes:
    """From each lane's stream a draw from 0, ..., n - 1, for n below 2**32."""
    return ((_hash(keys, position) >> np.uint64(32)) * np.uint64(np.uint32(n))) >> np.uint64(32)


@kernel(inline=True)
def integer(key: np.uint64, position: int, n: int) -> np.int64:
    """The same from one stream."""
    return np.int64(integers(np.uint64(key), position, n))


def _ziggurat_edges() -> Floats:
    """Right edges of 256 stacked strips of equal area under exp(-x**2 / 2), widest first."""
    tail = 3.6541528853610088  # Marsaglia and Tsang (2000)
    height = math.exp(-0.5 * tail**2)
    area = tail * height + math.sqrt(math.pi / 2) * math.erfc(tail / math.sqrt(2))
    edges = [area / height, tail]
    for _ in range(254):
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _ziggurat_edges()
_HEIGHTS = np.array([math.exp(-0.5 * edge * edge) for edge in _EDGES])


@kernel(inline=True)
def _point_in_strip(word: np.uint64) -> tuple[np.uint64, float]:
    strip = word & np.uint64(255)
    return strip, (np.int64(word) >> 11) * 2.0**-52 * _EDGES[strip]


@kernel
def _normal_near_edge(word: np.uint64) -> float:
    """Finish the one draw in seventy that lands where a strip overhangs the curve."""
    key, used = word, 0
    while True:
        strip, x = _point_in_strip(word)
        inner = _EDGES[np.int64(strip) + 1]
        if abs(x) < inner:
            return x
        while strip == 0:
            excess = -math.log(uniform(key, used)) / inner
            if excess * excess < -2 * math.log(uniform(key, used + 1)):
                return math.copysign(inner + excess, x)
            used += 2
        low, high = _HEIGHTS[strip], _HEIGHTS[np.int64(strip) + 1]
        if low + uniform(key, used) * (high - low) < math.exp(-0.5 * x * x):
            return x
        word = bits(key, used + 1)
        used += 2


@kernel(inline=True)
def _normal_from(word: np.uint64) -> float:
    """A standard normal draw, by the ziggurat method."""
    strip, x = _point_in_strip(word)
    return x if abs(x) < _EDGES[strip + np.uint64(1)] else _normal_near_edge(word)


@kernel
def fill_normal(key: np.uint64, out: Floats) -> None:
    """Fill a vector with the first standard normal draws of a stream."""
    words = out.view(np.uint64)
    for i in range(out.size):  # on its own, the hashing vectorises
        words[i] = bits(key, i)
    for i in range(out.size):
        out[i] = _normal_from(words[i])
