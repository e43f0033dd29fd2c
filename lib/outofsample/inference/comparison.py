"""Another import path for `outofsample.verdicts.comparison`."""

from outofsample.verdicts.comparison import ComparisonResult, compare_forecasts

__all__ = ["ComparisonResult", "compare_forecasts"]
