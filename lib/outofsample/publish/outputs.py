"""Writing into a folder that may also hold the user's own files."""

import contextlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from outofsample.errors import InputError

WORK = ".outofsample"  # the build's own folder inside the output folder


def write_whole(path: Path, content: bytes) -> None:
    """Replace a file in one step, and leave it alone if it already holds this."""
    if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def read_tree(folder: Path, prefix: str = "") -> dict[str, bytes]:
    """Every file under a folder, by its relative name; hidden ones and bytecode aside."""
    names = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {
        prefix + name: path.read_bytes()
        for name, path in names.items()
        if path.is_file() and not any(p.startswith((".", "__pycache__")) for p in name.split("/"))
    }


class OutputFolder:
    """A folder in which only files on the build's own list are ever replaced or removed."""

    def __init__(self, root: Path) -> None:
        self._root, self._list = root, root / WORK / "written.json"

    def _written(self) -> set[str]:
        try:
            names = json.loads(self._list.read_bytes())["files"]
        except FileNotFoundError:
            return set()
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self._list} is damaged; choose another --out") from None
        return {name for name in names if not Path(name).anchor and ".." not in Path(name).parts}

    def _remember(self, names: Iterable[str]) -> None:
        write_whole(self._list, json.dumps({"format": 1, "files": sorted(names)}).encode())

    def is_free(self, name: str) -> bool:
        return name in self._written() or not os.path.lexists(self._root / name)

    def check_free(self, names: Iterable[str]) -> None:
        """Refuse to go on if one of these files exists and is somebody else's."""
        written = self._written()
        for name in names:
            if name not in written and os.path.lexists(self._root / name):
                raise InputError(
                    f"{self._root / name} was not written by this build and would be replaced; "
                    "move it, or choose another --out"
                )

    def replace(self, files: Mapping[str, bytes]) -> None:
        """Make the build's files exactly these."""
        self.check_free(files)
        before = self._written()
        self._remember(before | set(files))  # first, so that an interrupted copy can be finished
        for name, content in files.items():
            write_whole(self._root / name, content)
        for name in before - set(files):
            (self._root / name).unlink(missing_ok=True)
            with contextlib.suppress(OSError):
                (self._root / name).parent.rmdir()
        self._remember(files)
