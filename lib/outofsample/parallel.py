"""The seam that all heavy work goes through: threads by default, or a Dask cluster.

Work is cut into tasks that do not depend on the number of workers, and random streams are keyed
by replication, so results are identical wherever they are computed.
"""

import contextlib
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from outofsample.errors import InputError

__all__ = ["configure", "map_tasks", "replicate"]

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")

_THREADS_VARIABLE = "OUTOFSAMPLE_THREADS"
_SHARE_VARIABLE = "OUTOFSAMPLE_SHARE"  # a file in which a build keeps each chapter's thread count
_settings: dict[str, Any] = {"threads": None, "client": None}
_local = threading.local()


def configure(*, threads: int | None = None, scheduler: str | None = None) -> None:
    """Choose where work runs from now on. Calling it with no argument restores the default.

    Parameters
    ----------
    threads : int, optional
        Threads on this machine. The default is ``OUTOFSAMPLE_THREADS``, or one a core.
    scheduler : str, optional
        Address of a running Dask scheduler, such as ``tcp://127.0.0.1:8786``. Its workers need
        the same version of this package.
    """
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise InputError(f"threads must be a whole number of at least 1, not {threads!r}")
    client = None
    if scheduler:
        from outofsample._dask import connect

        client = connect(scheduler)
    if _settings["client"] is not None:
        _settings["client"].close()
    _settings.update(threads=threads, client=client)


def _thread_count() -> int:
    if _settings["threads"]:
        return _settings["threads"]
    if share := os.environ.get(_SHARE_VARIABLE):
        with contextlib.suppress(OSError, ValueError), open(share) as stream:
            return int(stream.read())
    if text := os.environ.get(_THREADS_VARIABLE):
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"{_THREADS_VARIABLE} must be a whole number above 0, not {text!r}")
        return int(text)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _run_alone(function: Callable[[_Task], _Outcome], task: _Task) -> _Outcome:
    """Run one task, keeping any tasks that it starts on its own thread."""
    outer, _local.busy = getattr(_local, "busy", False), True
    try:
        return function(task)
    finally:
        _local.busy = outer


def _share_out(
    function: Callable[[_Task], _Outcome], tasks: list[_Task], helpers: ThreadPoolExecutor
) -> Iterator[_Outcome]:
    """Yield the outcomes in order, taking tasks back from the helpers rather than waiting.

    A short job is over sooner if this thread keeps its core than if it hands it to a new one.
    """
    futures = [helpers.submit(_run_alone, function, task) for task in tasks]
    unstarted = (at for at, future in enumerate(futures) if future.cancel())
    for due in range(len(tasks)):
        while not futures[due].done() and (at := next(unstarted, None)) is not None:
            futures[at] = Future()
            try:
                futures[at].set_result(_run_alone(function, tasks[at]))
            except Exception as error:  # raised in its turn, after any earlier task's
                futures[at].set_exception(error)
        yield futures[due].result()


def _collect(outcomes: Iterable[_Outcome], total: int, progress: str | None) -> list[_Outcome]:
    if progress and sys.stderr.isatty():
        from tqdm import tqdm

        return list(tqdm(outcomes, total=total, desc=progress, leave=False))
    return list(outcomes)


def map_tasks(
    function: Callable[[_Task], _Outcome], tasks: Iterable[_Task], *, progress: str | None = None
) -> list[_Outcome]:
    """Apply a function to each task in parallel, and return the outcomes in order.

    Parameters
    ----------
    function : callable
        It must not change shared state: on a cluster it runs in another process. Threads gain
        only while it is in compiled code.
    tasks : iterable
    progress : str, optional
        Label of a progress bar, which is shown when standard error is a terminal.

    Examples
    --------
    >>> map_tasks(abs, [-1, 2, -3])
    [1, 2, 3]
    """
    tasks = list(tasks)
    if getattr(_local, "busy", False):
        return [function(task) for task in tasks]
    if _settings["client"] is not None:
        from outofsample._dask import outcomes

        remote = outcomes(_settings["client"], _run_alone, function, tasks)
        return _collect(remote, len(tasks), progress)
    if len(tasks) < 2 or (threads := _thread_count()) == 1:
        return _collect(map(function, tasks), len(tasks), progress)
    helpers = ThreadPoolExecutor(threads - 1)
    try:
        return _collect(_share_out(function, tasks, helpers), len(tasks), progress)
    finally:
        helpers.shutdown(cancel_futures=True)


def replicate(
    function: Callable[[int, int], NDArray[Any]],
    reps: int,
    *,
    chunk: int = 512,
    progress: str | None = None,
) -> NDArray[Any]:
    """Run a Monte Carlo experiment in chunks, and stack the results.

    Parameters
    ----------
    function : callable
        ``function(start, stop)`` returns one row for each of the replications
        ``start, ..., stop - 1``, and seeds each from its number.
    reps : int
        Number of replications.
    chunk : int
        Replications in a task.
    progress : str, optional
        As in `map_tasks`.

    Examples
    --------
    >>> def means(start, stop):
    ...     generators = [np.random.default_rng([0, rep]) for rep in range(start, stop)]
    ...     return np.array([g.normal(size=50).mean() for g in generators])
    >>> replicate(means, 1000).shape
    (1000,)
    """
    if reps < 1 or chunk < 1:
        raise InputError(f"reps and chunk must be at least 1, not {reps} and {chunk}")
    spans = [(start, min(start + chunk, reps)) for start in range(0, reps, chunk)]
    return np.concatenate(map_tasks(lambda span: function(*span), spans, progress=progress))
