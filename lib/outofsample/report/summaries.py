"""Another import path for `outofsample.verdicts.summaries`."""

from outofsample.verdicts.summaries import (
    Summary,
    comparison_tables,
    describe_sample,
    figure_label,
    screening_tables,
)

__all__ = ["Summary", "comparison_tables", "describe_sample", "figure_label", "screening_tables"]
