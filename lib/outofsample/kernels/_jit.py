"""The one decorator that compiles a kernel, and the array types of kernel signatures."""

import contextlib
import functools
import hashlib
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from outofsample._paths import cache_folder

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_KERNEL_IMPORT = re.compile(r"^from outofsample\.kernels\.(\w+) import", re.MULTILINE)


@functools.cache
def _fingerprint(source: Path) -> str:
    """Digest of a kernel module and of every kernel module that it imports."""
    text = source.read_text(encoding="utf-8")
    imported = [_fingerprint(source.with_name(f"{n}.py")) for n in _KERNEL_IMPORT.findall(text)]
    return hashlib.sha256("".join([text, *imported]).encode()).hexdigest()[:16]


@functools.cache
def _machine_code_folder(source: Path) -> str | None:
    """A writable folder for one module's machine code, or None if there is none.

    Numba notices when a function's own file changes, but not when a function that it calls
    does. Naming the folder after all of them keeps stale code from being loaded.
    """
    try:
        folder = Path(numba.config.CACHE_DIR or cache_folder() / "kernels") / _fingerprint(source)
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def _save_in_turn(cache: Any, folder: str) -> None:
    """Chapters compile side by side, and two that save at once could claim the same file name."""
    save = cache.save_overload

    def locked(signature: Any, result: Any) -> None:
        from filelock import FileLock

        with contextlib.suppress(OSError), FileLock(Path(folder, "lock"), timeout=10):
            save(signature, result)

    cache.save_overload = locked


def kernel(
    function: Callable[..., Any] | None = None, *, reorder: bool = False, inline: bool = False
) -> Any:
    """Compile a function that releases the GIL and divides by zero as NumPy does.

    `reorder` lets sums be regrouped so that they vectorise; NaN and infinity keep their
    meaning. `inline` asks LLVM to copy a small helper into the loops that call it.
    """
    if function is None:
        return functools.partial(kernel, reorder=reorder, inline=inline)
    folder = _machine_code_folder(Path(function.__code__.co_filename))
    setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
    try:
        compiled = numba.njit(
            function,
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            fastmath={"reassoc", "contract", "nsz"} if reorder else False,
            forceinline=inline,
            no_cfunc_wrapper=True,
        )
    finally:
        numba.config.CACHE_DIR = setting
    if folder and hasattr(compiled, "_cache"):
        _save_in_turn(compiled._cache, folder)
    return compiled
