"""Another import path for `outofsample.verdicts.files`."""

from outofsample.verdicts.files import example_file, read_forecasts, read_predictors

__all__ = ["example_file", "read_forecasts", "read_predictors"]
