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
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import NDArray

from outofsample import _progress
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


def _share_cache(compiled: Any, folder: str) -> None:
    """Make one kernel's cache safe for processes that run side by side, and for a bad disk.

    Only one process compiles a kernel, and any other that needs it waits and then loads it.
    Locks are taken from caller to callee, so two processes never wait for each other.
    """
    cache, build = compiled._cache, compiled.compile
    load, save = cache.load_overload, cache.save_overload

    def forget() -> None:
        with contextlib.suppress(OSError):
            Path(cache._cache_file._index_path).unlink()

    def load_or_forget(signature: Any, context: Any) -> Any:
        try:
            found = load(signature, context)
        except Exception:  # a damaged pickle can raise nearly anything
            forget()
            found = None
        if found is None:
            _progress.note_compiling()
        return found

    def save_or_forget(signature: Any, result: Any) -> None:
        try:
            save(signature, result)
        except Exception:  # or the index would name a file that was not written
            forget()

    @functools.cache
    def lock() -> Any:
        from filelock import FileLock

        return FileLock(Path(folder, f"{compiled.__name__}.lock"), timeout=60)

    def build_in_turn(signature: Any) -> Any:
        with global_compiler_lock, contextlib.ExitStack() as held:
            with contextlib.suppress(OSError, NotImplementedError):  # compile it twice, then
                held.enter_context(lock())
            return build(signature)

    cache.load_overload, cache.save_overload = load_or_forget, save_or_forget
    compiled.compile = build_in_turn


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
        _share_cache(compiled, folder)
    return compiled
