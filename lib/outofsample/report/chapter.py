"""What a notebook uses to show its results and to put them on the scorecard."""

import base64
import html
import io
import json
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd
from IPython.display import display

from outofsample import parallel
from outofsample._inputs import one_of
from outofsample.errors import InputError
from outofsample.report._tables import number_text, table_html
from outofsample.report.scorecard import _DIFFERS, _OTHER_DATA, _REPRODUCED, _Cell, _score, _slug
from outofsample.report.style import use_style
from outofsample.report.tolerances import Tolerance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from outofsample.datasets.folder import Dataset

__all__ = ["Chapter", "as_list"]

_Value = TypeVar("_Value")
_GLUE = "application/papermill.record/"  # how MyST-NB recognises a value to paste into prose
_ORIGINS = {
    "publisher": "The publisher's file",
    "embedded": "Embedded real data",
    "simulated": "SIMULATED data",
    "user": "From your files",
}


def as_list(value: Any, kind: Callable[[Any], _Value]) -> list[_Value]:
    """A list parameter, whether it came as a list or, through ``papermill -p``, as text.

    Examples
    --------
    >>> as_list("[120, 240]", int), as_list("120,240", int), as_list(120, int)
    ([120, 240], [120, 240], [120])
    """
    items = value
    if isinstance(value, str):
        try:
            items = json.loads(value)
        except ValueError:
            items = [part.strip(" '\"") for part in value.strip("[]() ").split(",") if part.strip()]
    try:
        return [kind(item) for item in (items if pd.api.types.is_list_like(items) else [items])]
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot read {value!r} as a list: {error}") from None


class Chapter:
    """One notebook's link to the book: its profile, its prose, its tables and its figures.

    Everything is written to the notebook's own outputs, so a chapter runs the same under
    ``outofsample``, papermill or JupyterLab.

    Parameters
    ----------
    paper : str
        The notebook's folder, which is also its folder in ``data/published``.
    profile : {"quick", "book", "paper"}
    scheduler : str
        Address of a Dask scheduler for the heavy work. Empty means threads on this machine.
    """

    def __init__(self, paper: str, *, profile: str = "book", scheduler: str = "") -> None:
        self.paper = paper
        self.profile = one_of("profile", profile, ("quick", "book", "paper"))
        self._cells: list[_Cell] = []
        self._anchors: Counter[str] = Counter()
        use_style()
        parallel.configure(scheduler=scheduler)

    def pick(self, given: _Value | None, *, quick: _Value, book: _Value, paper: _Value) -> _Value:
        """A parameter's value if the user gave one, and otherwise the profile's."""
        if given is not None:
            return given
        return {"quick": quick, "book": book, "paper": paper}[self.profile]

    def glue(self, digits: int = 2, /, **values: Any) -> None:
        """Name values for the prose, where ``{glue:text}`name``` stands for each.

        Floats are rounded to `digits` decimals, and text is pasted as it is.
        """
        for name, value in values.items():
            text = number_text(value, digits)
            metadata = {"scrapbook": {"name": name, "mime_prefix": _GLUE}}
            display({f"{_GLUE}text/plain": repr(text)}, raw=True, metadata=metadata)

    def data(self, *sources: "Dataset | str", sample: str = "") -> None:
        """Fill the box at the top of the chapter, ``{glue:text}`data```.

        Each source is a `Dataset` or a sentence. `sample` gives the dates that are used.
        """
        sentences = []
        for source in sources:
            if isinstance(source, str):
                sentences.append(source)
            else:
                sentences += [f"{_ORIGINS[source.origin]}: {source.description}", *source.notes]
        sentences += [f"Sample: {sample}"] if sample else []
        sentences.append(f"Computed with the {self.profile} profile")
        self.glue(data=" ".join(f"{text[:1].upper()}{text[1:].rstrip('.')}." for text in sentences))

    def table(
        self,
        frame: pd.DataFrame,
        *,
        caption: str,
        digits: int | Mapping[Any, int] = 3,
        note: str = "",
    ) -> None:
        """Show a table that has no published counterpart.

        `digits` is one number, or a mapping from row or column labels to numbers.
        """
        page = table_html(frame, caption, digits=digits, note=note)
        display({"text/html": page, "text/plain": f"{caption}\n{frame}"}, raw=True)

    def compare(
        self,
        table: str,
        computed: pd.DataFrame,
        *,
        caption: str,
        data: str | Mapping[Any, str] | pd.DataFrame,
        judged: bool | Mapping[Any, bool] | pd.DataFrame,
        tolerance: Tolerance | Mapping[Any, Tolerance] | None = None,
        digits: int | Mapping[Any, int] | None = None,
        note: str = "",
    ) -> None:
        """Show a table with the paper's values under ours, and record it for the scorecard.

        A mapping's keys are row or column labels, or levels of them; ``...`` covers the rest.

        Parameters
        ----------
        table : str
            The paper's name for it, such as "Table 1". One table may be shown in several calls.
        computed : DataFrame
            Labelled like the published file. Cells that the paper lacks are shown on their own.
            Use NaN for a published cell that the data at hand cannot give, and do not judge it.
        caption : str
        data : str, mapping or DataFrame
            A few words on what the figures were computed from.
        judged : bool, mapping or DataFrame
            True where design and data are the paper's, or a close vintage. Other cells get the
            verdict ``other data``.
        tolerance : Tolerance or mapping
            Needed for judged cells.
        digits : int or mapping, optional
            Decimals shown. The default is as many as the paper prints.
        note : str
        """
        cells, rules = _score(self.paper, table, computed, tolerance, data, judged)
        recorded = list(cells.values())
        self._cells += recorded
        self._anchors[table] += 1
        heading = table if self._anchors[table] == 1 else f"{table}, continued"
        anchor = re.sub(r"[_.]", "-", _slug(table))
        anchor += f"-part-{self._anchors[table]}" if self._anchors[table] > 1 else ""

        notes = [note, "Ours above, the paper's below." if cells else "", _tally(recorded) + "."]
        if rules:
            notes.append(f"Tolerance, plus rounding: {'; '.join(rules)}.")
        if any(cell.verdict == _DIFFERS for cell in recorded):
            notes.append("≠ marks a cell outside it.")
        sources = dict.fromkeys(cell.data for cell in recorded)
        sources = sources or dict.fromkeys([data] if isinstance(data, str) else [])
        notes.append(f"Data: {'; '.join(sources)}." if sources else "")
        title, footer = f"{heading}. {caption}", " ".join(filter(None, notes))
        page = table_html(computed, title, digits=digits, note=footer, anchor=anchor, cells=cells)
        record = {"anchor": anchor, "caption": caption, "cells": [asdict(c) for c in recorded]}
        display(
            {"text/html": page, "text/plain": f"{title}\n{computed}"},
            raw=True,
            metadata={"outofsample": record},
        )

    def cells(self, *tables: str) -> pd.DataFrame:
        """The scorecard lines recorded so far, for the named tables or for all."""
        rows = [asdict(cell) for cell in self._recorded(tables)]
        frame = pd.DataFrame(rows, columns=[field.name for field in fields(_Cell)])
        return frame.astype({"published": float, "computed": float, "tolerance": float})

    def tally(self, *tables: str) -> str:
        """The verdicts so far as a clause for the prose: "38 of 40 judged cells are reproduced"."""
        text = _tally(self._recorded(tables))
        return text[0].lower() + text[1:]

    def _recorded(self, tables: tuple[str, ...]) -> list[_Cell]:
        return [cell for cell in self._cells if not tables or cell.table in tables]

    def figure(self, figure: "Figure", *, caption: str, alt: str) -> None:
        """Show a Matplotlib figure and close it. `alt` describes it for those who cannot see it."""
        from matplotlib import pyplot

        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=160, facecolor="white")
        width, height = (round(100 * side) for side in figure.get_size_inches())
        pyplot.close(figure)
        display(
            {"image/png": base64.b64encode(image.getvalue()).decode(), "text/plain": alt},
            raw=True,
            metadata={"image/png": {"width": width}, "alt": alt, "size": [width, height]},
        )
        text = f'<p class="oos-figcaption tex2jax_ignore mathjax_ignore">{html.escape(caption)}</p>'
        display({"text/html": text, "text/plain": caption}, raw=True)


def _tally(cells: list[_Cell]) -> str:
    counts = Counter(cell.verdict for cell in cells)
    judged, other = counts[_REPRODUCED] + counts[_DIFFERS], counts[_OTHER_DATA]
    if not judged:
        return "No cell is judged, because the data or the design are not the paper's"
    text = f"{counts[_REPRODUCED]:,} of {judged:,} judged cells are reproduced"
    return f"{text}, and {other:,} more rest on other data" if other else text
