"""The reference pages, as Sphinx renders them."""

import io

from sphinx.application import Sphinx


def test_signatures_leave_out_private_fields(tmp_path):
    (tmp_path / "index.rst").write_text(
        ".. autoclass:: outofsample.datasets.annual_panel.AnnualPanel\n"
    )
    settings = {"extensions": ["outofsample.publish.sphinx_extension"], "autodoc_typehints": "none"}
    out = tmp_path / "out"
    Sphinx(tmp_path, None, out, out / "trees", "text", settings, status=io.StringIO()).build()
    text = " ".join((out / "index.txt").read_text().split())
    assert "fundamentals, sectors)" in text and "_source" not in text
