"""Where the book's sources and the user's cache are."""

import os
import re
import sys
from pathlib import Path

import platformdirs

BOOK_VARIABLE = "OUTOFSAMPLE_BOOK"
READS_VARIABLE = "OUTOFSAMPLE_READS"
PACKAGE = Path(__file__).resolve().parent


def cache_folder() -> Path:
    """The user's cache: compiled kernels and, by default, downloaded data."""
    return Path(os.environ.get("OUTOFSAMPLE_CACHE") or platformdirs.user_cache_dir("outofsample"))


def shipped_book() -> Path:
    """The book that came with the library: inside the wheel, or the checkout around `lib/`."""
    packaged = PACKAGE / "_book"
    return packaged if packaged.is_dir() else PACKAGE.parents[1]


def current_book() -> Path:
    """The book being worked on: the one under construction, one around here, or the shipped one."""
    if named := os.environ.get(BOOK_VARIABLE):
        return Path(named)
    for folder in (Path.cwd(), *Path.cwd().parents):
        config = folder / "_config.yml"
        if os.path.isfile(config) and re.search(rb"(?m)^outofsample:", config.read_bytes()):
            return folder
    return shipped_book()


def book_data(*parts: str) -> Path:
    """A path under `data/`: the current book's own copy if it has one, else the shipped one."""
    for book in (current_book(), shipped_book()):
        path = book.joinpath("data", *parts)
        note_read(path)
        if path.exists():
            break
    return path


def note_read(path: Path) -> None:
    """Tell a running build that this chapter depends on a file or folder, present or not."""
    if log := os.environ.get(READS_VARIABLE):
        with open(log, "a", encoding="utf-8") as stream:
            stream.write(f"{path.absolute()}\n")


def note_modules() -> None:
    """Tell a running build which of the library's modules, and the book's, have been imported."""
    homes = (PACKAGE, current_book() / "notebooks")
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and any(Path(file).is_relative_to(home) for home in homes):
            note_read(Path(file))
