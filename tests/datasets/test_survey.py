import numpy as np
import pandas as pd
import pytest

from outofsample.datasets.sources import load_source
from outofsample.datasets.survey import load_survey
from outofsample.errors import InputError

DATES = """Invented dates

Survey    Deadline    Release
2005 Q2   8/2/05*     8/9/05*
     Q3   8/11/05     8/15/05
\tQ4\t\t11/8/05\t11/14/05

2006 Q1   3/2/06**    3/9/06**
*Taken late.
"""


@pytest.fixture
def folder(tmp_path):
    """Four surveys around the change in the definition of profits."""
    for name in ("spf", "philadelphia_fed"):
        (tmp_path / name).mkdir()
    (tmp_path / "spf/spf-release-dates.txt").write_text(DATES)
    surveys = {"YEAR": [2005, 2005, 2005, 2006], "QUARTER": [2, 3, 4, 1]}
    with pd.ExcelWriter(tmp_path / "spf/medianLevel.xlsx") as book:
        for series, level in [("NGDP", 150), ("CPROF", 110), ("RGDP", 101)]:
            table = pd.DataFrame({**surveys, f"{series}1": 100, f"{series}2": level})
            table.to_excel(book, sheet_name=series, index=False)
    quarters = pd.period_range("2004Q3", "2006Q3", freq="Q")
    for source, name, behind, growth in [
        ("spf", "NCPROFAT", 2, 1),
        ("spf", "NCPROFATW", 2, 2),
        ("philadelphia_fed", "ROUTPUT", 1, 3),
    ]:
        # Each vintage revises growth up by a tenth of a point.
        levels = np.exp(np.outer(range(9), growth + np.arange(9) / 10) / 100)
        levels[np.tril_indices(9, behind - 1)] = np.nan
        table = pd.DataFrame(levels, quarters.strftime("%Y:Q%q"), quarters.strftime(f"{name}%yQ%q"))
        table.to_csv(tmp_path / source / f"{name}QvQd.csv", index_label="DATE", na_rep="#N/A")
    return tmp_path


def test_deadlines_and_nowcasts(folder):
    survey = load_survey(data_dir=folder)
    assert survey.deadlines.astype(str).tolist() == ["2005-08-11", "2005-11-08", "2006-03-02"]
    np.testing.assert_allclose(survey.nowcasts, 3 * [100 * np.log([1.1, 1.01])])


def test_each_survey_is_scored_by_the_first_release_of_its_own_definition(folder):
    survey = load_survey(data_dir=folder)
    np.testing.assert_allclose(survey.outcomes, [[1.6, 3.5], [1.7, 3.6], [2.8, 3.7]])
    np.testing.assert_allclose(
        survey.vintages["Profits"].loc["2005Q1", "2005Q4":"2006Q1"], [1.5, 2.6]
    )


def test_any_missing_file_means_no_survey(folder):
    for path in sorted(folder.glob("*/*")):
        hidden = path.rename(folder / "hidden")
        assert load_survey(data_dir=folder) is None
        hidden.rename(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DATES.replace("11/8/05", "11/31/05"), "line 6: the deadline is not a date"),
        (DATES.replace("2006 Q1", "     Q3"), "line 8: the survey of 2005Q3 is repeated"),
        (DATES.replace("2005 Q2", "     Q2"), "line 4: the first survey has no year"),
        ("<html>Page not found</html>\n", "no line gives a survey"),
    ],
)
def test_a_damaged_list_of_dates_is_refused(folder, text, message):
    (folder / "spf/spf-release-dates.txt").write_text(text)
    with pytest.raises(InputError, match=f"spf-release-dates.txt: {message}"):
        load_survey(data_dir=folder)


def test_a_workbook_without_gdp_is_refused(folder):
    table = pd.DataFrame({"YEAR": [2005], "QUARTER": [3], "CPROF1": [1], "CPROF2": [2]})
    table.to_excel(folder / "spf/medianLevel.xlsx", index=False)
    with pytest.raises(InputError, match="no table of RGDP"):
        load_source("spf", name="medians", data_dir=folder)


def test_the_real_survey_has_the_errors_that_a_separate_calculation_found(shared_data):
    survey = load_survey(data_dir=shared_data)
    errors = (survey.outcomes - survey.nowcasts)[:"2019Q4"]
    assert errors.count().tolist() == [118, 118]
    assert np.sqrt((errors**2).mean()).round(2).tolist() == [4.68, 0.33]
