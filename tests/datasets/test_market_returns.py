import shutil

import pandas as pd
import pytest

from outofsample.datasets.market import load_macro_panel, load_market_returns
from outofsample.errors import InputError


def test_embedded_returns_are_labelled_and_cover_the_sample():
    market = load_market_returns()
    assert market.origin == "embedded" and "Stand-ins" in market.notes[-1]
    assert market.frame.loc["1950-01":"2005-12"].notna().all().all()
    assert market.frame.at["1987-10", "Value-weighted"] == pytest.approx(-22.6, abs=0.1)


@pytest.mark.parametrize(("folder", "closeness"), [(False, 0.97), (True, 0.995)])
def test_stand_ins_track_the_crsp_indices(shared_data, folder, closeness):
    real = load_market_returns(data_dir=shared_data).frame
    assert real.attrs["stand_ins"] == ()
    stand_in = load_market_returns(data_dir=shared_data if folder else "", crsp=False).frame
    assert (real.loc["1959-12":"2005-12"].corrwith(stand_in) > closeness).all()


def test_a_crsp_file_is_used_alone_and_only_if_it_is_long_enough(shared_data, tmp_path):
    shutil.copytree(shared_data / "crsp_indices", tmp_path / "crsp_indices")
    assert not load_market_returns(data_dir=tmp_path, covering="2005-12").frame.attrs["stand_ins"]
    assert load_market_returns(data_dir=tmp_path, covering="2015-12").frame.attrs["stand_ins"]


PANEL = """Date,a0m052,IVR551  ,FYGM3
,Personal income,Cars,Bill rate
,5,0,2
37895,8816.8,1,0.92
37926,8862.9,2,
37956,8875.3,3,0.90
"""


def folder_with(panel, tmp_path):
    (tmp_path / "stock_watson").mkdir()
    (tmp_path / "stock_watson" / "hof.csv").write_text(panel)
    return tmp_path


def test_stock_and_watsons_panel_is_read_where_it_is_long_enough(tmp_path):
    folder = folder_with(PANEL, tmp_path)
    frame = load_macro_panel(data_dir=folder, covering="2003-12").frame
    assert frame.attrs["transform"] == {"a0m052": 5, "FYGM3": 2} and not frame.attrs["stand_in"]
    assert list(frame.index.astype(str)) == ["2003-10", "2003-11", "2003-12"]
    assert frame["a0m052"].iloc[0] == 8816.8 and pd.isna(frame.at["2003-11", "FYGM3"])
    for covering in ("2004-01", None):
        assert load_macro_panel(data_dir=folder, covering=covering).frame.attrs["stand_in"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (",5,0,2", ",5,0,9", "row 3 has no code from 0 to 7 for 'FYGM3'"),
        (",5,0,2\n", "", "no sheet has rows of names, descriptions and codes"),
        ("8862.9", "many", "a0m052"),
    ],
)
def test_a_damaged_panel_is_refused(old, new, words, tmp_path):
    with pytest.raises(InputError, match=words):
        load_macro_panel(
            data_dir=folder_with(PANEL.replace(old, new), tmp_path), covering="2003-12"
        )


def test_the_real_workbook_has_the_papers_131_series(shared_data):
    frame = load_macro_panel(data_dir=shared_data, covering="2003-12").frame
    assert frame.shape == (540, 131) and frame.at["1959-01", "a0m052"] == 1876
