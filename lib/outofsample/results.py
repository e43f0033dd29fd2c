"""What a test returns, and how every result is displayed."""

import html
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

__all__ = ["Result", "TestResult"]


def _label(key: str) -> str:
    words = " ".join(w.upper() if w in ("mspe", "maser", "ols") else w for w in key.split("_"))
    words = words.replace("r squared", "R²")
    return words[:1].upper() + words[1:]


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "undefined" if math.isnan(value) else f"{value:.4g}"
    if isinstance(value, list | tuple):
        return ", ".join(_text(item) for item in value)
    return str(value)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """The base of every result: what was tested, on how much data, with which choices.

    Attributes
    ----------
    name : str
        The procedure.
    null, alternative : str
        The hypotheses in words, with the names of the forecasts where they have names.
    nobs : int
        Observations used.
    choices : mapping
        Settings that affect the answer, such as kernel, lags, draws and seed.
    note : str
        Why the test is undefined, or anything else that the user should know. Often empty.
    """

    name: str
    null: str
    alternative: str
    nobs: int
    choices: Mapping[str, Any] = field(default_factory=dict)
    note: str = ""

    def _findings(self) -> Mapping[str, Any]:
        """The figures to display, by label."""
        return {}

    def _rows(self) -> list[tuple[str, str]]:
        rows = {
            "Null": self.null,
            "Alternative": self.alternative,
            **self._findings(),
            "Observations": self.nobs,
            "Choices": "; ".join(f"{key}: {_text(value)}" for key, value in self.choices.items()),
            "Note": self.note,
        }
        return [(str(label), _text(value)) for label, value in rows.items() if _text(value)]

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(len(label) for label, _ in rows)
        return "\n".join([self.name, *(f"  {label:<{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        body = "".join(
            f'<tr><th scope="row">{html.escape(label)}</th><td>{html.escape(text)}</td></tr>'
            for label, text in self._rows()
        )
        return (
            '<div class="oos-table oos-result tex2jax_ignore mathjax_ignore">'
            f"<table><caption>{html.escape(self.name)}</caption>{body}</table></div>"
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TestResult(Result):
    """A `Result` with one statistic.

    Attributes
    ----------
    statistic : float
        For a signed statistic, a positive value favours the model over the benchmark.
    pvalue : float
        NaN when the test is undefined on these data; `note` then says why.
    details : mapping
        The ingredients of the statistic, such as each forecast's mean squared error.
    """

    __test__: ClassVar[bool] = False  # despite the name, pytest has nothing to collect here

    statistic: float
    pvalue: float
    details: Mapping[str, Any] = field(default_factory=dict)

    def _findings(self) -> Mapping[str, Any]:
        details = {_label(key): value for key, value in self.details.items()}
        return {"Statistic": self.statistic, "p-value": self.pvalue, **details}
