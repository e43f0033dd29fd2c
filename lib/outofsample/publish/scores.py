"""Gathering the chapters' verdicts into `scorecard.csv` and the scorecard's pages."""

import csv
import html
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from outofsample.publish.errors import BuildError

_COLUMNS = "paper,table,row,column,published,computed,tolerance,verdict,data".split(",")  # noqa: SIM905
_VERDICTS = ("reproduced", "differs", "other data")


@dataclass
class Table:
    """One of a paper's tables, wherever its first cells are shown."""

    paper: str
    name: str
    caption: str
    link: str
    cells: list[dict[str, Any]] = field(default_factory=list)


def collect(notebooks: Mapping[str, Any]) -> list[Table]:
    """The tables recorded in executed notebooks, in each paper's order."""
    tables: dict[tuple[str, str], Table] = {}
    seen: dict[tuple[str, ...], str] = {}
    for chapter, notebook in notebooks.items():
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
        for record in filter(None, (o.get("metadata", {}).get("outofsample") for o in outputs)):
            for cell in record["cells"]:
                key = tuple(cell[name] for name in _COLUMNS[:4])
                if key in seen:
                    raise BuildError(f"{chapter} and {seen[key]} both record {', '.join(key)}")
                seen[key] = chapter
                link = f"notebooks/{chapter}.html#{record['anchor']}"
                table = Table(cell["paper"], cell["table"], record["caption"], link)
                tables.setdefault((table.paper, table.name), table).cells.append(cell)

    def order(table: Table) -> list[Any]:
        pieces = re.split(r"(\d+)", table.name)
        natural = [int(piece) if piece.isdecimal() else piece for piece in pieces]
        return [table.paper, not table.name.startswith("Table"), natural]

    return sorted(tables.values(), key=order)


def as_csv(tables: Iterable[Table]) -> bytes:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, _COLUMNS, lineterminator="\n")
    writer.writeheader()
    writer.writerows(cell for table in tables for cell in table.cells)
    return stream.getvalue().encode()


def count(tables: Iterable[Table]) -> Counter[str]:
    return Counter(cell["verdict"] for table in tables for cell in table.cells)


def in_words(tables: Iterable[Table]) -> str:
    counts = count(tables)
    judged = counts["reproduced"] + counts["differs"]
    if not judged:
        return f"no cell is judged, and {counts['other data']:,} rest on other data"
    share = counts["reproduced"] / judged
    text = f"{counts['reproduced']:,} of {judged:,} judged cells are reproduced ({share:.1%})"
    other = f", and {counts['other data']:,} more rest on other data"
    return text + other * bool(counts["other data"])


def _row(heading: str, tables: list[Table]) -> str:
    counts = count(tables)
    bar = "".join(
        f'<span class="{verdict.split()[0]}" style="flex:{counts[verdict]}"></span>'
        for verdict in _VERDICTS
        if counts[verdict]
    )
    numbers = "".join(f"<td>{counts[verdict]:,}</td>" for verdict in _VERDICTS)
    return (
        f'<tr><th scope="row">{heading}</th><td><div class="oos-bar">{bar}</div></td>{numbers}</tr>'
    )


def _frame(head: str, rows: Iterable[str]) -> str:
    return (
        '<div class="oos-table oos-scores tex2jax_ignore mathjax_ignore">'
        f'<div class="oos-scroll" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{''.join(rows)}</tbody></table></div></div>"
    )


def _bars(rows: Iterable[str]) -> str:
    keys = "".join(
        f'<th scope="col"><span class="oos-key {v.split()[0]}"></span>{v}</th>' for v in _VERDICTS
    )
    return _frame(f"<td></td><td></td>{keys}", rows)


def totals_html(tables: list[Table], titles: Mapping[str, str], root: str) -> str:
    """One bar a paper. `root` leads from the page to the top of the site."""
    rows = [
        _row(f'<a href="{root}scorecard.html#scores-{paper}">{html.escape(title)}</a>', own)
        for paper, title in titles.items()
        if (own := [table for table in tables if table.paper == paper])
    ]
    return _bars([*rows, _row("<strong>All</strong>", tables)])


def tables_html(tables: list[Table], root: str) -> str:
    """One bar a table, linked to it."""
    return _bars(
        _row(
            f'<a href="{root}{html.escape(table.link)}">{html.escape(table.name)}</a> '
            f"<small>{html.escape(table.caption)}</small>",
            [table],
        )
        for table in tables
    )


def differences_html(tables: list[Table]) -> str:
    """Every cell that is outside its tolerance, folded away."""
    rows = []
    for cell in (c for table in tables for c in table.cells if c["verdict"] == "differs"):
        place = html.escape(f"{cell['table']}: {cell['row']}; {cell['column']}")
        ours, width = ("–" if cell[k] is None else f"{cell[k]:.4g}" for k in _COLUMNS[5:7])
        figures = "".join(f"<td>{text}</td>" for text in (cell["published"], ours, width))
        rows.append(f'<tr><th scope="row">{place}</th>{figures}</tr>')
    if not rows:
        return ""
    head = "".join(f'<th scope="col">{name}</th>' for name in ("cell", *_COLUMNS[4:7]))
    summary = f"<summary>Cells that differ ({len(rows):,})</summary>"
    return f'<details class="oos-fold">{summary}{_frame(head, rows)}</details>'
