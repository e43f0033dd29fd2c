"""Small files that were once misread or refused, real files, and six tools' own outputs."""

import io
import json
import re
import textwrap
from pathlib import Path

import pandas as pd
import pytest

import outofsample as oos
from outofsample.cli import main
from outofsample.verdicts._reading import read_backtest
from outofsample.verdicts.files import read_forecasts

CASES = Path(__file__).parent / "cases"
TOOLS = Path(__file__).parent / "tools"
OWN_ERRORS = json.loads((TOOLS / "errors.json").read_text())
BASE, COUNTED = (1.2628, 0.4261), (0.9531, 0.5879)
QUARTERS = {"nobs": 40, "start": "2001Q1", "end": "2010Q4"}


@pytest.fixture
def compare(capsys):
    def call(name, *words):
        command = ["compare", CASES / name, "--actual", "y", "--benchmark", "naive", "--json"]
        assert main([str(word) for word in (*command, *words)]) == 0
        return json.loads(capsys.readouterr().out)

    return call


def errors(backtest):
    return (backtest.forecasts.sub(backtest.actual, axis=0) ** 2).mean().to_dict()


@pytest.mark.parametrize(
    ("command", "mspe", "facts"),
    [
        ("steps_3_6_12.csv --horizon 3", (0.7206, 0.0907), {"note": "3 months ahead"}),
        ("steps_3_6_12.csv --horizon 12", (0.9153, 5.262), {}),
        ("steps_4_to_6.csv --horizon 4", (0.9544, 1.289), {}),
        ("prophet_intervals.csv", (0.8986, 1.2875), {"significant": False, "note": "yhat_upper"}),
        ("quantile_names.csv", (0.8986, 1.2875), {"note": "'M-q-10'"}),
        ("quarters_dot.csv", BASE, QUARTERS),
        ("quarters_yyyyq.csv", BASE, QUARTERS),
        ("quarters_yyyyq.csv --date yyyyq", BASE, QUARTERS),
        ("ds_from_1890.csv", COUNTED, {"start": "1890", "end": "1919"}),
        ("ds_from_4200.csv", COUNTED, {"start": "4200", "end": "4229"}),
        ("quarters_colon.csv", BASE, QUARTERS),
        ("quarters_dot_year.csv", BASE, QUARTERS),
        ("one_outcome_missing.csv", (1.2903, 0.4339), {"nobs": 39, "note": "2006Q1"}),
        ("one_row_deleted.csv", (1.2903, 0.4339), {"nobs": 39, "note": "gap"}),
        ("seasonal_months.csv", (1.1667, 0.4425), {"nobs": 28, "note": "season"}),
        ("clock_change.csv", BASE, {"nobs": 40, "note": "clocks go back"}),
        ("ds_from_1600.csv", COUNTED, {"start": "1600"}),
        ("ds_to_2300.csv", COUNTED, {"end": "2300"}),
        ("ds_to_3000.csv", COUNTED, {"end": "3000"}),
        ("row_labels_1800_gap.csv", COUNTED, {"start": "row 2", "note": "counts the rows"}),
        ("nowcast.csv", BASE, {"note": "Steps 0 and 1"}),
        ("nowcast.csv --horizon 0", BASE, {"nobs": 40}),
        ("model_column.csv", BASE, QUARTERS),
        ("id_called_store.csv", BASE, {"series": 2}),
        ("mixed_codes.csv", BASE, {"note": "'location'"}),
        ("old_biff.xls", BASE, QUARTERS),
        ("figure_below.csv", BASE, {**QUARTERS, "note": "'10.05'"}),
    ],
)
def test_a_case_gives_the_right_values(compare, command, mspe, facts):
    found, facts = compare(*command.split()), dict(facts)
    assert [row["mspe"] for row in found["forecasts"]] == pytest.approx(mspe, abs=5e-4)
    assert facts.pop("note", "") in " ".join(found["notes"])
    assert {key: found[key] for key in facts} == facts


def test_an_origin_counts_whatever_its_name(compare):
    found, renamed = compare("origin_column.csv"), compare("origin_column_renamed.csv")
    assert found["pvalue"] == renamed["pvalue"] > 0.05
    assert compare("autocorrelated_losses.csv")["significant"] is False


@pytest.mark.slow
def test_run_keeps_the_commas_in_a_name(root, tmp_path, monkeypatch):
    monkeypatch.chdir(root)
    values = {"file": CASES / "names_with_commas.csv", "actual": "y", "benchmark": 2020}
    words = [word for pair in values.items() for word in ("-p", *map(str, pair))]
    words += ["-p", "models", "ARIMA(1,1,1)", "--profile", "quick", "--out", str(tmp_path)]
    assert main(["run", "your_data/compare", *words]) == 0
    text = (tmp_path / "runs/your_data/compare.ipynb").read_text(encoding="utf-8")
    assert "not asked for: '0.5'" in text and "ARIMA(1,1,1)" in text


def test_a_name_that_was_split_at_its_commas_is_found():
    path, pieces = CASES / "names_with_commas.csv", ["ARIMA(1", "1", "1)"]
    found = read_backtest(path, actual="y", benchmark=2020, models=pieces)
    assert errors(found) == pytest.approx({"2020": BASE[0], "ARIMA(1,1,1)": BASE[1]}, abs=1e-4)


def test_the_released_frame_keeps_its_index_and_overlap(root):
    def read(path, **options):
        return read_forecasts(path, **{"actual": "y", "benchmark": "naive", **options}).frame

    assert read(CASES / "old_biff.xls").index.equals(pd.period_range("2001Q1", "2010Q4", freq="Q"))
    assert read(CASES / "old_biff.xls", horizon=4).attrs["horizon"] == 4
    assert read(CASES / "row_labels_1800_gap.csv").index.name == "row"
    folds = read(CASES / "origin_column_renamed.csv")
    assert (folds.index.name, folds.attrs["horizon"]) == ("forecast", 12)
    last = read(CASES / "origin_column_renamed.csv", horizon=12)
    assert (last.index.name, last.attrs["horizon"], len(last)) == ("date", 1, 12)
    panel = read(root / "data/examples/cross_validation.csv", benchmark="Naive")
    assert panel.index.names == ["series", "period"] and panel.index[0] == ("simulated_01", 1)


def plain_pandas(path):
    if path.suffix != ".xls":
        return pd.read_csv(path)
    import xlrd

    sheet = xlrd.open_workbook(path, logfile=io.StringIO()).sheet_by_index(0)
    rows = [
        [cell.value if cell.ctype == xlrd.XL_CELL_NUMBER else None for cell in sheet.row(at)]
        for at in range(1, sheet.nrows)
    ]
    return pd.DataFrame(rows, columns=sheet.row_values(0), dtype=float)


@pytest.mark.parametrize(
    ("file", "actual", "benchmark", "models", "rivals", "span"),
    [
        ("electricity_nord_pool.csv.gz", "Real price", "LEAR Ensemble", [], 9, "2016-12-27"),
        ("m3_quarterly.csv", "y", "SeasonalNaive", [], 7, "1959-03-31"),
        ("spf_real_gdp.xls", "Realiz1", "IARfor_Step1", [], 3, "1968Q4"),
        ("spf_real_gdp.xls", "Realiz5", "NCfor_Step3", ["SPFfor_Step3"], 1, "1969Q2"),
        ("greenbook_cpi.csv", "deflator", "GB_CPI_QTR1", ["GB_CPI_QTR0"], 1, "1969Q1"),
    ],
)
def test_real_files_agree_with_pandas(shared_data, file, actual, benchmark, models, rivals, span):
    path = shared_data.parent / "backtests" / file
    found = read_backtest(path, actual=actual, benchmark=benchmark, models=models)
    table = plain_pandas(path)[[actual, *found.forecasts]].dropna()
    expected = (table.drop(columns=actual).sub(table[actual], axis=0) ** 2).mean()
    assert errors(found) == pytest.approx(expected.to_dict(), rel=1e-12)
    assert (found.forecasts.shape, found.span[0]) == ((len(table), rivals + 1), span)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("tool", OWN_ERRORS)
def test_our_errors_are_the_tool_s_own(tool, suffix):
    found = read_backtest(TOOLS / f"{tool}.{suffix}", actual="y", benchmark="Naive")
    own = OWN_ERRORS[tool]["mse"]
    assert {name: errors(found)[name] for name in own} == pytest.approx(own, rel=1e-6)
    assert found.forecasts.shape[1] == 2 and found.has_origins and found.unit == "month"
    steps = {"sktime": {1, 3, 6}, "prophet": {1, 2, 3, 4}}.get(tool, {1, 2, 3})
    assert set(found.step) == steps


@pytest.mark.parametrize("tool", OWN_ERRORS)
def test_the_guide_shows_the_lines_that_made_each_table(root, tool):
    script = (TOOLS / "make_fixtures.py").read_text()
    lines = re.search(rf"def {tool}\(.*?# guide\n(.*?) +# end", script, re.DOTALL)[1]
    guide = (root / "book/guide/backtests.md").read_text(encoding="utf-8")
    assert textwrap.dedent(lines) + 'oos.compare(table, actual="y", benchmark="Naive")' in guide
    assert f"{tool} {OWN_ERRORS[tool]['version']}" in " ".join(guide.lower().split())
    result = oos.compare(pd.read_parquet(TOOLS / f"{tool}.parquet"), actual="y", benchmark="Naive")
    assert 0 < result.pvalue <= 1 and result.verdict.startswith("No")
