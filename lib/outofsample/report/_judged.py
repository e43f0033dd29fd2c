"""A table that is set beside a paper's: its count of verdicts, its notes and its page."""

import html
from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import pandas as pd

from outofsample.report._tables import folded, table_html, without_dashes
from outofsample.report.scorecard import _DIFFERS, _OTHER_DATA, _REPRODUCED, _Cell, _Judge


def tally(cells: list[_Cell]) -> str:
    counts = Counter(cell.verdict for cell in cells)
    judged, other = counts[_REPRODUCED] + counts[_DIFFERS], counts[_OTHER_DATA]
    if not judged:
        return "No cell is judged, because the data or the design are not the paper's"
    text = f"{counts[_REPRODUCED]:,} of {judged:,} judged cells are reproduced"
    return f"{text}, and {other:,} more rest on other data" if other else text


def footer(judge: _Judge, cells: list[_Cell], rules: list[str], note: str) -> str:
    """What is printed beneath the table."""
    notes = [note, "Ours above, the paper's below." if cells else "", tally(cells) + "."]
    if stated := [cell.stated for cell in cells if cell.stated]:
        passed = stated.count(_REPRODUCED)
        same = passed == sum(cell.verdict == _REPRODUCED for cell in cells)
        count = "the count is the same" if same else f"{passed:,}"
        notes.append(f"That is with a fitted reading; as the paper states it, {count}.")
    if judge.trivial and (easy := [cell.trivial for cell in cells if cell.trivial]):
        score = f"{easy.count(_REPRODUCED):,} of {len(easy):,}"
        notes.append(f"A trivial answer, {judge.trivial.rule}, passes {score}.")
    if rules:
        notes.append(f"Tolerance, plus rounding: {'; '.join(rules)}.")
    if any(cell.verdict == _DIFFERS for cell in cells):
        notes.append("≠ marks a cell outside it.")
    if marks := dict.fromkeys(mark for cell in cells for mark in cell.marks):
        notes.append(f"† marks a cell that rests on {' or '.join(marks)}.")
    sources = [cell.data for cell in cells] or [judge.data] * isinstance(judge.data, str)
    if any(sources):
        notes.append(f"Data: {'; '.join(dict.fromkeys(sources))}.")
    return " ".join(filter(None, notes))


def page(
    computed: pd.DataFrame,
    cells: Mapping[tuple[int, int], _Cell],
    title: str,
    note: str,
    digits: Any,
    fold: bool | None,
    anchor: str,
    pvalues: bool | Collection[Hashable] = False,
) -> dict[str, str]:
    """The table as HTML and as text, or one line if none of it could be computed."""
    frame, shown = without_dashes(computed, cells)
    if frame.empty:
        line = f"{title}: not shown, because the data at hand give none of its cells."
        style = "oos-note tex2jax_ignore mathjax_ignore"
        text = f'<p class="{style}" id="{anchor}">{html.escape(line)}</p>'
        return {"text/html": text, "text/plain": line}
    if hidden := len(cells) - len(shown):
        note += f" Left out: {hidden:,} of the paper's cells, which these data cannot give."
    text = table_html(
        frame, title, digits=digits, note=note, anchor=anchor, cells=shown, pvalues=pvalues
    )
    unjudged = bool(cells) and all(cell.verdict == _OTHER_DATA for cell in cells.values())
    if unjudged if fold is None else fold:
        text = folded(text, title + " (not judged)" * unjudged)
    return {"text/html": text, "text/plain": f"{title}\n{frame}"}
