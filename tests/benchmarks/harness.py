"""What a benchmark declares. Each `bench_*.py` beside this file has a list `CASES`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Peer:
    """Another way to do the same work.

    `run()` returns its answer, and `check(ours, theirs)` asserts that the two agree. A peer too
    slow to do all the work does the fraction `share` of it, and its time is scaled up.
    """

    name: str
    run: Callable[[], Any]
    check: Callable[[Any, Any], None]
    share: float = 1.0


@dataclass
class Work:
    """One job with its data ready: ours, its peers, and optionally the floor under its cost."""

    ours: Callable[[], Any]
    peers: list[Peer] = field(default_factory=list)
    observations: int = 0  # if given, times are also reported in nanoseconds an observation
    floor: Callable[[], Any] | None = None


@dataclass
class Case:
    """A row of the table. `prepare(scale)` builds `scale` times the work, for 1 and 10.

    It must not call our kernels, whose first call is timed as compilation. The target is the
    least speed-up over the first peer that the row should keep.
    """

    name: str
    prepare: Callable[[int], Work]
    target: float
