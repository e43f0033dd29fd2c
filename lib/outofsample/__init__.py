"""Does this forecast really beat the benchmark?

The tests most people need are importable from here. The rest of the library is in the
subpackages ``models``, ``inference``, ``simulation``, ``datasets``, ``tables``, ``verdicts`` and
``report``.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.2.0"

# Names load on first use, so that `outofsample --help` does not wait for numba and SciPy.
_HOMES = {
    "LaplaceDiffusion": "models.diffusion",
    "TestResult": "results",
    "amihud_hurvich": "inference.predictive_regression",
    "clark_west": "inference.nested",
    "compare": "verdicts.comparison",
    "diebold_mariano": "inference.accuracy",
    "giacomini_white": "inference.conditional",
    "least_squares_forecasts": "models.least_squares",
    "mcs": "inference.multiple",
    "out_of_sample_r2": "inference.accuracy",
    "pesaran_timmermann": "inference.direction",
    "predictability": "verdicts.screening",
    "read_table": "tables.reader",
    "spa": "inference.multiple",
    "split_invariant": "inference.splits",
}
__all__ = list(_HOMES)

if _TYPE_CHECKING:
    from outofsample.inference.accuracy import diebold_mariano as diebold_mariano
    from outofsample.inference.accuracy import out_of_sample_r2 as out_of_sample_r2
    from outofsample.inference.conditional import giacomini_white as giacomini_white
    from outofsample.inference.direction import pesaran_timmermann as pesaran_timmermann
    from outofsample.inference.multiple import mcs as mcs
    from outofsample.inference.multiple import spa as spa
    from outofsample.inference.nested import clark_west as clark_west
    from outofsample.inference.predictive_regression import amihud_hurvich as amihud_hurvich
    from outofsample.inference.splits import split_invariant as split_invariant
    from outofsample.models.diffusion import LaplaceDiffusion as LaplaceDiffusion
    from outofsample.models.least_squares import least_squares_forecasts as least_squares_forecasts
    from outofsample.results import TestResult as TestResult
    from outofsample.tables.reader import read_table as read_table
    from outofsample.verdicts.comparison import compare as compare
    from outofsample.verdicts.screening import predictability as predictability
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted([*__all__, "__version__"])
