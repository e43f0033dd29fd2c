"""Executed chapters, kept until their source, parameters, data or library change."""

import hashlib
import json
import sys
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from outofsample._paths import PACKAGE
from outofsample.publish.outputs import write_whole
from outofsample.publish.sources import Source

_FORMAT = 1
_PACKAGES = ("numpy", "scipy", "pandas", "numba", "statsmodels", "matplotlib", "seaborn")


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def _files(path: Path) -> list[Path]:
    return sorted(p for p in path.rglob("*") if p.is_file()) if path.is_dir() else [path]


def contents_digest(path: Path) -> str:
    """A digest of a file, of everything in a folder, or of the fact that neither exists."""
    digests = {}
    for file in _files(path):
        try:
            with file.open("rb") as stream:
                found = hashlib.file_digest(stream, "sha256").hexdigest()
        except OSError as error:
            found = type(error).__name__
        digests[file.relative_to(path).as_posix()] = found
    return digest(digests)


class Cache:
    """One folder of executed notebooks, each with a record of what it was made from."""

    def __init__(self, folder: Path, book: Path, data_folder: Path) -> None:
        self._folder, self._data_folder = folder, data_folder
        versions = [metadata.version(name) for name in _PACKAGES]
        self._setting = [_FORMAT, sys.version, versions, PACKAGE, book]

    def key(self, source: Source, parameters: Mapping[str, Any]) -> str:
        """Where the work runs does not change its results, so the scheduler is no part of this."""
        relevant = {name: value for name, value in parameters.items() if name != "scheduler"}
        return digest(self._setting, contents_digest(source.path), relevant)

    def notebook(self, source: Source) -> Path:
        return self._folder / f"{source.name}.ipynb"

    def _record(self, source: Source) -> dict[str, Any]:
        try:
            record = json.loads((self._folder / f"{source.name}.json").read_bytes())
        except (OSError, ValueError):
            return {}
        return record if isinstance(record, dict) and record.get("format") == _FORMAT else {}

    def seconds(self, source: Source) -> float:
        """How long the chapter took last time, or zero."""
        return self._record(source).get("seconds", 0.0)

    def is_fresh(self, source: Source, key: str) -> bool:
        record = self._record(source)
        return (
            record.get("key") == key
            and record["data_folder"] in (None, str(self._data_folder))
            and record["notebook"] == contents_digest(self.notebook(source))
            and all(contents_digest(Path(path)) == old for path, old in record["reads"].items())
        )

    def store(
        self, source: Source, key: str, text: str, reads: Iterable[Path], span: tuple[float, float]
    ) -> None:
        """Keep a notebook that ran from `span[0]` to `span[1]`, in seconds since the epoch."""
        write_whole(self.notebook(source), text.encode())
        digests = {}
        for path in reads:
            times = [file.stat().st_mtime for file in _files(path) if file.exists()]
            edited_meanwhile = any(span[0] < time <= span[1] for time in times)
            digests[path] = "" if edited_meanwhile else contents_digest(path)
        uses_data = any(path.is_relative_to(self._data_folder) for path in digests)
        record = {
            "format": _FORMAT,
            "key": key,
            "notebook": contents_digest(self.notebook(source)),
            "data_folder": str(self._data_folder) if uses_data else None,
            "reads": {str(path): value for path, value in digests.items()},
            "seconds": span[1] - span[0],
        }
        write_whole(self._folder / f"{source.name}.json", json.dumps(record, indent=1).encode())
