"""Sending tasks to an existing Dask cluster."""

import io
import pickle
import pkgutil
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from outofsample.errors import InputError

_PATIENCE = 5  # seconds to wait for a scheduler, and then for its first worker
_WORKERLESS = 60  # seconds that a cluster may go without any worker in the middle of a job


def connect(address: str) -> Any:
    """A client of the scheduler at `address`, once it has a worker."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed: pip install 'dask[distributed]'"
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        client.close()
        raise InputError(f"the Dask scheduler at {address} has no workers") from None
    return client


def _result(client: Any, future: Any) -> Any:
    while True:
        try:
            return future.result(timeout=_WORKERLESS)
        except TimeoutError:
            if future.done():
                raise
            if not client.nthreads():
                raise InputError("the Dask cluster has lost all its workers") from None


def _pickled(value: Any) -> bytes:
    """Pickle with the library's kernels by name, so that a worker uses its own compiled copies."""
    import cloudpickle
    from numba.extending import is_jitted

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if is_jitted(item) and item.__module__.startswith("outofsample."):
                return pkgutil.resolve_name, (f"{item.__module__}:{item.__name__}",)
            return super().reducer_override(item)

    stream = io.BytesIO()
    Pickler(stream).dump(value)
    return stream.getvalue()


def outcomes(
    client: Any, run: Callable[..., Any], function: Callable[..., Any], tasks: Sequence[Any]
) -> Iterator[Any]:
    """Yield run(function, task) in order. The scheduler repeats the work of a lost worker."""
    # Pickled here, so that Dask does not mistake a tuple or a string for a task of its own,
    # and the function with its arrays travels once for all tasks.
    with warnings.catch_warnings():
        # Dask would have big arrays scattered, but the scheduler could not then replace the ones
        # that a lost worker held.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(pickle.loads, _pickled(function), pure=False)
        futures = client.map(
            lambda task, loaded: run(loaded, pickle.loads(task)),
            [_pickled(task) for task in tasks],
            loaded=shared,
            key=f"outofsample-{uuid.uuid4().hex}",
            pure=False,
        )
    try:
        for future in futures:
            yield _result(client, future)
    finally:
        client.cancel([shared, *futures])
