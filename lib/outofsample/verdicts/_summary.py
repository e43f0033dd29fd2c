"""A formatted table that reads the same in a terminal and in a notebook."""

import html
import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd


def printable(text: object) -> str:
    """Text that cannot move a terminal's cursor."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def paragraph(text: str, first: str = "", rest: str = "") -> str:
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    return textwrap.fill(
        printable(text), 88, initial_indent=first, subsequent_indent=rest, **options
    )


def _width(text: str) -> int:
    """Columns of a terminal."""
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


@dataclass(frozen=True, repr=False, eq=False)
class Summary:
    """A table that prints as text, and displays as HTML in a notebook.

    Attributes
    ----------
    caption, note : str
    cells : pandas.DataFrame
        Formatted text.
    """

    caption: str
    cells: pd.DataFrame
    note: str

    def __repr__(self) -> str:
        rows = [["", *self.cells.columns], *self.cells.itertuples(name=None)]
        rows = [[printable(cell) for cell in row] for row in rows]
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        lines = [paragraph(self.caption)]
        for name, *cells in rows:
            figures = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
            lines.append("  ".join(["", name + " " * (widths[0] - _width(name)), *figures]))
        return "\n".join([*lines, paragraph(self.note, "  ", "  ")])

    def _repr_html_(self) -> str:
        def figure(text: str) -> str:
            return html.escape("–" if text == "-" else re.sub(r"(?<![\w])-(?=\d)", "−", text))

        head = "".join(f'<th scope="col">{html.escape(name)}</th>' for name in self.cells.columns)
        body = "".join(
            f'<tr><th scope="row">{html.escape(str(name))}</th>'
            + "".join(f"<td>{figure(cell)}</td>" for cell in cells)
            + "</tr>"
            for name, *cells in self.cells.itertuples(name=None)
        )
        return (
            '<div class="oos-table tex2jax_ignore mathjax_ignore">'
            f'<p class="oos-caption">{html.escape(self.caption)}</p>'
            f'<div class="oos-scroll" tabindex="0"><table><thead><tr><td></td>{head}</tr></thead>'
            f'<tbody>{body}</tbody></table></div><p class="oos-note">{html.escape(self.note)}</p>'
            "</div>"
        )


def _cell(value: Any, form: str) -> str:
    if form == "date":
        return str(value).removesuffix(" 00:00:00").removesuffix(".0")
    if form == "yes":
        return "yes" if value else "no"
    if math.isnan(value):
        return "-"
    if form == "p":
        return "<0.001" if value < 0.001 else f"{value:.3f}"
    if form == "size":  # in the data's unit, so of any magnitude
        return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:#.4g}"
    return f"{value:z{form}}" if abs(value) < 1e4 else f"{value:.1e}"


def summary(caption: str, table: pd.DataFrame, note: str, **columns: tuple[str, str]) -> Summary:
    """Each keyword is a column of the table, with its heading and its format."""
    cells = {
        heading: [f"{v:,}" if form == "count" else _cell(v, form) for v in table[key]]
        for key, (heading, form) in columns.items()
    }
    return Summary(caption, pd.DataFrame(cells, table.index.rename(None)), note)


def as_text(verdict: Sequence[str], tables: Sequence[Summary], notes: Sequence[str]) -> str:
    """An answer for a terminal: the verdict, then the tables, then the notes."""
    blocks = ["\n".join(map(paragraph, verdict)), *map(repr, tables)]
    if notes:
        blocks.append("\n".join(["Notes", *(paragraph(note, "  - ", "    ") for note in notes)]))
    return "\n\n".join(blocks)


def as_html(verdict: Sequence[str], tables: Sequence[Summary], notes: Sequence[str]) -> str:
    """The same for a notebook."""
    lines = "".join(f"<p>{html.escape(line)}</p>" for line in verdict)
    listed = "".join(f"<li>{html.escape(note)}</li>" for note in notes)
    body = "".join(table._repr_html_() for table in tables) + f"<ul>{listed}</ul>" * bool(notes)
    return f'<div class="oos-answer tex2jax_ignore mathjax_ignore">{lines}{body}</div>'
