"""Gathering the chapters' verdicts and claims, and writing `scorecard.csv`."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from outofsample.publish.errors import BuildError
from outofsample.report._recorded import CLAIM

_KEY = ("paper", "table", "row", "column")
_COLUMNS = (*_KEY, "published", "computed", "tolerance", "verdict", "data", "trivial")


@dataclass
class Table:
    """One of a paper's tables, wherever its first cells are shown.

    `trivial` and `fitted` describe its trivial answers and fitted readings. `derived` holds the
    figures that are judged beside it, which are not published cells.
    """

    paper: str
    name: str
    caption: str
    link: str
    cells: list[dict[str, Any]] = field(default_factory=list)
    trivial: list[str] = field(default_factory=list)
    fitted: list[str] = field(default_factory=list)
    derived: list["Table"] = field(default_factory=list)

    def add(self, cells: list[dict[str, Any]], record: Mapping[str, Any]) -> None:
        self.cells += cells
        for name, known in (("trivial", self.trivial), ("fitted", self.fitted)):
            if record.get(name) and record[name] not in known:
                known.append(record[name])


@dataclass(frozen=True)
class Claim:
    paper: str
    claim: str
    verdict: str
    evidence: str
    link: str


class Scores(list[Table]):
    """A build's tables, and its verdicts on the papers' claims."""

    claims: tuple[Claim, ...] = ()


def records(notebook: Any, key: str) -> Iterator[Any]:
    """What a chapter has left under this key in the metadata of its outputs."""
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    return filter(None, (output.get("metadata", {}).get(key) for output in outputs))


def collect(notebooks: Mapping[str, Any]) -> Scores:
    """The tables recorded in executed notebooks, in each paper's order."""
    tables: dict[tuple[str, str], Table] = {}
    seen: dict[tuple[str, ...], str] = {}
    derived, claims = [], []

    def once(key: tuple[str, ...], chapter: str) -> None:
        if key in seen:
            raise BuildError(f"{chapter} and {seen[key]} both record {', '.join(key)}")
        seen[key] = chapter

    for chapter, notebook in notebooks.items():
        page, part = f"notebooks/{chapter}.html", chapter.split("/")[0]
        for record in records(notebook, "outofsample"):
            if not (cells := record["cells"] or record.get("derived")):
                continue
            key = cells[0]["paper"], cells[0]["table"]
            table = Table(*key, record["caption"], f"{page}#{record['anchor']}")
            for cell in record["cells"]:
                once(tuple(cell[name] for name in _KEY), chapter)
            if record["cells"]:
                table = tables.setdefault(key, table)
            else:
                derived.append(table)
            table.add(cells, record)
        for record in records(notebook, CLAIM):
            once((part, record["claim"]), chapter)
            link = f"{page}#{record['anchor']}"
            claims.append(Claim(part, record["claim"], record["verdict"], record["evidence"], link))
    for table in derived:
        if parent := tables.get((table.paper, table.name)):
            parent.derived.append(table)

    def order(table: Table) -> list[Any]:
        pieces = re.split(r"(\d+)", table.name)
        natural = [int(piece) if piece.isdecimal() else piece for piece in pieces]
        return [table.paper, not table.name.startswith("Table"), natural]

    scores = Scores(sorted(tables.values(), key=order))
    scores.claims = tuple(claims)
    return scores


def as_csv(tables: Iterable[Table]) -> bytes:
    """One line a published cell. `data` also names a fitted reading and any marks."""
    stream = io.StringIO()
    writer = csv.DictWriter(stream, _COLUMNS, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    for cell in (cell for table in tables for cell in table.cells):
        notes = [cell["data"], *cell.get("marks", ())]
        if cell.get("stated"):
            notes.append(f"fitted reading (as stated: {cell['stated']})")
        writer.writerow({**cell, "data": "; ".join(notes)})
    return stream.getvalue().encode()


def count(tables: Iterable[Table]) -> Counter[str]:
    """The cells, those that are judged, and those that each kind of answer passes."""
    counts: Counter[str] = Counter()
    for cell in (cell for table in tables for cell in table.cells):
        counts["cells"] += 1
        counts["judged"] += cell["verdict"] != "other data"
        counts["reproduced"] += cell["verdict"] == "reproduced"
        counts["stated"] += (cell.get("stated") or cell["verdict"]) == "reproduced"
        counts["trivial"] += cell.get("trivial") == "reproduced"
        counts["with_trivial"] += bool(cell.get("trivial"))
    return counts


def in_words(tables: Iterable[Table]) -> str:
    counts = count(tables)
    judged, other = counts["judged"], counts["cells"] - counts["judged"]
    if not counts["cells"]:
        return "no table of a paper is recomputed"
    if not judged:
        return f"no cell is judged, and {other:,} rest on other data"
    share = counts["reproduced"] / judged
    text = f"{counts['reproduced']:,} of {judged:,} judged cells are reproduced ({share:.1%})"
    return text + f", and {other:,} more rest on other data" * bool(other)
