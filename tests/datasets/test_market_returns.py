import shutil

import pytest

from outofsample.datasets.market import load_market_returns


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
