"""The book's one table style, as HTML that also reads well without the book's stylesheet."""

import html
import itertools
import numbers
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import pandas as pd

from outofsample.report.scorecard import _DIFFERS, _Cell, _for_cell


def number_text(value: Any, digits: int) -> str:
    """A value as a reader should see it: true minus signs, and a dash for what is missing."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return "–" if value is None or value is pd.NA or value is pd.NaT else str(value)
    if pd.isna(value):
        return "–"
    if isinstance(value, numbers.Integral):
        text = f"{int(value):,}" if abs(int(value)) >= 10_000 else str(value)
    else:
        text = f"{float(value):z,.{digits}f}" if abs(float(value)) < 1e9 else f"{value:.2e}"
    return text.replace("-", "−")


def _levels(label: Hashable) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _is_text(column: pd.Series) -> bool:
    present = column.dropna()
    return len(present) > 0 and all(isinstance(value, str) for value in present)


def _head(frame: pd.DataFrame) -> str:
    rows, depth = [], frame.columns.nlevels
    for level in range(depth):
        corner = frame.index.names[-1] if level == depth - 1 else None
        row = f"<th>{html.escape(str(corner))}</th>" if corner else "<td></td>"
        labels = (_levels(column)[: level + 1] for column in frame.columns)
        position = 0
        for label, run in itertools.groupby(labels):
            span = len(list(run))
            text = level == depth - 1 and _is_text(frame.iloc[:, position])
            style, position = ' class="text"' if text else "", position + span
            row += f'<th scope="col" colspan="{span}"{style}>{html.escape(str(label[-1]))}</th>'
        rows.append(f"<tr>{row}</tr>")
    return "".join(rows)


def _body_cell(
    value: Any, digits: int | None, cell: _Cell | None, *, words: bool, pvalue: bool
) -> str:
    if digits is None:
        digits = len(cell.published.partition(".")[2]) if cell else 3
    tiny = pvalue and isinstance(value, numbers.Real) and float(value) < 1 / 10**digits
    text = html.escape(f"<{1 / 10**digits:.{digits}f}" if tiny else number_text(value, digits))
    if cell is None:
        return f'<td class="text">{text}</td>' if words else f"<td>{text}</td>"
    text += "†" * bool(cell.marks)
    theirs = f"<br><small>{cell.published.replace('-', '−')}</small>"
    if cell.verdict == _DIFFERS:
        return f'<td class="differs" title="Outside the tolerance">≠ {text}{theirs}</td>'
    return f"<td>{text}{theirs}</td>"


def table_html(
    frame: pd.DataFrame,
    caption: str,
    *,
    digits: Any = None,
    note: str = "",
    anchor: str = "",
    cells: Mapping[tuple[int, int], _Cell] | None = None,
    pvalues: bool | Collection[Hashable] = False,
) -> str:
    """A frame as a table. Outer levels of a row label become headings over groups of rows."""
    if isinstance(digits, Mapping):
        digits = {...: None, **digits}
    words = [_is_text(values) for _, values in frame.items()]

    def is_pvalue(row: Hashable, column: Hashable) -> bool:
        if isinstance(pvalues, bool):
            return pvalues
        return any(label in pvalues for label in (*_levels(row), *_levels(column)))

    body, group = [], ()
    for i, row in enumerate(frame.index):
        *outer, name = _levels(row)
        if tuple(outer) != group:
            group = tuple(outer)
            heading = html.escape(", ".join(map(str, outer)))
            body.append(f'<tr class="group"><th colspan="{frame.shape[1] + 1}">{heading}</th></tr>')
        values = "".join(
            _body_cell(
                frame.iat[i, j],
                _for_cell("digits", digits, row, column),
                (cells or {}).get((i, j)),
                words=words[j],
                pvalue=is_pvalue(row, column),
            )
            for j, column in enumerate(frame.columns)
        )
        body.append(f'<tr><th scope="row">{html.escape(str(name))}</th>{values}</tr>')
    identifier = f' id="{anchor}"' if anchor else ""
    footer = f'<p class="oos-note">{html.escape(note)}</p>' if note else ""
    return (
        f'<div class="oos-table tex2jax_ignore mathjax_ignore"{identifier}>'
        f'<p class="oos-caption">{html.escape(caption)}</p><div class="oos-scroll" tabindex="0">'
        f"<table><thead>{_head(frame)}</thead><tbody>{''.join(body)}</tbody></table>"
        f"</div>{footer}</div>"
    )


def folded(page: str, summary: str) -> str:
    """A table behind one line that opens it."""
    line = f'<summary class="tex2jax_ignore mathjax_ignore">{html.escape(summary)}</summary>'
    return f'<details class="oos-fold oos-folded-table">{line}{page}</details>'


def without_dashes(
    frame: pd.DataFrame, cells: Mapping[tuple[int, int], _Cell]
) -> tuple[pd.DataFrame, dict[tuple[int, int], _Cell]]:
    """A table and its cells without the rows and columns that have no value and no verdict."""
    shown = frame.notna().to_numpy(copy=True)
    for position, cell in cells.items():
        shown[position] |= cell.verdict == _DIFFERS
    rows, columns = (shown.any(axis=axis).nonzero()[0].tolist() for axis in (1, 0))
    kept = {
        (i, j): cells[row, column]
        for i, row in enumerate(rows)
        for j, column in enumerate(columns)
        if (row, column) in cells
    }
    return frame.iloc[rows, columns], kept
