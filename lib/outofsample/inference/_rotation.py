"""Allowing for many cosine tests at once. This extension is ours.

If no mean differs from zero, a column's mean is just one more of its waves, and any rotation of
them is as likely as the sample. Random rotations, the same for all columns, therefore show how
small the smallest p-value gets by luck, however many and however alike the columns are. This is
exact for normal waves when all columns use the same number. When they do not, each keeps its own
p-value, and the rotations use the median number.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from outofsample.inference._cosine import Ratios, Waves

# A column counts as a try unless its own p-value is above this.
_FAMILIES = {"lower": 0.5, "consistent": 0.975, "upper": 1.0}


class _Rotations:
    """Random rotations of the columns' means and slowest waves."""

    def __init__(self, sample: Waves, degrees: np.ndarray, reps: int, seed: int) -> None:
        self.degrees = int(np.median(degrees))
        rows, rng = sample.rows[: self.degrees + 1], np.random.default_rng(seed)
        unused = len(rows) - rows.shape[1]
        # Only the part of a direction that lies in the columns' span matters.
        reduce = not sample.ordered and unused > 0
        self.rows = np.asarray(np.linalg.qr(rows, mode="r")) if reduce else rows
        normal = rng.standard_normal((len(self.rows), reps))
        rest = rng.chisquare(unused, reps) if len(self.rows) < len(rows) else 0
        self.means = self.rows.T @ (normal / np.sqrt((normal**2).sum(axis=0) + rest))

    def cosines(self, columns: np.ndarray, less: int | None = None) -> np.ndarray:
        """Each rotated mean over its column's length, for columns or their gaps to another."""
        rows, means = self.rows[:, columns], self.means[columns]
        if less is not None:
            rows, means = rows - self.rows[:, [less]], means - self.means[less]
        length = np.hypot.reduce(rows, axis=0)
        return means / np.where(length != 0, np.abs(length), np.inf)[:, None]

    def cosine(self, pvalue: float) -> float:
        """The cosine that has this p-value."""
        t = -special.stdtrit(self.degrees, np.clip(pvalue, 1e-30, 1 - 1e-15))
        return float(t / np.hypot(t, np.sqrt(self.degrees)))

    def pvalue(self, cosine: float) -> float:
        t = cosine * np.sqrt(self.degrees / max(1 - cosine**2, 1e-300))
        return float(special.stdtr(self.degrees, -t))


@dataclass(frozen=True)
class StepDown:
    """Tests that each column's mean is positive, with one chance in `size` of any false claim.

    Attributes
    ----------
    ratios : Ratios
    adjusted : ndarray
        Step-down p-values (Romano and Wolf, 2005); NaN for a column of zeros.
    pvalues : dict
        The smallest of them (``consistent``), and the same if the search is taken to have covered
        only the positive columns (``lower``) or all of them (``upper``).
    level : float
        The own p-value below which a column is significant after adjustment.
    """

    ratios: Ratios
    adjusted: np.ndarray
    pvalues: dict[str, float]
    level: float


def _bounded(share: float, pvalue: float, tests: int) -> float:
    """A simulated adjusted p-value, held between the unadjusted one and Bonferroni's."""
    return min(max(share, pvalue), tests * pvalue, 1.0)


def step_down(
    sample: Waves,
    *,
    size: float = 0.05,
    reps: int = 5000,
    seed: int = 0,
    ratios: Ratios | None = None,
) -> StepDown:
    """Test every column. Clearly negative ones do not count as tries (as in Hansen, 2005).

    With `ratios`, from tests made apart, `sample` only shows how alike the columns are.
    """
    ratios = ratios or sample.ratios()
    own, adjusted = ratios.pvalue, np.full(len(ratios.pvalue), np.nan)
    order = np.argsort(own, kind="stable")[: np.count_nonzero(~np.isnan(own))]
    if not order.size:
        return StepDown(ratios, adjusted, dict.fromkeys(_FAMILIES, np.nan), size)
    counted = {name: max(1, int(np.sum(own <= limit))) for name, limit in _FAMILIES.items()}
    tries = order[: counted["consistent"]]
    adjusted[order] = own[order]
    if len(order) == 1:
        return StepDown(ratios, adjusted, dict.fromkeys(_FAMILIES, float(own[order[0]])), size)

    rotations = _Rotations(sample, ratios.degrees[tries], reps, seed)
    cosines = rotations.cosines(order)

    def adjust(k: int, largest: np.ndarray, tests: int) -> float:
        return _bounded(float(np.mean(largest >= rotations.cosine(own[k]))), own[k], tests)

    remaining = np.maximum.accumulate(cosines[len(tries) - 1 :: -1], axis=0)[::-1]
    for at, k in enumerate(tries):
        adjusted[k] = adjust(k, remaining[at], len(tries) - at)
    adjusted[order] = np.maximum.accumulate(adjusted[order])
    pvalues = {name: adjust(order[0], cosines[:n].max(axis=0), n) for name, n in counted.items()}

    level, won = size, np.count_nonzero(adjusted <= size)
    if won < len(tries):
        level = rotations.pvalue(float(np.quantile(remaining[won], 1 - size)))
        level = min(max(level, size / (len(tries) - won)), size, own[order[won]] * (1 - 1e-9))
        level = max(level, own[order[won - 1]] * (1 + 1e-9)) if won else level
    return StepDown(ratios, adjusted, pvalues, float(level))


def confidence_set(
    losses: Waves, *, reps: int = 5000, seed: int = 0, benchmark_pvalue: float | None = None
) -> np.ndarray:
    """For each column of losses, the size at which it leaves the model confidence set.

    The forecast that is most clearly beaten by another leaves first, as in Hansen, Lunde and
    Nason (2011). With `benchmark_pvalue`, from `step_down` on the gains over the first column,
    that column leaves at twice this p-value, so that the set agrees with that test. The others
    share what is left of the size.
    """
    count = losses.rows.shape[1]
    gaps = [losses.against(k).ratios() for k in range(count)]
    beaten = np.nan_to_num([gap.pvalue for gap in gaps], nan=0.5)  # [i, j]: j beats i
    strength = np.array([gap.statistic for gap in gaps])  # decides when p-values underflow
    np.fill_diagonal(beaten, 1)
    degrees = np.array([gap.degrees for gap in gaps])[~np.eye(count, dtype=bool)]
    best = int(losses.rows[0].argmin())
    rotations = _Rotations(losses.against(best), degrees, reps, seed)
    apart = benchmark_pvalue is not None

    order, evidence, left = [], [], np.ones(count, bool)
    for _ in range(count - 1):
        candidates = np.flatnonzero(left & (np.arange(count) != best))
        if apart and (candidates != 0).any():
            candidates = candidates[candidates != 0]
        smallest = beaten[candidates][:, left].min(axis=1)
        at = np.lexsort([-strength[candidates][:, left].max(axis=1), smallest])[0]
        order.append(int(candidates[at]))
        evidence.append(float(smallest[at]))
        left[candidates[at]] = False

    # Going backwards, each set is the last with one more forecast, so each pair is visited once.
    pvalues, present = np.ones(count), [best]
    among, over_benchmark = np.full((2, reps), -1.0)
    for model, own in zip(order[::-1], evidence[::-1], strict=True):
        wins = rotations.cosines(np.array(present), less=model)  # of the others over `model`
        for cosines, loser in [(wins.max(axis=0), model), *zip(-wins, present, strict=True)]:
            largest = over_benchmark if apart and loser == 0 else among
            np.maximum(largest, cosines, out=largest)
        present.append(model)
        if own < 0.5 and not (apart and model == 0):
            reached = among >= rotations.cosine(own)
            share = _with_benchmark(reached, over_benchmark) if apart else reached.mean()
            pvalues[model] = _bounded(share, 2 * own, len(present) * (len(present) - 1) // 2)
    pvalues[order] = np.maximum.accumulate(pvalues[order])
    if benchmark_pvalue is not None:
        pvalues[0] = 1.0 if np.isnan(benchmark_pvalue) else min(1.0, 2 * benchmark_pvalue)
    return pvalues


def _with_benchmark(reached: np.ndarray, over_benchmark: np.ndarray) -> float:
    """The smallest size that covers these draws and the half of it that the benchmark gets."""
    reps = len(reached)
    covered = reached.sum() + np.append(0, np.cumsum(~reached[np.argsort(-over_benchmark)]))
    enough = covered <= 2 * np.arange(reps + 1)
    return float(covered[enough.argmax()] / reps)
