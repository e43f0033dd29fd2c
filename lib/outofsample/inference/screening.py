"""Another import path for `outofsample.verdicts.screening`."""

from outofsample.verdicts.screening import ScreeningResult, screen_predictors

__all__ = ["ScreeningResult", "screen_predictors"]
