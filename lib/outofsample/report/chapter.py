"""What a notebook uses to show its results and to put them on the scorecard."""

import base64
import html
import io
import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import asdict, fields, replace
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd
from IPython.display import display

from outofsample import parallel
from outofsample._inputs import one_of
from outofsample._lists import split_list
from outofsample.errors import InputError
from outofsample.report import _judged, _recorded
from outofsample.report._recorded import Headline, recorded_note
from outofsample.report._tables import folded, number_text, table_html
from outofsample.report.scorecard import (
    Fitted,
    Trivial,
    _Cell,
    _joined,
    _Judge,
    _printed,
    _slug,
)
from outofsample.report.style import GREY, use_style
from outofsample.report.tolerances import Tolerance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from outofsample.datasets.folder import Dataset

__all__ = ["Chapter", "Headline", "as_list", "recorded_note"]

_Value = TypeVar("_Value")
_GLUE = "application/papermill.record/"  # how MyST-NB recognises a value to paste into prose
_DPI = 160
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
            items = split_list(value)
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
            _glue(name, number_text(value, digits), {})

    def data(
        self,
        *sources: "Dataset | str",
        sample: str = "",
        more: "Iterable[Dataset | str] | None" = None,
    ) -> None:
        """Fill the box at the top of the chapter, ``{glue:text}`data```.

        Each source is a `Dataset` or a sentence. `sample` gives the dates that are used.
        With `more`, even an empty list, the box stays short: those sources, the notes of every
        `Dataset` and the profile are folded beneath it.
        """
        box: list[str] = []
        rest = box if more is None else []
        for place, group in ((box, sources), (rest, more or ())):
            for source in group:
                if isinstance(source, str):
                    place.append(source)
                else:
                    place.append(f"{_ORIGINS[source.origin]}: {source.description}")
                    rest += source.notes
        box += [f"Sample: {sample}"] if sample else []
        rest.append(f"Computed with the {self.profile} profile")
        folded_text = _sentences(text for text in rest if text not in box)
        _glue("data", _sentences(box), {_recorded.MORE: folded_text} if folded_text else {})

    def table(
        self,
        frame: pd.DataFrame,
        *,
        caption: str,
        digits: int | Mapping[Any, int] = 3,
        note: str = "",
        fold: bool = False,
        source: Headline | None = None,
        pvalues: bool | Collection[Hashable] = False,
    ) -> None:
        """Show a table that has no published counterpart.

        `digits` is one number, or a mapping from row or column labels to numbers. With `fold`,
        the table is closed behind its caption. If it is made from a `headline`, give that as
        `source`, and a recorded one is labelled so. `pvalues` lists the row or column labels that
        hold p-values, or is True for all: one too small for its digits is shown as "<0.001".
        """
        if source and source.recorded:
            caption, note = f"Recorded result: {caption}", f"{note} {source.label}".strip()
        page = table_html(frame, caption, digits=digits, note=note, pvalues=pvalues)
        page = folded(page, caption) if fold else page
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
        trivial: Trivial | None = None,
        fitted: Fitted | None = None,
        marks: Mapping[str, Any] | None = None,
        fold: bool | None = None,
        pvalues: bool | Collection[Hashable] = False,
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
        trivial : Trivial, optional
            The answer that needs no work. It is held to the same tolerance as our figure.
        fitted : Fitted, optional
            Says that `computed` rests on a reading that was chosen for its fit, and gives the
            table as the paper states it. The scorecard counts both.
        marks : mapping, optional
            From a phrase, such as "the warp-speed short cut", to the cells that rest on it, given
            like `judged`. They get a dagger, and the scorecard counts them.
        fold : bool, optional
            Close the table behind its caption. By default, only if no cell is judged. Rows and
            columns with neither a value nor a verdict are always left out.
        pvalues : bool or list of labels
            As for `table`.
        """
        judge = _Judge(self.paper, table, data, judged, tolerance, trivial, fitted, marks)
        cells, rules = judge.score(computed, _printed(self.paper, table))
        self._cells += cells.values()
        heading = f"{table}, continued" if self._anchors[_slug(table)] else table
        record: dict[str, Any] = {
            "anchor": self._anchor(table),
            "caption": caption,
            "cells": [asdict(cell) for cell in cells.values()],
            "trivial": trivial.rule if trivial else "",
            "fitted": fitted._label() if fitted else "",
        }
        footer = _judged.footer(judge, list(cells.values()), rules, note)
        page = _judged.page(
            computed,
            cells,
            f"{heading}. {caption}",
            footer,
            digits,
            fold,
            record["anchor"],
            pvalues,
        )
        display(page, raw=True, metadata={"outofsample": record})

    def compare_derived(
        self,
        table: str,
        computed: pd.DataFrame,
        published: pd.DataFrame,
        *,
        caption: str,
        tolerance: Tolerance | Mapping[Any, Tolerance],
        rounding: float,
        judged: bool | Mapping[Any, bool] | pd.DataFrame = True,
        trivial: Trivial | None = None,
        fitted: Fitted | None = None,
        digits: int = 3,
        note: str = "",
        fold: bool | None = None,
    ) -> None:
        """Judge figures that are derived from a table, such as gains over its benchmark.

        This is for a table whose tolerance is as wide as the effect that it reports. The
        scorecard shows the result under the table, and does not add it to the published cells.
        `published` is derived from the paper's numbers as `computed` is from ours, and `rounding`
        is the most that the paper's rounding can move it. The rest is as for `compare`.
        """
        printed = {
            (_joined(row), _joined(column)): f"{value:z.{digits + 6}f}"
            for row, values in published.iterrows()
            for column, value in values.dropna().items()
        }
        judge = _Judge(self.paper, table, "", judged, tolerance, trivial, fitted, rounding=rounding)
        cells, rules = judge.score(computed, printed)
        record: dict[str, Any] = {
            "anchor": self._anchor(f"{table} derived"),
            "caption": caption,
            "cells": [],
            "derived": [asdict(cell) for cell in cells.values()],
            "trivial": trivial.rule if trivial else "",
            "fitted": fitted._label() if fitted else "",
        }
        footer = _judged.footer(judge, list(cells.values()), rules, note)
        shown = {
            position: replace(cell, published=f"{float(cell.published):z.{digits}f}")
            for position, cell in cells.items()
        }
        page = _judged.page(
            computed, shown, f"From {table}. {caption}", footer, digits, fold, record["anchor"]
        )
        display(page, raw=True, metadata={"outofsample": record})

    def claim(self, claim: str, holds: bool | None, *, evidence: str) -> None:
        """Give the verdict on one of the paper's main claims, here and atop the scorecard.

        `holds` is True for confirmed, False for not confirmed, and None for untestable on the
        data at hand. The verdict that was recorded on real data, if any, is then shown too; it is
        found by the words of `claim`. `evidence` is a sentence with the figures that decide.
        """
        verdict = _recorded.UNTESTABLE if holds is None else _recorded.VERDICTS[bool(holds)]
        evidence, anchor = _sentences([evidence]), self._anchor("claim")
        lines = [("The paper claims:", claim), (f"{verdict.capitalize()}.", evidence)]
        past = _recorded.claims(self.paper).get(claim) if holds is None else None
        if past and past["verdict"] != verdict:
            lines.append((f"Recorded with all the data: {past['verdict']}.", past["evidence"]))
        body = "".join(f"<p><b>{html.escape(a)}</b> {html.escape(b)}</p>" for a, b in lines)
        style = f"oos-claim {verdict.split()[0]} tex2jax_ignore mathjax_ignore"
        page = f'<div class="{style}" id="{anchor}">{body}</div>'
        record = {"claim": claim, "verdict": verdict, "evidence": evidence, "anchor": anchor}
        text = "\n".join(map(" ".join, lines))
        display(
            {"text/html": page, "text/plain": text}, raw=True, metadata={_recorded.CLAIM: record}
        )

    def headline(
        self, name: str, frame: pd.DataFrame | None, *, data: str = "", needs: str = ""
    ) -> Headline | None:
        """A result on real data: this run's if it has one, and otherwise the recorded one.

        Parameters
        ----------
        name : str
            The name of its file in ``data/recorded/<part>``, without ``.csv``.
        frame : DataFrame or None
            Our results, never the source data, or None if this run lacks the real data.
            ``make record`` keeps it.
        data : str
            A few words on the real data, such as "376 US firms, 1997 to 2018".
        needs : str, optional
            For a simulation that is too long for the default build, the profile that computes it.
            ``make record`` in any other profile leaves its file as it is.

        Returns
        -------
        Headline or None
            None if the result is neither given nor recorded.
        """
        _recorded.check_name(name)
        record: dict[str, Any] = {"name": name, "needs": needs}
        if frame is None:
            result = _recorded.headline(self.paper, name)
        else:
            text, levels = _recorded.as_text(name, frame), frame.index.nlevels
            record |= {"csv": text, "levels": levels, "data": data}
            result = Headline(_recorded.from_text(text, levels), False, data, self.profile)
        _glue(f"headline_{name}", name, {_recorded.HEADLINE: record})  # which shows nothing
        return result

    def cells(self, *tables: str) -> pd.DataFrame:
        """The scorecard lines recorded so far, for the named tables or for all."""
        rows = [asdict(cell) for cell in self._recorded(tables)]
        frame = pd.DataFrame(rows, columns=[field.name for field in fields(_Cell)])
        return frame.astype({"published": float, "computed": float, "tolerance": float})

    def tally(self, *tables: str, of: str = "ours") -> str:
        """The verdicts so far as a clause for the prose: "38 of 40 judged cells are reproduced".

        With ``of="stated"`` they are those without a fitted reading, and with ``of="trivial"``
        those on the trivial answer.
        """
        cells = self._recorded(tables)
        if one_of("of", of, ("ours", "stated", "trivial")) == "stated":
            cells = [replace(cell, verdict=cell.stated or cell.verdict) for cell in cells]
        elif of == "trivial":
            cells = [replace(cell, verdict=cell.trivial) for cell in cells]
        text = _judged.tally(cells)
        return text[0].lower() + text[1:]

    def _recorded(self, tables: tuple[str, ...]) -> list[_Cell]:
        return [cell for cell in self._cells if not tables or cell.table in tables]

    def _anchor(self, name: str) -> str:
        slug = _slug(name)
        self._anchors[slug] += 1
        suffix = f"-part-{self._anchors[slug]}" if self._anchors[slug] > 1 else ""
        return re.sub(r"[_.]", "-", slug) + suffix

    def figure(
        self,
        figure: "Figure",
        *,
        caption: str,
        alt: str,
        name: str = "",
        source: Headline | None = None,
    ) -> None:
        """Show a Matplotlib figure and close it. `alt` describes it for those who cannot see it.

        A written page can borrow it by its `name`. If it is drawn from a `headline`, give that as
        `source`, and a recorded one is labelled so, in the caption and on the image.
        """
        from matplotlib import pyplot

        if source and source.recorded:
            caption, figure = f"{source.label} {caption}", _stamped(figure)
        image = io.BytesIO()
        figure.savefig(image, format="png", dpi=_DPI, facecolor="white")
        size = [round(100 * side) for side in figure.get_size_inches()]
        pyplot.close(figure)
        display(
            {"image/png": base64.b64encode(image.getvalue()).decode(), "text/plain": alt},
            raw=True,
            metadata={"image/png": {"width": size[0]}, "alt": alt, "size": size, "name": name},
        )
        text = f'<p class="oos-figcaption tex2jax_ignore mathjax_ignore">{html.escape(caption)}</p>'
        display({"text/html": text, "text/plain": caption}, raw=True)


def _stamped(figure: "Figure") -> "Figure":
    """A picture of the figure, under a strip that says that it is recorded. Closes the original."""
    from matplotlib import pyplot

    image, (width, height), strip = io.BytesIO(), figure.get_size_inches(), 0.25
    figure.savefig(image, format="png", dpi=_DPI, facecolor="white")
    pyplot.close(figure)
    image.seek(0)
    stamped = pyplot.figure(figsize=(width, height + strip), dpi=_DPI, layout="none")
    stamped.figimage(pyplot.imread(image), origin="upper")
    middle = 1 - strip / 2 / (height + strip)
    stamped.text(0.01, middle, "RECORDED RESULT", color=GREY, size=8, weight="bold", va="center")
    return stamped


def _sentences(texts: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(f"{t[:1].upper()}{t[1:].rstrip('.')}." for t in texts if t))


def _glue(name: str, text: str, metadata: Mapping[str, Any]) -> None:
    scrap = {"scrapbook": {"name": name, "mime_prefix": _GLUE}}
    display({f"{_GLUE}text/plain": repr(text)}, raw=True, metadata={**scrap, **metadata})
