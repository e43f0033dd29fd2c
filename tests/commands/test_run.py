"""`outofsample run`: its list parameters, and the file that it writes."""

import errno
from pathlib import Path

import pytest

from outofsample._lists import split_list
from outofsample.commands.run import _save


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("a, b,", ["a", "b"]),
        ("(1, 2)", ["1", "2"]),
        ("[]", []),
        ("ARIMA(1,1,1)", ["ARIMA(1,1,1)"]),
        ("[ARIMA(1,1,1)(0,1,1)[12],ETS(A,N,N)]", ["ARIMA(1,1,1)(0,1,1)[12]", "ETS(A,N,N)"]),
        ("(a) low,(b) high (x)", ["(a) low", "(b) high (x)"]),
        ("['BVAR, conditional', \"a)\"]", ["BVAR, conditional", "a)"]),
        ("Ann's,Bob's", ["Ann's", "Bob's"]),
    ],
)
def test_a_list_is_split_only_between_its_items(text, items):
    assert split_list(text) == items


def test_a_full_disk_leaves_no_empty_notebook(tmp_path, monkeypatch):
    earlier, opener = _save("first", tmp_path, "chapter"), Path.open

    def write(text):
        raise OSError(errno.ENOSPC, "No space left on device")

    def open_on_a_full_disk(path, *args, **options):
        stream = opener(path, *args, **options)
        stream.write = write
        return stream

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(Path, "open", open_on_a_full_disk)
        _save("second", tmp_path, "chapter")
    assert list(tmp_path.iterdir()) == [earlier] and earlier.read_text() == "first"
