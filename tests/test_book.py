"""The whole book, built once with the quick profile, as files and in a real browser."""

import csv
import functools
import http.server
import re
import subprocess
import sys
import threading
from collections import Counter
from urllib.parse import unquote, urldefrag

import nbformat
import pytest
from bs4 import BeautifulSoup

from outofsample.publish.sources import find_sources
from outofsample.report.scorecard import _read_printed, _slug

pytestmark = pytest.mark.slow


def build(folder, out, *options):
    command = [sys.executable, "-m", "outofsample", "build", "--profile", "quick", "--out", out]
    done = subprocess.run([*command, *options], cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return out


def scorecard(out):
    with (out / "scorecard.csv").open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def check_outputs(out, root):
    """Each published number has one verdict, and no chapter printed a warning."""
    printed = [
        (file.parent.name, file.stem, *key)
        for file in (root / "data" / "published").glob("*/*.csv")
        for key in _read_printed(file)
    ]
    recorded = [(r["paper"], _slug(r["table"]), r["row"], r["column"]) for r in scorecard(out)]
    assert Counter(recorded) == Counter(printed)
    for file in (out / "notebooks").glob("*/*.ipynb"):
        outputs = [o for cell in nbformat.read(file, 4).cells for o in cell.get("outputs", ())]
        assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"], (
            file
        )


@pytest.fixture(scope="module")
def built(root, tmp_path_factory):
    return build(root, tmp_path_factory.mktemp("the book"))


def test_every_published_number_is_scored_on_the_embedded_data(built, root):
    check_outputs(built, root)


def test_the_book_builds_on_the_publishers_files(built, root, built_on_real_data):
    out = built_on_real_data
    check_outputs(out, root)
    judged = [sum(row["verdict"] != "other data" for row in scorecard(o)) for o in (built, out)]
    assert judged[1] > judged[0]


def test_every_chapter_has_the_same_shape(root):
    for source in find_sources(root):
        cells = source.notebook().cells
        solved = "".join("s" if "solution" in c.metadata.get("tags", ()) else "-" for c in cells)
        assert len(re.findall("s+", solved)) in (2, 3), source.name
        assert any("{glue:text}`data`" in cell.source for cell in cells), source.name
        assert {"profile", "scheduler", "seed"} <= set(source.defaults()), source.name
        headings = re.findall(r"(?m)^## (.+)", "\n".join(c.source for c in cells))
        assert headings[-2:] == ["Takeaways", "Exercises"], source.name
        assert ... not in source.defaults().values(), source.name


def test_links_anchors_and_alt_text(built, root):
    pages = {
        file.resolve(): BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
        for file in (built / "html").rglob("*.html")
        if "_static" not in file.parts
    }
    anchors = {file: {tag["id"] for tag in page.select("[id]")} for file, page in pages.items()}
    for file, page in pages.items():
        for link in page.select("a[href]"):
            path, anchor = urldefrag(unquote(link["href"]))
            if re.match("[a-z]+:", path):
                continue
            target = (file.parent / path).resolve() if path else file
            assert target.is_file(), (file.name, link["href"])
            assert not anchor or anchor in anchors[target], (file.name, link["href"])
        for image in page.select("article img"):
            assert len(image.get("alt", "").split()) > 3, file.name
        assert str(root) not in str(page) and str(built) not in str(page), file.name


def test_the_written_pages_get_every_figure_that_they_borrow(built, root):
    for source in (root / "book").glob("*.md"):
        page = (built / "html" / f"{source.stem}.html").read_text(encoding="utf-8")
        wanted = source.read_text(encoding="utf-8").count("<!-- figure:")
        assert page.count('class="oos-figure"') == wanted, source.name


def test_a_downloaded_notebook_runs_by_itself(built, tmp_path):
    download = built / "html/_sources/notebooks/clark_west/s7_applications.ipynb"
    command = [sys.executable, "-m", "papermill", download, "out.ipynb", "-p", "profile", "quick"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "Table 4" in str(nbformat.read(tmp_path / "out.ipynb", 4).cells)
    for file in (built / "html/_sources/notebooks").glob("*/*.ipynb"):
        prose = "\n".join(c.source for c in nbformat.read(file, 4).cells if c.cell_type != "code")
        assert not re.search(
            r"\{(glue|cite|doc|ref|eq|term)[:\w]*\}`|^:::|^```\{|#\)?\]\(", prose, re.M
        ), file.name


class Quiet(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def tab(chromium, built):
    """A dark-mode phone looking at the book on loopback, which records all that goes wrong."""
    handler = functools.partial(Quiet, directory=built / "html")
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    home, problems = f"http://127.0.0.1:{server.server_port}/", []
    view = {"width": 390, "height": 800}
    page = chromium.new_page(base_url=home, viewport=view, color_scheme="dark")

    def complain(text):
        problems.append(f"{page.url}: {text}")

    page.route(lambda url: not url.startswith(home), lambda route: route.abort())
    page.on("console", lambda message: message.type == "error" and complain(message.text))
    page.on("pageerror", complain)
    page.on("requestfailed", lambda request: complain(f"{request.failure}: {request.url}"))
    page.on("response", lambda response: response.status >= 400 and complain(response.url))
    yield page, complain
    found = list(problems)
    page.close()
    server.shutdown()
    server.server_close()
    assert not found, "\n".join(found)


def settle(page):
    """Wait for the mathematics and its fonts. Leaving sooner cancels requests, which then fail."""
    page.evaluate("""async () => {
      await window.MathJax?.startup?.promise;
      document.body.getBoundingClientRect();  // fonts are asked for only when text is laid out
      await document.fonts.ready;
    }""")


def open_unfolded(page, name):
    page.goto(name)
    page.evaluate("document.querySelectorAll('details').forEach(fold => { fold.open = true; })")
    settle(page)


def test_every_page_in_a_browser(tab, built, root):
    inspection = (root / "tests" / "inspect_page.js").read_text()
    page, complain = tab
    names = [file.relative_to(built / "html").as_posix() for file in built.glob("html/**/*.html")]
    names = sorted(name for name in names if not name.startswith("_"))
    assert len(names) > 40
    for name in names:
        open_unfolded(page, name)
        assert page.evaluate("document.documentElement.dataset.theme") == "dark"
        for problem in page.evaluate(inspection):
            complain(problem)


def test_no_table_is_clipped_on_a_laptop(tab, built):
    page, complain = tab
    page.set_viewport_size({"width": 1366, "height": 768})
    clipped = """() => {
      return [...document.querySelectorAll(".oos-scroll")]
        .filter(box => box.scrollWidth > box.clientWidth + 1)
        .map(box => `${box.scrollWidth}px wide: ${box.parentElement.textContent.slice(0, 60)}`);
    }"""
    for file in sorted(built.glob("html/notebooks/*/*.html")):
        open_unfolded(page, file.relative_to(built / "html").as_posix())
        for problem in page.evaluate(clipped):
            complain(problem)


def test_solutions_the_menu_and_search_work(tab):
    page, _ = tab
    page.goto("notebooks/clark_west/s2_mspe_adjusted.html")
    solution = page.locator("details.oos-solution").first
    assert not solution.locator("table").is_visible()
    solution.locator("summary").first.click()
    assert solution.locator("table").is_visible()

    link = page.locator(".bd-sidebar-primary a[href$='s3_environment.html']")
    page.locator(".primary-toggle").click()
    settle(page)
    link.click()
    page.wait_for_url("**/s3_environment.html")
    settle(page)

    page.goto("search.html?q=encompasses", wait_until="networkidle")
    page.locator("#search-results a[href*='s3_environment']").first.wait_for()
