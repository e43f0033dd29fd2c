"""The regressions behind `midas` and `midas_panel`, on arrays."""

import functools
from dataclasses import dataclass

import numpy as np

from outofsample._inputs import one_of, whole
from outofsample.errors import InputError
from outofsample.kernels._midas import bic_forecasts
from outofsample.models._calendar import Monthly, Quarters

# The exponential Almon parameters that are tried. The two are nearly collinear, so the grid is
# laid over the second, which bends the weights, and their sum, which tilts them.
_BENDS = (4, 2, 0, -2, -4, -6, -9, -12, -16, -21, -28, -40)
_TILTS = (-24, -17, -13, -10, -8, -6.5, -5, -4, -3, -2.25, -1.5, -1, -0.5, 0, 0.5, 1, 2, 3, 5, 8)
SHAPES = np.array([(tilt - bend, bend) for bend in _BENDS for tilt in _TILTS], dtype=float)


def almon(months: int, shapes: np.ndarray) -> np.ndarray:
    """Weights of shape (shapes, months), the latest month first."""
    age = np.linspace(0, 1, months)
    exponent = shapes @ [age, age**2]
    weights = np.exp(exponent - exponent.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


@functools.cache
def _terms(weighting: str, leads: int, quarters: int) -> tuple[np.ndarray, np.ndarray]:
    """The matrix that turns the latest months into regressors, and the kernel's candidates.

    `leads` counts the published months of the target quarter, and is negative if the quarter
    before is incomplete. Candidates are in order of their number of quarters.
    """
    counts = range(1, quarters + 1)
    if weighting == "unrestricted":
        return np.eye(leads + 3 * quarters), np.array([(0, leads + 3 * q, 0) for q in counts])
    if weighting == "quarterly":
        means = np.kron(np.eye(quarters), np.full(3, 1 / 3))
        return np.pad(means, [(0, 0), (leads % 3, 0)]), np.array([(0, q, 0) for q in counts])
    blocks = [
        np.pad(almon(leads + 3 * q, SHAPES), [(0, 0), (0, 3 * (quarters - q))]) for q in counts
    ]
    return np.vstack(blocks), np.array([(row, 1, 2) for row in range(quarters * len(SHAPES))])


@dataclass(frozen=True)
class Design:
    """The options of a regression, checked."""

    window: int
    leads: int
    lags: int
    predictor_lags: int
    seasonal: bool
    weighting: str

    def __post_init__(self) -> None:
        for name in ("window", "lags", "predictor_lags", "leads"):
            object.__setattr__(self, name, whole(name, getattr(self, name), int(name != "leads")))
        one_of("leads", self.leads, range(4))
        one_of("weighting", self.weighting, ("unrestricted", "almon", "quarterly"))
        for name in ("lags", "predictor_lags"):
            if getattr(self, name) > self.window:
                raise InputError(f"{name} must not exceed window, which is {self.window}")


class Regressions:
    """One target at one horizon, ready to be forecast from one predictor after another."""

    def __init__(self, quarters: Quarters, level: np.ndarray, design: Design) -> None:
        self.level, self.design = level, design
        self.origins = quarters.origins(design.leads)
        self.gaps = quarters.gaps(level, design.leads)
        self.latest = np.where(self.gaps > 0, level[np.arange(len(level)) - self.gaps], np.nan)
        seasons = np.arange(4 if design.seasonal else 1)[:, None]
        self.fixed = ((seasons == 0) | (quarters.months // 3 % 4 == seasons)).astype(float)

    def run(self, predictor: Monthly | np.ndarray | None) -> np.ndarray:
        """Rows of forecasts, own lags, quarters of the predictor, observations and Almon shapes.

        An array is a quarterly predictor that is published with the target.
        """
        design, n = self.design, len(self.level)
        if isinstance(predictor, Monthly):
            leads = design.leads - predictor.delay
            mix, candidates = _terms(design.weighting, leads, design.predictor_lags)
            x = mix @ predictor.latest(self.origins, mix.shape[1])
        elif predictor is None:
            x, candidates = np.empty((0, n)), np.zeros((1, 3), np.int64)
        else:
            candidates = _terms("quarterly", 0, design.predictor_lags)[1]
            x = np.full((design.predictor_lags, n), np.nan)
            for lag in range(min(design.predictor_lags, n)):
                x[lag, lag:] = predictor[: n - lag]
        fewest = len(self.fixed) + 1 + candidates[0, 1] + candidates[0, 2]
        if design.window < 2 * fewest:
            raise InputError(
                f"window must be at least {2 * fewest}, twice the {fewest} parameters of the "
                f"smallest regression, not {design.window}"
            )
        out = np.full((5, n), np.nan)
        if 3 * design.window < 4 * n:
            with_target = isinstance(predictor, np.ndarray)
            data = self.level, self.fixed, x, with_target, candidates, self.gaps
            bic_forecasts(*data, design.window, design.lags, out)
        if candidates[0, 2]:
            out[2], out[4] = out[2] // len(SHAPES), out[2] % len(SHAPES)
        out[2] += predictor is not None
        return out
