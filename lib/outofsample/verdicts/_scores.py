"""The losses by which forecasts are judged, and the values for which each is defined."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from outofsample.errors import InputError
from outofsample.verdicts._backtest import Backtest
from outofsample.verdicts._wording import some

LossFunction = Callable[[np.ndarray, np.ndarray], np.ndarray]
_NAMES = "squared, absolute, qlike, log, pinball:Q (such as pinball:0.05) or quantile"


@dataclass(frozen=True)
class Score:
    """A loss, ready for one backtest.

    Attributes
    ----------
    name : str
        As the user gave it.
    words : str
        As in "its mean squared error".
    of : callable
        From a forecast's position to its loss in every row.
    levels : tuple of float
        The quantiles that are judged; none if the forecasts are of the outcome's centre.
    notes : tuple of str
    """

    name: str
    words: str
    of: Callable[[int], np.ndarray]
    levels: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()
    arguments: tuple[Any, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """`of` is a closure, so a result that is pickled makes its score again."""
        return score, self.arguments


def column(backtest: Backtest, k: int) -> np.ndarray:
    """The forecast at this position, without a copy."""
    return backtest.forecasts[backtest.forecasts.columns[k]].to_numpy()


def quantile(backtest: Backtest, k: int, level: float) -> np.ndarray:
    """A forecast's quantile at this level if it has one, and otherwise its own column."""
    return _quantiles(backtest, backtest.forecasts.columns[k]).get(level, column(backtest, k))


def _quantiles(backtest: Backtest, name: Hashable) -> dict[float, np.ndarray]:
    return {round(level, 9): values for level, values in backtest.quantiles.get(name, {}).items()}


def _require(
    backtest: Backtest, name: Hashable, good: np.ndarray, values: np.ndarray, why: str
) -> None:
    if not good.all():
        faults = np.flatnonzero(~good)
        first = faults[backtest.rows[faults].argmin()]
        more = f" ({len(faults):,} rows are like this)" if len(faults) > 1 else ""
        file = f"{backtest.source}: " if backtest.source else ""
        raise InputError(
            f"{file}row {backtest.rows[first]}, column {some([name])}: "
            f"the value is {values[first]:g}, but {why}{more}"
        )


def _pinball(y: np.ndarray, forecast: np.ndarray, level: float) -> np.ndarray:
    error = y - forecast
    return error * (level - (error < 0))


def _one_quantile(backtest: Backtest, y: np.ndarray, loss: str) -> Score:
    try:
        level = round(float(loss.removeprefix("pinball:")), 9)
    except ValueError:
        level = np.nan
    if not 0 < level < 1:
        raise InputError(f"the loss {loss!r} needs a quantile between 0 and 1, as in pinball:0.05")
    names = backtest.forecasts.columns
    own = [name for name in names if level in _quantiles(backtest, name)]
    if others := [name for name in names if name not in own and _quantiles(backtest, name)]:
        levels = ", ".join(f"{q:g}" for q in sorted(_quantiles(backtest, others[0])))
        raise InputError(
            f"{some(others[:1])} has the quantiles {levels}, and not {level:g}. Choose one of "
            "those, or leave it out with --models"
        )
    notes = [f"The {level:g} quantile's column is used for {some(own)}."] if own else []
    if own and (rest := [name for name in names if name not in own]):
        notes.append(f"Taken to be that quantile as it stands: {some(rest)}.")
    return Score(
        loss,
        f"pinball loss at the {level:g} quantile",
        lambda k: _pinball(y, quantile(backtest, k, level), level),
        (level,),
        tuple(notes),
    )


def _all_quantiles(backtest: Backtest, y: np.ndarray) -> Score:
    held = {name: set(_quantiles(backtest, name)) for name in backtest.forecasts.columns}
    levels = tuple(sorted(set.intersection(*held.values())))
    if not levels:
        bare = [name for name in held if not held[name]]
        cause = f"there are none for {some(bare)}" if bare else "the forecasts have none in common"
        raise InputError(
            f"the quantile loss needs columns of quantiles or interval ends, such as ETS-lo-80 or "
            f"ETS_q0.1, and {cause}. Compare forecasts that have them (--benchmark, --models), or "
            "use pinball:Q if each column is itself a quantile"
        )
    note = f"The loss is the mean pinball loss at {', '.join(f'{q:g}' for q in levels)}"
    spare = sorted(set.union(*held.values()) - set(levels))
    note += f"; not every forecast has {', '.join(f'{q:g}' for q in spare)}." if spare else "."

    def mean(k: int) -> np.ndarray:
        total = sum(_pinball(y, quantile(backtest, k, q), q) for q in levels)
        return np.asarray(total) / len(levels)

    return Score("quantile", "quantile loss", mean, levels, (note,))


def _own(backtest: Backtest, y: np.ndarray, function: LossFunction) -> Score:
    def losses(k: int) -> np.ndarray:
        found = np.asarray(function(y.copy(), column(backtest, k).copy()), dtype=float)
        if found.shape != y.shape:
            raise InputError(
                f"loss(actual, forecast) must return one loss a row, {len(y):,} in all, and not "
                f"an array of shape {found.shape}; leave the averaging out"
            )
        name = backtest.forecasts.columns[k]
        _require(backtest, name, np.isfinite(found), column(backtest, k), "its loss is not finite")
        return found

    return Score(getattr(function, "__name__", "function"), "loss", losses)


def score(backtest: Backtest, loss: str | LossFunction) -> Score:
    """Check that the loss is defined in every row, and return it."""
    return replace(_checked(backtest, loss), arguments=(backtest, loss))


def _checked(backtest: Backtest, loss: str | LossFunction) -> Score:
    if backtest.actual is None:
        return Score("given", "loss", lambda k: column(backtest, k))
    y, names = backtest.actual.to_numpy(), backtest.forecasts.columns
    if callable(loss):
        return _own(backtest, y, loss)
    if loss == "squared":
        return Score(loss, "squared error", lambda k: (y - column(backtest, k)) ** 2)
    if loss == "absolute":
        return Score(loss, "absolute error", lambda k: np.abs(y - column(backtest, k)))
    if loss == "qlike":
        for name, values in [(backtest.actual.name, y), *backtest.forecasts.items()]:
            values = np.asarray(values)
            _require(backtest, name, values > 0, values, "QLIKE needs values above zero")

        def qlike(k: int) -> np.ndarray:
            excess = y / column(backtest, k) - 1
            return excess - (np.log(y) - np.log(column(backtest, k)))

        return Score(loss, "QLIKE loss", qlike)
    if loss == "log":
        why = "the log loss needs an outcome of 0 or 1"
        _require(backtest, backtest.actual.name, (y == 0) | (y == 1), y, why)
        for k, name in enumerate(names):
            p = column(backtest, k)
            _require(backtest, name, (p >= 0) & (p <= 1), p, "a probability lies from 0 to 1")
            why = "the outcome was the opposite, so the log loss is infinite"
            _require(backtest, name, p != 1 - y, p, why)

        def log(k: int) -> np.ndarray:
            return -np.log(np.where(y == 1, column(backtest, k), 1 - column(backtest, k)))

        return Score(loss, "log loss", log)
    if loss == "quantile":
        return _all_quantiles(backtest, y)
    if isinstance(loss, str) and loss.startswith("pinball"):
        return _one_quantile(backtest, y, loss)
    raise InputError(f"loss must be {_NAMES}, not {loss!r}")
