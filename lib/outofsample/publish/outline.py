"""What a book holds: its parts, and the numbers of its chapters, equations and exercises."""

import posixpath
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from outofsample._paths import shipped_book
from outofsample.publish.sources import Source, find_sources, read_text, read_yaml

LINK = re.compile(
    r"(?<!!)\[([^\[\]]+)\]\((?=[^()\s])((?![a-z]+:)[^()\s#]+\.(?:py|md))?(#[^()\s]*)?\)"
)
_ONLY = re.compile(r"^<!-- only: ([\w ]+) -->\n(.*?)^<!-- end -->$\n?", re.MULTILINE | re.DOTALL)
_ROW_OR_ITEM = re.compile(r"^\|.*\n|^(?:-|\d+\.) .*\n(?: +\S.*\n)*", re.MULTILINE)
_EMPTY_TABLE = re.compile(r"^\|.*\n\|[-:| ]+\n(?!\|)", re.MULTILINE)
_SURVEYS = ("book/index.md", "book/lessons.md", "book/guide/teaching.md")


def _part_of(entry: Mapping[str, Any]) -> str | None:
    """The notebook folder that a part of the table of contents draws on, if any."""
    for chapter in entry.get("chapters", ()):
        pieces = str(chapter.get("glob") or chapter.get("file")).split("/")
        if pieces[0] == "notebooks":
            return pieces[1]
    return None


def contents(book: Path, parts: set[str]) -> tuple[dict[str, Any], dict[str, str]]:
    """The table of contents cut down to these parts, and the title of each part in it.

    A written page that has been deleted is dropped too.
    """
    toc = read_yaml(book / "_toc.yml")
    toc["parts"] = [entry for entry in toc.get("parts", ()) if _part_of(entry) in (None, *parts)]

    def exists(page: str) -> bool:
        return (
            not page.startswith("book/") or (book / page).is_file() or any(book.glob(f"{page}.*"))
        )

    for entry in toc["parts"]:
        entry["chapters"] = [c for c in entry.get("chapters", ()) if exists(str(c.get("file")))]
    toc["parts"] = [entry for entry in toc["parts"] if entry["chapters"]]
    titles = {part: e.get("caption", part) for e in toc["parts"] if (part := _part_of(e))}
    return toc, titles


def _in_order(book: Path) -> list[Source]:
    """The chapters that the table of contents lists, in its order."""
    sources = find_sources(book)
    entries = [
        c for p in read_yaml(book / "_toc.yml").get("parts", ()) for c in p.get("chapters", ())
    ]
    patterns = [str(e.get("glob") or e.get("file")).removesuffix(".ipynb") for e in entries]
    listed = [s for p in patterns for s in sources if fnmatchcase(f"notebooks/{s.name}", p)]
    return list(dict.fromkeys(listed))


def _prose(source: Source) -> str:
    """A chapter's text, mixed with its comments: parsing every chapter would take seconds."""
    return "\n".join(re.findall(r"^# (.*)", read_text(source.path), re.MULTILINE))


@dataclass(frozen=True)
class Entry:
    """One chapter. `places` maps anchors such as "eq-loss" and "exercise-2" to their numbers."""

    title: str
    number: int | None
    places: Mapping[str, int]

    @classmethod
    def of(cls, prose: str, number: int | None) -> "Entry":
        title = re.search(r"^# (.+)", prose, re.MULTILINE)
        equations = re.findall(r"\$\$ *\((eq-[\w-]+)\) *$", prose, re.MULTILINE)
        exercises = re.findall(r"^\*\*(\d+)\.", prose.partition("## Exercises")[2], re.MULTILINE)
        places = {label: position for position, label in enumerate(equations, 1)}
        places |= {f"exercise-{position}": int(position) for position in exercises}
        return cls(title[1].strip() if title else "", number, places)

    def label(self, position: int) -> str:
        return f"{self.number}.{position}" if self.number else str(position)


class Outline:
    """The chapters of a book, of which only `parts` are being published.

    Pages are named by their source's path from the book's folder, as in "book/index.md".
    """

    def __init__(self, book: Path, parts: Iterable[str]) -> None:
        self.parts = set(parts)
        numbers = {source: n for n, source in enumerate(_in_order(book), 1)}
        sources = {s.name: s for home in (shipped_book(), book) for s in find_sources(home)}
        self.left_out = {source.part for source in sources.values()} - self.parts
        self.chapters = {
            f"notebooks/{name}.py": Entry.of(
                _prose(source), numbers.get(source) if source.part in self.parts else None
            )
            for name, source in sources.items()
        }

    @staticmethod
    def target(link: re.Match[str], page: str) -> str:
        """The page that a match of `LINK` leads to."""
        path = posixpath.join(posixpath.dirname(page), link[2]) if link[2] else page
        return posixpath.normpath(path)

    @staticmethod
    def part(page: str) -> str:
        """The part that a page would belong to, as a chapter or as the overview."""
        return posixpath.splitext(page.partition("/")[2])[0].partition("/")[0]

    def lacks(self, page: str) -> bool:
        return self.part(page) in self.left_out

    def trim(self, text: str, page: str) -> str:
        """A written page without what it says about the parts that are left out."""

        def block(match: re.Match[str]) -> str:
            present = {*self.parts, "some" if self.left_out else "all"}
            return match[0] if present & set(match[1].split()) else ""

        def row(match: re.Match[str]) -> str:
            named = {self.part(self.target(link, page)) for link in LINK.finditer(match[0])}
            return "" if named & self.left_out and not named & self.parts else match[0]

        text = _ONLY.sub(block, text)
        return _EMPTY_TABLE.sub("", _ROW_OR_ITEM.sub(row, text)) if page in _SURVEYS else text
