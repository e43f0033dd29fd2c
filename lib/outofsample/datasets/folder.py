"""The data folder, and the record of where a table came from."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from outofsample import _paths
from outofsample.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Dataset", "data_folder", "source_folder"]

_VARIABLE = "OUTOFSAMPLE_DATA"


@dataclass(frozen=True, eq=False)
class Dataset:
    """A table with its provenance.

    Attributes
    ----------
    frame : DataFrame
        The data.
    description : str
        A short noun phrase that tells a reader what the data are.
    origin : {"publisher", "embedded", "simulated", "user"}
        Where they came from.
    vintage : str
        The release, where one is known.
    notes : tuple of str
        Sentences on anything that was skipped or assumed in reading them.
    """

    frame: pd.DataFrame
    description: str
    origin: Literal["publisher", "embedded", "simulated", "user"]
    vintage: str = ""
    notes: tuple[str, ...] = ()


def data_folder(data_dir: str | os.PathLike[str] = "", *, create: bool = False) -> Path:
    """The folder that holds the publishers' files, one subfolder a source.

    Parameters
    ----------
    data_dir : str or path, optional
        The folder. By default it is the one named by ``OUTOFSAMPLE_DATA``, else ``data`` in the
        user's cache.
    create : bool
        Make the folder if it is not there. Otherwise a folder that was named must exist.

    Examples
    --------
    >>> data_folder(".") == Path.cwd()
    True
    """
    named = os.fspath(data_dir or os.environ.get(_VARIABLE, ""))
    folder = Path(os.path.abspath(os.path.expanduser(named or _paths.cache_folder() / "data")))
    if create:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot create the data folder {folder}: {error.strerror}") from None
    if named and not os.path.isdir(folder):
        whose = "" if data_dir else f" (named by {_VARIABLE})"
        problem = "is a file, not a folder" if os.path.exists(folder) else "does not exist"
        raise InputError(f"the data folder {named}{whose} {problem}")
    return folder


def source_folder(source: str, data_dir: str | os.PathLike[str] = "") -> Path:
    """One source's subfolder of the data folder, which need not exist.

    A running build learns from this call that the chapter depends on the subfolder.

    Examples
    --------
    >>> source_folder("firms", ".").name
    'firms'
    """
    folder = data_folder(data_dir) / source
    _paths.note_read(folder)
    return folder
