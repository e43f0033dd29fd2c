import base64
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from outofsample.report import chapter as module
from outofsample.report.chapter import Chapter, Headline, as_list, recorded_note
from outofsample.report.scorecard import Fitted, Trivial, _read_printed, published
from outofsample.report.tolerances import for_proportion, for_simulation, within


@pytest.fixture
def shown(tmp_path, monkeypatch):
    """The HTML that a chapter of a one-table book displays."""
    folder = tmp_path / "data" / "published" / "demo"
    folder.mkdir(parents=True)
    (folder / "table_1.csv").write_text("row,a / x,a / y\nmean,1.0,2.00\nt,3,\n")
    monkeypatch.setenv("OUTOFSAMPLE_BOOK", str(tmp_path))
    pages = []
    monkeypatch.setattr(module, "display", lambda data, **_: pages.append(data.get("text/html")))
    return pages


def compare(values, **options):
    columns = pd.MultiIndex.from_product([["a"], ["x", "y"]])
    frame, chapter = pd.DataFrame(values, ["mean", "t"], columns), Chapter("demo")
    chapter.compare("Table 1", frame, caption="c", **{"data": "d", "judged": True, **options})
    return chapter


def test_tolerance_includes_the_papers_rounding(shown):
    chapter = compare([[1.14, 2.14], [3.59, 9.0]], tolerance=within(0.1))
    cells = chapter.cells()
    assert cells["verdict"].tolist() == ["reproduced", "differs", "reproduced"]
    assert cells["tolerance"].tolist() == pytest.approx([0.15, 0.105, 0.6])
    assert chapter.tally() == "2 of 3 judged cells are reproduced"
    assert "≠ 2.14<br><small>2.00</small>" in shown[0]


def test_options_by_label_and_missing_values(shown):
    rules = {"y": within(relative=0.5), ...: within(0)}
    chapter = compare([[np.nan, 2.9], [3, 0]], tolerance=rules, judged={"t": False, ...: True})
    assert chapter.cells()["verdict"].tolist() == ["differs", "reproduced", "other data"]


def test_the_trivial_answer_and_the_stated_reading_get_verdicts_of_their_own(shown):
    stated = pd.DataFrame([[1.0, 9], [np.nan, 0]], ["mean", "t"], [["a", "a"], ["x", "y"]])
    chapter = compare(
        [[1, 2.0], [3, 0]],
        tolerance=within(0.1),
        trivial=Trivial("two", {"t": np.nan, ...: 2}),
        fitted=Fitted("a guess", tried=3, checked="nothing", stated=stated),
        marks={"a short cut": {"y": True}},
    )
    cells = chapter.cells()
    assert cells["trivial"].tolist() == ["differs", "reproduced", ""]
    assert cells["stated"].tolist() == ["reproduced", "differs", "differs"]
    assert cells["marks"].tolist() == [(), ("a short cut",), ()]
    tallies = [chapter.tally(of=of)[:6] for of in ("ours", "stated", "trivial")]
    assert tallies == ["3 of 3", "1 of 3", "1 of 2"]
    assert "A trivial answer, two, passes 1 of 2" in shown[0] and "2.00†" in shown[0]


def test_a_frame_of_trivial_answers_must_cover_the_table(shown):
    with pytest.raises(ValueError, match="trivial has no entry for row 'mean'"):
        compare(np.ones((2, 2)), tolerance=within(1), trivial=Trivial("", pd.DataFrame()))


def test_a_gain_can_fail_where_its_table_passes(shown):
    chapter = compare([[1.5, 1.5], [3, 0]], tolerance=within(0.5))
    theirs = published("demo", "Table 1").diff(axis=1).dropna(how="all", axis=1)
    ours = pd.DataFrame({"a / y": {"mean": 0.0}})
    rule = within(relative=0.5)
    chapter.compare_derived("Table 1", ours, theirs, caption="g", tolerance=rule, rounding=0.055)
    assert chapter.tally() == "3 of 3 judged cells are reproduced"
    assert "≠ 0.000<br><small>1.000</small>" in shown[1]


def test_what_is_not_judged_is_folded_and_dashes_are_dropped_but_recorded(shown):
    assert len(compare([[1, np.nan], [np.nan, np.nan]], judged=False).cells()) == 3
    assert shown[0].startswith("<details") and "–" not in shown[0] and "Left out: 2" in shown[0]
    assert len(compare(np.full((2, 2), np.nan), judged=False).cells()) == 3
    assert "<table" not in shown[1] and 'id="table-1"' in shown[1]
    compare([[1, 2], [np.nan, np.nan]], tolerance=within(0))
    assert "<details" not in shown[2] and "≠ –" in shown[2]


def test_a_recorded_figure_is_stamped_above_an_unchanged_picture(monkeypatch):
    images = []

    def keep(data, **_):
        if "image/png" in data:
            images.append(pyplot.imread(io.BytesIO(base64.b64decode(data["image/png"]))))

    monkeypatch.setattr(module, "display", keep)
    chapter = Chapter("demo")
    for recorded in (False, True):
        figure, axis = pyplot.subplots()
        axis.plot([1, 2], label="A line")
        figure.legend(loc="outside upper left")
        chapter.figure(figure, caption="", alt="", source=Headline(None, recorded, "d", "book"))
    plain, stamped = images
    np.testing.assert_allclose(stamped[-len(plain) :], plain, atol=0.005)
    assert stamped[: -len(plain)].min() < 0.5


def test_a_judged_table_needs_a_rule_and_a_published_file(shown):
    with pytest.raises(ValueError, match="needs a tolerance"):
        compare(np.ones((2, 2)))
    with pytest.raises(ValueError, match="table_9.csv"):
        Chapter("demo").compare("Table 9", pd.DataFrame(), caption="", data="", judged=False)


def test_simulation_rules_are_three_standard_errors_of_the_difference():
    binomial = for_proportion(reps=5000, paper_reps=5000).width(0.1, 0.1, "", "")
    assert binomial == pytest.approx(3 * np.sqrt(2 * 0.09 / 5000))
    general = for_simulation(0.4, reps=900, paper_reps=1600).width(0, 0, "", "")
    assert general == pytest.approx(3 * np.hypot(0.4, 0.3))


def test_labels_stay_text(shown):
    frame = pd.DataFrame({"<b>$x$</b>": ["<i>"]}, index=["<script>"])
    Chapter("demo").table(frame, caption="<u>")
    assert not any(tag in shown[0] for tag in ("<b>", "<i>", "<u>", "<script>"))


@pytest.mark.parametrize("value", [["a", "b"], "a,b", "['a', 'b']", '["a", "b"]'])
def test_lists_survive_papermill(value):
    assert as_list(value, str) == ["a", "b"]


def test_every_published_number_is_in_its_paper(root):
    """A second route to the transcription: each number must be printed somewhere in the text."""
    papers = root.parent / "shared" / "papers"
    if not papers.is_dir():
        pytest.skip("the papers' texts are not in ../shared/papers")
    for folder in (path for path in (root / "data" / "published").iterdir() if path.is_dir()):
        text = next(papers.glob(f"{folder.name.split('_')[0]}-*.txt")).read_text(encoding="utf-8")
        text = text.replace(",", "").replace(" ", "")
        for file in folder.glob("*.csv"):
            numbers = [Decimal(number).copy_abs() for number in _read_printed(file).values()]
            forms = [(f"{n:f}".lstrip("0"), f"{n.scaleb(2):f}%".lstrip("0")) for n in numbers]
            absent = [
                plain for plain, percent in forms if plain not in text and percent not in text
            ]
            assert not absent, file


def test_a_pvalue_too_small_to_print_is_not_shown_as_zero(shown):
    frame = pd.DataFrame({"gain": [0.0002, 0.5, 0.5], "p": [0.0007, 0.001, np.nan]})
    Chapter("demo").table(frame, caption="c", pvalues=["p"])
    assert "<td>0.000</td><td>&lt;0.001</td>" in shown[-1]
    assert "<td>0.500</td><td>0.001</td>" in shown[-1] and "<td>–</td>" in shown[-1]
    chapter = compare([[1.0, 1e-9], [3.0, 9.0]], tolerance=within(0.1), pvalues=["y"])
    assert "&lt;0.01<br>" in shown[-1] and chapter.cells()["computed"][1] == 1e-9


def test_a_column_has_one_alignment(shown):
    frame = pd.DataFrame({"date": ["1932-08", None], "error": ["1e+13", 0.5]})
    Chapter("demo").table(frame, caption="c")
    assert 'class="text">date</th><th scope="col" colspan="1">error' in shown[-1]
    assert '<td class="text">1932-08</td><td>1e+13</td>' in shown[-1]
    assert '<td class="text">–</td><td>0.500</td>' in shown[-1]


def test_several_recorded_results_share_one_sentence():
    a, b, fresh = (Headline(pd.DataFrame(), name != "C", name, "book") for name in "ABC")
    note = "Recorded, not computed in this build: A, and B; book profile."
    assert recorded_note([a, fresh, b]) == note
    assert recorded_note([fresh]) == ""
