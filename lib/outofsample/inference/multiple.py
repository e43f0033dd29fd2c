"""Many forecasts at once: superior predictive ability and the model confidence set.

Every function takes `losses`, a table with one row a period and one column a forecast. For one
series it uses the stationary bootstrap. A two-level row index (firm, period) makes it a panel,
which may be unbalanced: firms are drawn with replacement and then blocks within each firm drawn,
as in Mundt, Alfarano and Milaković (2020). That treats firms as independent of each other.

With ``method="robust"``, `spa` and `mcs` test the same hypotheses from the cosine transform of the
losses, as ``outofsample compare`` does. That holds its size on short or persistent samples. A panel
is averaged over firms in each period, so that shocks which they share count as luck.
"""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from outofsample._inputs import Data, between, one_of, whole
from outofsample.errors import InputError
from outofsample.inference._losses import Losses, LossWaves
from outofsample.inference._means import is_robust
from outofsample.inference._pvalues import share_reaching
from outofsample.inference._rotation import confidence_set, step_down
from outofsample.results import Result, TestResult

__all__ = ["MCSResult", "SPAResult", "mcs", "spa", "spa_by_benchmark"]

_RECENTRINGS = ("lower", "consistent", "upper")
# With few observations a draw can equal the statistic. Rounding must not decide such a tie.
_TIE = 1 - 1e-9


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SPAResult(TestResult):
    """What `spa` returns.

    Attributes
    ----------
    pvalues : mapping
        The p-value under each recentring: ``lower``, ``consistent`` and ``upper``.
    best : hashable
        The rival with the largest statistic.
    by_model : pandas.DataFrame
        A row a rival: the benchmark's mean loss less the rival's (``difference``), its bootstrap
        ``standard_error`` and their ratio (``statistic``). The robust method adds the ``degrees``
        of freedom, the one-sided ``pvalue`` and the step-down ``pvalue_adjusted``.
    """

    pvalues: Mapping[str, float]
    best: Hashable
    by_model: pd.DataFrame

    def _findings(self) -> Mapping[str, Any]:
        bounds = [self.pvalues["lower"], self.pvalues["upper"]]
        return {**super()._findings(), "Lower, upper p": bounds, "Strongest rival": self.best}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MCSResult(Result):
    """What `mcs` returns.

    Attributes
    ----------
    pvalues : pandas.Series
        For each forecast, in the order of the columns, the size at which it leaves the set.
    included, excluded : list
        The forecasts with a p-value above `size`, best first, and the rest, first to leave first.
    mean_losses : pandas.Series
    """

    pvalues: pd.Series
    included: list[Hashable]
    excluded: list[Hashable]
    mean_losses: pd.Series

    def _findings(self) -> Mapping[str, Any]:
        def listed(names: list[Hashable]) -> list[str]:
            return [f"{name} (p = {self.pvalues[name]:.3g})" for name in names]

        return {"In the set": listed(self.included), "Excluded": listed(self.excluded) or "none"}


def _inverse(errors: np.ndarray) -> np.ndarray:
    return np.divide(1, errors, out=np.zeros_like(errors), where=errors > 0)


def _superiority(
    sample: Losses, benchmark: int, studentize: bool, recentrings: tuple[str, ...]
) -> tuple[float, dict[str, float]]:
    """The SPA statistic, and its p-value under each recentring."""
    from outofsample.kernels._multiple import count_reaching

    gaps, errors, ratios = sample.against(benchmark)
    if not gaps.any() and not errors.any():
        return math.nan, dict.fromkeys(recentrings, math.nan)
    # The benchmark's own entry is zero, which is the statistic's floor.
    statistic = float((ratios if studentize else gaps).max())
    weights = _inverse(errors) if studentize else (errors > 0).astype(float)
    # A rival whose t-ratio is below the threshold keeps its handicap in the bootstrap.
    thresholds = {
        "lower": 0.0,
        "consistent": -math.sqrt(2 * math.log(math.log(sample.nobs))),
        "upper": -math.inf,
    }
    pvalues = {}
    for name in recentrings:
        centres = np.where(ratios < thresholds[name], gaps, 0.0)
        count = count_reaching(sample.draws, benchmark, weights, centres, statistic * _TIE)
        pvalues[name] = share_reaching(count, sample.draws.shape[1])
    return statistic, pvalues


def spa(
    losses: Data,
    benchmark: Hashable,
    *,
    reps: int = 5000,
    block_size: float = 4,
    seed: int = 0,
    recentre: str = "consistent",
    studentize: bool = True,
    method: str = "classic",
    horizon: int = 1,
    scale: bool = True,
) -> SPAResult:
    """Test whether any rival beats the benchmark, allowing for how many were tried.

    This is Hansen's (2005) test of superior predictive ability. ``studentize=False`` with
    ``recentre="upper"`` is White's (2000) reality check.

    Parameters
    ----------
    losses : DataFrame or array_like, shape (P, K)
        The loss of each forecast, the benchmark included, in each period. A two-level index
        (firm, period) makes it a panel. No value may be missing.
    benchmark : hashable
        A column's name; for an array, its position.
    reps : int
        Bootstrap draws. They also give the standard errors.
    block_size : float
        Mean length of a block. Make it longer than the forecast horizon.
    seed : int
    recentre : {"consistent", "lower", "upper"}
        Which rivals the bootstrap treats as tied with the benchmark: all but the clearly worse,
        only those that did better in the sample, or all. It selects ``pvalue`` from ``pvalues``.
    studentize : bool
        Divide each mean loss differential by its standard error.
    method : {"classic", "robust"}
        "robust" replaces the bootstrap by cosine tests (Lazarus, Lewis, Stock and Watson, 2018),
        and allows for the search by `reps` random rotations, which is this library's extension.
        "classic" adds a note when the data plainly break the bootstrap's assumptions.
    horizon : int
        For the robust method: how many neighbouring periods are known to share their errors.
    scale : bool
        For the robust method on a panel: divide each firm's losses by their mean, so that every
        firm counts alike.

    Returns
    -------
    SPAResult
        The statistic is the strongest rival's t-ratio. In the classic test it is 0, and the
        p-value 1, if no rival has a smaller mean loss than the benchmark; and no p-value is
        below 1 / (reps + 1).

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(300, 3)) * [1.0, 1.0, 0.7]
    >>> result = spa(pd.DataFrame(errors**2, columns=["naive", "a", "b"]), "naive")
    >>> result.best, result.pvalue < 0.01
    ('b', True)
    """
    one_of("recentre", recentre, _RECENTRINGS)
    one_of("studentize", studentize, (True, False))
    if isinstance(benchmark, list | np.ndarray | pd.Series | pd.DataFrame):
        raise InputError("benchmark must be the name of a column of losses, not a series")
    if _robust(method, horizon, scale, block_size=block_size != 4, studentize=not studentize):
        sample = LossWaves(losses, horizon, scale, benchmark)
        return _robust_spa(sample, benchmark, recentre, _draws(reps, seed))
    resampled = Losses(losses, reps, block_size, seed)
    result, names = _spa(resampled, benchmark, recentre, studentize), resampled.names.tolist()
    return _noted(result, resampled.caution(names.index(benchmark), names.index(result.best)))


def _robust(method: str, horizon: int, scale: bool, **unused: bool) -> bool:
    one_of("scale", scale, (True, False))
    robust = is_robust(method, **unused)
    if not robust and horizon != 1:
        raise InputError("horizon applies to method='robust'; for the bootstrap, set block_size")
    return robust


def _draws(reps: int, seed: int) -> dict[str, int]:
    return {"reps": whole("reps", reps, 2), "seed": whole("seed", seed, 0)}


def _noted(result: Any, note: str) -> Any:
    return replace(result, note=f"{result.note} {note}".strip())


def _position(names: pd.Index, benchmark: Hashable) -> int:
    if benchmark not in (listed := names.tolist()):
        raise InputError(f"benchmark {benchmark!r} is not among the columns of losses: {listed}")
    return int(listed.index(benchmark))


def _spa_words(benchmark: Hashable, copies: pd.Series) -> dict[str, Any]:
    """The hypotheses, and a note on the rivals that are copies of the benchmark."""
    note = ""
    if copies.all():
        note = "Every rival's losses are identical to the benchmark's, so there is nothing to test."
    elif copies.any():
        listed = ", ".join(map(str, copies.index[copies]))
        note = f"Identical to the benchmark, and so without effect on the test: {listed}."
    return {
        "null": f"no rival has a smaller expected loss than {benchmark}",
        "alternative": f"at least one rival has a smaller expected loss than {benchmark}",
        "note": note,
    }


def _robust_spa(
    sample: LossWaves, benchmark: Hashable, recentre: str, draws: dict[str, int]
) -> SPAResult:
    position = _position(sample.names, benchmark)
    gaps = sample.waves.against(position)
    rivals = gaps.of(np.delete(gaps.rows, position, axis=1))
    tests = step_down(rivals, reps=draws["reps"], seed=draws["seed"])
    ratios = tests.ratios
    table = pd.DataFrame(
        {
            "difference": ratios.mean,
            "standard_error": ratios.error,
            "statistic": ratios.statistic,
            "degrees": ratios.degrees,
            "pvalue": ratios.pvalue,
            "pvalue_adjusted": tests.adjusted,
        },
        sample.names.delete(position),
    )
    best, copies = np.lexsort([-ratios.statistic, ratios.pvalue])[0], table["pvalue"].isna()
    return SPAResult(
        name="Test of superior predictive ability",
        statistic=math.nan if copies.all() else float(ratios.statistic[best]),
        pvalue=float(tests.pvalues[recentre]),
        pvalues={name: float(value) for name, value in tests.pvalues.items()},
        best=table.index.tolist()[best],
        by_model=table,
        nobs=sample.nobs,
        choices={**sample.choices, **draws, "recentre": recentre},
        **_spa_words(benchmark, copies),
    )


def _spa(
    sample: Losses, benchmark: Hashable, recentre: str = "consistent", studentize: bool = True
) -> SPAResult:
    names, position = sample.names.tolist(), _position(sample.names, benchmark)
    statistic, pvalues = _superiority(sample, position, studentize, _RECENTRINGS)

    rivals = np.flatnonzero(np.arange(len(names)) != position)
    figures = np.column_stack(sample.against(position))[rivals]
    copies = ~figures.any(axis=1)
    strength = np.where(copies, -np.inf, figures[:, 2 if studentize else 0])
    white = not studentize and recentre == "upper"
    return SPAResult(
        name="White's reality check" if white else "Test of superior predictive ability",
        statistic=statistic,
        pvalue=pvalues[recentre],
        pvalues=pvalues,
        best=names[rivals[strength.argmax()]],
        by_model=pd.DataFrame(
            figures, sample.names[rivals], ["difference", "standard_error", "statistic"]
        ),
        nobs=sample.nobs,
        choices={**sample.choices, "recentre": recentre, "studentize": studentize},
        **_spa_words(benchmark, pd.Series(copies, sample.names[rivals])),
    )


def spa_by_benchmark(
    losses: Data,
    *,
    reps: int = 5000,
    block_size: float = 4,
    seed: int = 0,
    recentre: str = "consistent",
    studentize: bool = True,
) -> pd.Series:
    """The p-value of `spa` with each forecast in turn as the benchmark, from one bootstrap.

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(300, 3)) * [1.0, 1.0, 0.7]
    >>> spa_by_benchmark(errors**2).round(2).tolist()
    [0.0, 0.0, 1.0]
    """
    one_of("recentre", recentre, _RECENTRINGS)
    one_of("studentize", studentize, (True, False))
    sample = Losses(losses, reps, block_size, seed)
    tests = [_superiority(sample, k, studentize, (recentre,)) for k in range(len(sample.names))]
    return pd.Series([pvalues[recentre] for _, pvalues in tests], sample.names, name="pvalue")


def _elimination(ratios: np.ndarray) -> tuple[list[int], list[float]]:
    """The order in which models leave, and the largest t-ratio in the set as each does."""
    ratios = ratios.copy()
    np.fill_diagonal(ratios, -np.inf)
    rows, left = np.arange(len(ratios)), np.ones(len(ratios), bool)
    nemesis = ratios.argmax(axis=1)
    order, statistics = [], []
    for _ in rows[1:]:
        worst = int(np.where(left, ratios[rows, nemesis], -np.inf).argmax())
        order.append(worst)
        statistics.append(float(ratios[worst, nemesis[worst]]))
        left[worst], ratios[:, worst] = False, -np.inf
        stale = left & (nemesis == worst)
        nemesis[stale] = ratios[stale].argmax(axis=1)
    return [*order, int(left.argmax())], statistics


def _elimination_by_loss(ratios: np.ndarray, means: np.ndarray) -> tuple[list[int], list[float]]:
    """The same when the largest mean loss leaves, whichever pair has the largest t-ratio."""
    order = np.argsort(-means, kind="stable")
    against_better = np.triu(ratios[np.ix_(order, order)], 1).max(axis=1)
    return order.tolist(), np.maximum.accumulate(against_better[::-1])[:0:-1].tolist()


def mcs(
    losses: Data,
    *,
    size: float = 0.10,
    reps: int = 5000,
    block_size: float = 4,
    seed: int = 0,
    eliminate: str = "statistic",
    method: str = "classic",
    horizon: int = 1,
    scale: bool = True,
) -> MCSResult:
    """The forecasts that cannot be told from the best (Hansen, Lunde and Nason, 2011).

    While the largest t-ratio between any two forecasts in the set (the range statistic) is
    significant, the worse of that pair leaves. Identical forecasts get the same p-value.

    Parameters
    ----------
    losses : DataFrame or array_like, shape (P, K)
        As in `spa`.
    size : float
        In large samples the set holds the best forecast with probability at least ``1 - size``.
    reps, block_size, seed
        As in `spa`.
    eliminate : {"statistic", "mean_loss"}
        Which forecast leaves after a rejection: the worse of the pair with the largest t-ratio,
        or the one with the largest mean loss. The second removes a forecast that has exploded,
        whose t-ratios are small. It can also remove one on evidence that concerns two others,
        so the guarantee under `size` does not cover it.
    method, horizon, scale
        As in `spa`.

    Returns
    -------
    MCSResult

    Examples
    --------
    >>> errors = np.random.default_rng(0).normal(size=(300, 3)) * [1.5, 1.0, 1.0]
    >>> sorted(mcs(pd.DataFrame(errors**2, columns=["naive", "a", "b"])).included)
    ['a', 'b']
    """
    size = between("size", size, 0, 1)
    one_of("eliminate", eliminate, ("statistic", "mean_loss"))
    unused = {"block_size": block_size != 4, "eliminate": eliminate != "statistic"}
    if _robust(method, horizon, scale, **unused):
        sample, draws = LossWaves(losses, horizon, scale), _draws(reps, seed)
        pvalues = confidence_set(sample.waves, **draws)
        order = np.lexsort([-sample.waves.rows[0], pvalues]).tolist()
        return _set(sample, pvalues, order, {"size": size, **sample.choices, **draws}, "")
    resampled = Losses(losses, reps, block_size, seed)
    best, second = np.argsort(resampled.means, kind="stable")[:2]
    return _noted(_mcs(resampled, size, eliminate), resampled.caution(best, second))


def _mcs(sample: Losses, size: float, eliminate: str = "statistic") -> MCSResult:
    from outofsample.kernels._multiple import raise_to_range

    names, reps = sample.names.tolist(), sample.draws.shape[1]
    _, errors, ratios = np.stack([sample.against(k) for k in range(len(names))], axis=1)
    by_loss = eliminate == "mean_loss"
    order, statistics = (
        _elimination_by_loss(ratios, sample.means) if by_loss else _elimination(ratios)
    )

    # The order does not depend on the draws. Going through it backwards, each set is the last
    # with one more model, so every pair is visited once and not once a round.
    weights, present = _inverse(errors), np.zeros(len(names))
    largest, pvalues = np.zeros(reps), np.ones(len(names))
    present[order[-1]] = 1
    for model, statistic in zip(order[-2::-1], statistics[::-1], strict=True):
        raise_to_range(sample.draws, model, weights[model] * present, largest)
        pvalues[model] = share_reaching(np.count_nonzero(largest >= statistic * _TIE), reps)
        present[model] = 1
    pvalues[order] = np.maximum.accumulate(pvalues[order])

    twins = np.argwhere(np.triu((errors == 0) & (ratios == 0), 1))
    pairs = "; ".join(f"{names[i]} and {names[j]}" for i, j in twins[:5])
    more = f"; and {len(twins) - 5} more pairs" if len(twins) > 5 else ""
    rule = {"eliminate": eliminate} if by_loss else {}
    choices = {"size": size, "statistic": "range", **rule, **sample.choices}
    note = f"Identical losses: {pairs}{more}." if pairs else ""
    return _set(sample, pvalues, order, choices, note)


def _set(
    sample: Losses | LossWaves,
    pvalues: np.ndarray,
    order: list[int],
    choices: Mapping[str, Any],
    note: str,
) -> MCSResult:
    """The result, from each forecast's p-value and the order in which they leave."""
    names, size = sample.names.tolist(), choices["size"]
    return MCSResult(
        name=f"Model confidence set ({100 * (1 - size):g}%)",
        null="the forecasts in the set have the same expected loss",
        alternative="one of them has a larger expected loss than another",
        pvalues=pd.Series(pvalues, sample.names, name="pvalue"),
        included=[names[k] for k in order[::-1] if pvalues[k] > size],
        excluded=[names[k] for k in order if pvalues[k] <= size],
        mean_losses=pd.Series(sample.means, sample.names, name="mean_loss"),
        nobs=sample.nobs,
        choices=choices,
        note=note,
    )
