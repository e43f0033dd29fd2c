"""The embedded extract of the Bank of England's forecasts."""

import numpy as np
import pytest

from outofsample.datasets.embedded import load_embedded


@pytest.mark.parametrize(
    ("forecaster", "expected"), [("Bank", [0.20, 2.06, 2.65]), ("AR", [0.58, 2.41, 2.67])]
)
def test_errors_agree_with_those_from_the_banks_own_files(forecaster, expected):
    table = load_embedded("boe_inflation").frame
    squares = (table["latest"] - table[forecaster]) ** 2
    rmse = np.sqrt(squares.groupby(table["horizon"].to_numpy()).mean())
    assert rmse[[0, 4, 8]].tolist() == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("name", "start"), [("boe_inflation", "2006Q3"), ("boe_growth", "2003Q3")])
def test_every_origin_has_every_horizon_and_knows_only_the_quarter_before(name, start):
    table = load_embedded(name).frame.reset_index()
    table["origin"] = table["date"] - table["horizon"]
    assert (str(table["origin"].min()), str(table["date"].max())) == (start, "2025Q3")
    assert np.diff(table.groupby("horizon").size()).tolist() == [-1] * 12
    assert table[["first", "latest", "known", "Bank", "AR", "Random walk"]].notna().all(axis=None)
    first = table.groupby("date")["first"].first()
    later = table[table["origin"] > start]
    assert later["known"].tolist() == first[later["origin"] - 1].tolist()
