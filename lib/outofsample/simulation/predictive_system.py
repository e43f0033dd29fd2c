"""A target and a persistent predictor: the data-generating process behind tests for nesting."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample._inputs import between, floats, one_of, whole
from outofsample.errors import InputError
from outofsample.kernels._system import CONSTANT, GARCH, MULTIPLICATIVE, simulate_system

__all__ = ["PredictiveSystem"]

_VOLATILITIES = {"constant": CONSTANT, "garch": GARCH, "multiplicative": MULTIPLICATIVE}


@dataclass(frozen=True, kw_only=True)
class PredictiveSystem:
    """Two equations with correlated normal shocks e and v::

        y(t) = intercept + own . (y(t-1), ...) + slopes . (z(t-1), ...) + e(t)
        z(t) = predictor_intercept + persistence . (z(t-1), ...) + v(t)

    Attributes
    ----------
    intercept, predictor_intercept : float
    own, slopes, persistence : tuple of float
        Coefficients from the first lag on. `slopes` and `persistence` are equally long.
    variance, predictor_variance, correlation : float
        Of the shocks.
    volatility : {"constant", "garch", "multiplicative"}
        The variance of e is constant, follows a GARCH(1, 1), or is proportional to the squared
        distance of z(t-1) from its mean. Its average is `variance` in each case.
    garch : tuple of float
        The GARCH weights on the last variance and on the last squared shock.

    Examples
    --------
    >>> from dataclasses import replace
    >>> system = replace(PredictiveSystem.stock_returns(), correlation=0.0)
    >>> system.simulate(100, seed=1).shape
    (101, 2)
    """

    intercept: float = 0.0
    own: tuple[float, ...] = ()
    slopes: tuple[float, ...] = (0.0,)
    predictor_intercept: float = 0.0
    persistence: tuple[float, ...] = (0.0,)
    variance: float = 1.0
    predictor_variance: float = 1.0
    correlation: float = 0.0
    volatility: str = "constant"
    garch: tuple[float, float] = (0.85, 0.10)

    def __post_init__(self) -> None:
        one_of("volatility", self.volatility, _VOLATILITIES)
        between("correlation", self.correlation, -1, 1)
        between("variance", self.variance, 0, math.inf)
        between("predictor_variance", self.predictor_variance, 0, math.inf)
        if min(self.garch) < 0 or not sum(self.garch) < 1:
            raise InputError(f"garch must be non-negative and add up to below 1, not {self.garch}")
        if not self.slopes or len(self.slopes) != len(self.persistence):
            raise InputError("slopes and persistence must be equally long; pad one with zeros")
        for name in ("own", "persistence"):
            if np.abs(np.roots([1, *np.negative(getattr(self, name))])).max(initial=0) >= 1:
                raise InputError(f"{name}={getattr(self, name)} is not a stationary autoregression")

    @classmethod
    def stock_returns(
        cls, *, predictable: bool = False, volatility: str = "constant"
    ) -> "PredictiveSystem":
        """Monthly excess returns and a dividend-price ratio: DGP 1 of Clark and West (2007)."""
        return cls(
            intercept=0.5,
            slopes=(0.35 if predictable else 0.0,),
            predictor_intercept=0.15,
            persistence=(0.95,),
            variance=18.0,
            predictor_variance=0.025,
            correlation=-0.75,
            volatility=volatility,
        )

    @classmethod
    def gdp_growth(cls, *, predictable: bool = False) -> "PredictiveSystem":
        """Quarterly growth and an index of activity: DGP 2 of Clark and West (2007)."""
        return cls(
            intercept=2.237,
            own=(0.261,),
            slopes=(3.363, -0.633, -0.377, -0.529) if predictable else (0.0,) * 4,
            persistence=(0.804, -0.221, 0.226, -0.205),
            variance=10.505,
            predictor_variance=0.366,
            correlation=1.036 / math.sqrt(10.505 * 0.366),
        )

    def simulate(self, nobs: int, *, seed: int = 0, replication: int = 0) -> pd.DataFrame:
        """One sample, with columns y and z.

        Rows 1 to `nobs` follow rows 0, -1, ..., which are drawn from the stationary distribution
        and supply the first lags. It is the sample of that replication in `nested_experiment`.
        """
        start = whole("replication", replication, 0)
        arguments = self._kernel_arguments(nobs)
        sample = simulate_system(whole("seed", seed, 0), start, start + 1, *arguments)[0]
        index = pd.RangeIndex(nobs + 1 - sample.shape[1], nobs + 1, name="t")
        return pd.DataFrame(sample.T, index=index, columns=["y", "z"])

    def _kernel_arguments(self, nobs: int) -> tuple[object, ...]:
        """What the simulator needs. The state is the last p values of y and of z, oldest first."""
        from scipy.linalg import solve_discrete_lyapunov

        p = max(len(self.own), len(self.persistence))
        y, z = p - 1, 2 * p - 1
        transition = np.eye(2 * p, k=1)
        transition[y] = 0
        transition[y, y - np.arange(len(self.own))] = self.own
        transition[y, z - np.arange(len(self.slopes))] = self.slopes
        transition[z, z - np.arange(len(self.persistence))] = self.persistence
        scale = np.sqrt([self.variance, self.predictor_variance])
        shocks = np.outer(scale, scale) * [[1, self.correlation], [self.correlation, 1]]
        loading = np.eye(2 * p)[:, [y, z]]
        drift = loading @ [self.intercept, self.predictor_intercept]
        mean = np.linalg.solve(np.eye(2 * p) - transition, drift)
        covariance = solve_discrete_lyapunov(transition, loading @ shocks @ loading.T)
        terms = self.garch if self.volatility == "garch" else (mean[z], covariance[z, z] ** 0.5)
        return (
            whole("nobs", nobs),
            floats([self.intercept, *self.own]),
            floats(self.slopes),
            floats([self.predictor_intercept, *self.persistence]),
            floats(np.linalg.cholesky(shocks)),
            floats(mean),
            floats(np.linalg.cholesky(covariance)),
            _VOLATILITIES[self.volatility],
            floats(terms),
        )
