"""`outofsample compare` and `outofsample predictability`, as a user meets them."""

import json
import re
import runpy
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import outofsample as oos
from outofsample.cli import main
from outofsample.verdicts.files import example_file
from outofsample.verdicts.screening import screen_predictors

COMPARE = ("--actual", "y", "--benchmark", "base")
CLASSIC = (*COMPARE, "--method", "classic")


@pytest.fixture
def run(capsys):
    def call(*words, status=0):
        assert main([str(word) for word in words]) == status
        out, err = capsys.readouterr()
        if status:
            assert not out
            return err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in words else out

    return call


@pytest.fixture
def save(tmp_path):
    def write(frame, **options):
        frame.to_csv(tmp_path / "data.csv", **options)
        return tmp_path / "data.csv"

    return write


@pytest.fixture
def wide(rng):
    signal, noise, base, junk = rng.normal(size=(4, 240))
    columns = {"y": signal + noise, "base": 0.2 * base, "good": signal, "junk": junk}
    return pd.DataFrame(columns, pd.period_range("2000-01", periods=240, freq="M", name="date"))


def long_table(rng, series=6, cutoffs=range(10, 70, 3), steps=3, dated=True):
    rows = [
        (f"{s:03}", c + h, c) for s in range(series) for c in cutoffs for h in range(1, steps + 1)
    ]
    frame = pd.DataFrame(rows, columns=["unique_id", "ds", "cutoff"])
    if dated:
        days = pd.date_range("2020-01-01", periods=200)
        frame["ds"], frame["cutoff"] = days[frame["ds"]], days[frame["cutoff"]]
    signal, noise = rng.normal(size=(2, len(frame)))
    return frame.assign(y=signal + noise, base=0.0, good=signal)


@pytest.mark.parametrize("nested", [False, True])
def test_the_classic_method_reports_the_papers_tests(run, save, wide, nested):
    options = ["--horizon", 2, *["--nested"] * nested]
    found = run("compare", save(wide), *CLASSIC, "--json", *options)
    pairwise = (oos.clark_west if nested else oos.diebold_mariano)(
        wide["y"], wide["base"], wide["junk"], horizon=2
    )
    losses = wide.drop(columns="y").sub(wide["y"], axis=0) ** 2
    junk = found["forecasts"][2]
    assert junk["name"] == "junk" and found["forecasts"][0]["statistic"] is None
    assert junk["statistic"] == pytest.approx(pairwise.statistic)
    assert junk["pvalue"] == pytest.approx(pairwise.pvalue)
    assert junk["r2"] == pytest.approx(1 - losses["junk"].sum() / losses["base"].sum())
    assert junk["sign_pvalue"] == oos.pesaran_timmermann(wide["y"], wide["junk"]).pvalue
    assert found["spa"]["statistic"] == pytest.approx(oos.spa(losses, "base").statistic)
    assert found["mcs"]["included"] == oos.mcs(losses).included == ["good"]
    assert found["pairwise"]["test"] in pairwise.name
    assert (found["spa_adjusted"] is not None) == nested
    assert found["significant"] is True and found["verdict"].startswith("Yes")
    assert (found["nobs"], found["start"], found["end"]) == (240, "2000-01", "2019-12")


def test_a_file_saved_in_germany_gives_the_same_answer(run, save, wide):
    clean = run("compare", save(wide), *COMPARE, "--json")
    messy = wide.set_axis(wide.index.strftime("%d.%m.%Y"))[::-1].rename(columns={"y": " Y "})
    found = run("compare", save(messy, sep=";", decimal=",", encoding="utf-16"), *COMPARE, "--json")
    assert "newest first" in " ".join(found.pop("notes"))
    assert found == {key: value for key, value in clean.items() if key != "notes"}


def test_nothing_is_left_out_silently(run, save, wide):
    wide = wide.assign(t=range(240), remark="fine", empty=np.nan, **{"good-lo-80": -1.0})
    wide.loc[:"2001-12", "junk"] = np.nan
    found = run("compare", save(wide), *COMPARE, "--json")
    notes = " ".join(found["notes"])
    assert [row["name"] for row in found["forecasts"]] == ["base", "good", "junk"]
    assert found["nobs"] == 216 and "common sample, 216 of 240" in notes
    assert all(repr(name) in notes for name in ("t", "remark", "empty", "good-lo-80", "junk"))
    assert "common sample" in " ".join(run("compare", save(wide), *COMPARE).split())
    assert run("compare", save(wide), *COMPARE, "--json", "--models", "good")["nobs"] == 240


def test_a_faulty_column_that_is_not_asked_for_does_not_stop_the_command(run, save, wide):
    wide = wide.astype({"junk": object})
    wide.iloc[7, 3] = "see note"
    assert "row 9" in run("compare", save(wide), *COMPARE, status=2)
    found = run("compare", save(wide[::-1]), *COMPARE, "--models", "good", "--json")
    assert found["start"] == "2000-01" and "'junk'" in " ".join(found["notes"])


def test_mistakes_are_named(run, save, wide):
    def error(frame, *words):
        return run("compare", save(frame), *COMPARE, *words, status=2)

    assert "Did you mean 'good'" in error(wide, "--models", "godo")
    assert "given twice" in error(wide, "--models", "base")
    assert "duplicates" in error(pd.concat([wide, wide[5:6]]))
    assert "gap" in error(wide.drop(wide.index[50:70]))
    assert "too few observations: 6" in error(wide[:6])
    assert "for a rival" in error(wide[["y", "base"]])
    assert "squared" in error(wide, "--nested", "--loss", "absolute")
    assert "size" in error(wide, "--size", "5")
    assert "overlap" in error(wide, "--horizon", "200")
    assert "1e100" in error(wide * 1e200) and "1e-100" in error(wide * 1e-200)
    assert "block_size" in error(wide, "--block-size", "240")
    assert "unique_id" in error(pd.concat([wide, wide + 1]))
    assert "no column ds" in error(wide.assign(unique_id=[1, 2] * 120).reset_index(drop=True))
    wide.loc["2001-01":"2002-06", "good"] = np.nan
    assert "row 14 (2001-01), column 'good'" in error(wide)


def test_identical_and_perfect_forecasts(run, save, wide):
    found = run("compare", save(wide[["y", "base"]].assign(copy=wide["base"])), *COMPARE, "--json")
    assert found["significant"] is None and found["pvalue"] is None
    found = run("compare", save(wide.assign(base=wide["y"])), *COMPARE, "--json")
    assert found["significant"] is False and found["forecasts"][1]["r2"] is None
    assert "equals the outcome" in " ".join(found["notes"])


@pytest.mark.parametrize("dated", [True, False])
def test_classic_cross_validation_uses_the_panel_bootstrap(run, save, rng, dated):
    table = long_table(rng, dated=dated)
    found = run(
        "compare", save(table.sample(frac=1, random_state=0), index=False), *CLASSIC, "--json"
    )
    losses = table[["base", "good"]].sub(table["y"], axis=0) ** 2
    expected = oos.spa(losses.set_index([table["unique_id"], table["ds"]]), "base", block_size=6)
    assert (found["series"], found["nobs"], found["options"]["horizon"]) == (6, 360, 3)
    assert found["forecasts"][1]["statistic"] == pytest.approx(expected.statistic)


def test_overlapping_windows_and_one_step_of_them(run, save, rng):
    table = long_table(rng, series=1, cutoffs=range(10, 110))
    path = save(table, index=False)
    assert run("compare", path, *COMPARE, "--json")["options"]["horizon"] == 7
    found = run("compare", path, *CLASSIC, "--json", "--horizon", 2)
    second = table[1::3]
    expected = oos.diebold_mariano(second["y"], second["base"], second["good"], horizon=2)
    assert found["forecasts"][1]["statistic"] == pytest.approx(expected.statistic)
    assert "horizon is 4" in run("compare", path, *COMPARE, "--horizon", 4, status=2)
    again = save(pd.concat([table, table[:1]]), index=False)
    assert "rows 2 and 302" in run("compare", again, *COMPARE, status=2)


def test_many_series_with_one_window_each_and_no_cutoff(run, save, rng):
    table = long_table(rng, series=50, cutoffs=[10], steps=2)
    table.loc[:1, "good"] = np.nan
    found = run("compare", save(table.drop(columns="cutoff"), index=False), *COMPARE, "--json")
    assert (found["series"], found["nobs"]) == (49, 98) and "'000'" in " ".join(found["notes"])


def test_predictability_reports_the_library_tests(run, save, wide):
    frame = wide.assign(good=wide["good"].shift(-1), flat=1.0, short=wide["junk"][:30])
    frame.loc[:"2004-12", "junk"] = np.nan
    found = run("predictability", save(frame), "--target", "y", "--json", "--reps", 999)
    base, _, junk = found["predictors"]
    expected = screen_predictors(frame["y"], frame[["junk"]], reps=9).table.loc["junk"]
    assert (base["nobs"], junk["nobs"], junk["start"]) == (239, 179, "2005-02")
    assert junk["regression"]["slope"] == pytest.approx(expected["slope"])
    assert junk["max"]["statistic"] == pytest.approx(expected["max"])
    assert found["survivors"][0] == "good" and found["significant"] is True
    assert "'flat'" in found["notes"][0] and "'short'" in found["notes"][1]

    command = ("predictability", save(frame), "--target", "y", "--predictors")
    assert "'flat' is constant" in run(*command, "good", "flat", status=2)
    assert run(*command, "y", "--json")["predictors"][0]["name"] == "last y"
    frame.loc["2010-01":"2011-06", "junk"] = np.nan
    save(frame)
    assert "row 122 (2010-01), column 'junk'" in run(*command, "junk", status=2)


def test_goyal_and_welch_workbook(run, shared_data):
    path = shared_data / "goyal_welch" / "PredictorData2023.xlsx"
    found = run("predictability", path, "--target", "CRSP_SPvw", "--json", "--reps", 199)
    sizes = {row["name"]: row["nobs"] for row in found["predictors"]}
    assert len(sizes) == 16 and (sizes["b/m"], sizes["csp"]) == (1176, 788)
    found = run("compare", path, "--actual", "CRSP_SPvw", "--benchmark", "Rfree", "--json")
    assert "common sample, 788 of 1,836" in " ".join(found["notes"])


def test_the_report_never_destroys_a_file(run, save, wide, tmp_path):
    path, other = save(wide), tmp_path / "other.csv"
    before = path.read_bytes()
    other.write_text("keep")
    (tmp_path / "link.html").hardlink_to(path)
    for page in (path, tmp_path / "link.html", other, tmp_path, other / "page.html"):
        assert "--report" in run("compare", path, *COMPARE, "--report", page, status=2)
    assert path.read_bytes() == before and other.read_text() == "keep"


@pytest.mark.slow
@pytest.mark.parametrize("command", ["compare", "predictability"])
def test_the_report_stands_alone_and_keeps_names_as_text(run, save, wide, tmp_path, command):
    names = ["<img src=x>, it's", r"$\frac{$ *a* \n", '_b" + str(1 / 0) + "']
    frame = wide.set_axis(["{y} é", *names], axis=1)
    page = tmp_path / "new folder" / "page.html"
    if command == "compare":
        words = ["--actual", "{y} é", "--benchmark", names[0], "--models", *names[1:]]
    else:
        words = ["--target", "{y} é", "--predictors", *names]
    found = run(command, save(frame), *words, "--json", "--reps", 300, "--report", page)
    soup = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser")
    assert found["verdict"] in soup.blockquote.get_text()
    assert set(names) <= {cell.get_text() for cell in soup.find_all("th")}
    assert len(soup.find_all("img")) >= 2 and not soup.find_all(["script", "a", "pre"])
    assert all(tag["src"].startswith("data:") and tag["alt"] for tag in soup.find_all(src=True))
    text = soup.body.get_text().replace(names[1], "")
    assert not re.search(r"\$|\{glue|\{cite|:::|Exercise|Solution", text)


@pytest.mark.slow
def test_no_slow_library_is_imported_without_a_report():
    script = f"""
import sys
from outofsample.cli import main
main(["compare", {example_file("forecasts")!r}, "--actual", "actual", "--benchmark", "past year"])
main(["predictability", {example_file("predictors")!r}, "--target", "excess return"])
assert not {{"scipy.stats", "statsmodels", "matplotlib", "IPython"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_the_guide_s_commands_run_and_it_lists_every_json_key(run, root, monkeypatch):
    def keys(value):
        if isinstance(value, dict):
            inner = [item for key, item in value.items() if key != "options"]
            return set(value) | keys(inner)
        return set().union(*map(keys, value)) if isinstance(value, list) else set()

    pages = {"your-data": root, "losses": root / "data/examples"}
    texts = {page: (root / f"book/guide/{page}.md").read_text(encoding="utf-8") for page in pages}
    guide = "".join(texts.values())
    for page, folder in pages.items():
        monkeypatch.chdir(folder)
        commands = re.findall(r"^outofsample (compare .*)$", texts[page], re.MULTILINE)
        assert len(commands) >= 3
        for command in commands:
            assert run(*shlex.split(command)).startswith(("Yes.", "No.", "Not established."))
            found = keys(run(*shlex.split(command), "--json"))
            assert not {key for key in found if f"`{key}`" not in guide}


def test_the_terminal_shows_one_table_unless_asked(run):
    command = ("compare", example_file("production"), "--actual", "y", "--benchmark", "Naive")
    assert "Mincer" not in run(*command) and "Mincer" in run(*command, "--details")


def test_compare_compiles_nothing():
    script = f"""
import sys
from outofsample.cli import main
main(["compare", {example_file("production")!r}, "--actual", "y", "--benchmark", "Naive", "--json"])
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_the_examples_are_what_their_script_writes(root, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["make_examples.py", str(tmp_path)])
    runpy.run_path(str(root / "data/examples/make_examples.py"), run_name="__main__")
    kept = sorted((root / "data/examples").glob("*.csv"))
    assert len(kept) == 9
    for path in kept:
        made = pd.read_csv(tmp_path / path.name)
        pd.testing.assert_frame_equal(made, pd.read_csv(path), atol=2e-4)
