import subprocess
import sys

import pytest

from outofsample.datasets.folder import data_folder, source_folder
from outofsample.errors import InputError


def test_the_argument_beats_the_variable_which_beats_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("OUTOFSAMPLE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("OUTOFSAMPLE_DATA", str(tmp_path.parent))
    assert data_folder(tmp_path) == tmp_path
    assert data_folder() == tmp_path.parent
    monkeypatch.delenv("OUTOFSAMPLE_DATA")
    assert data_folder() == tmp_path / "cache" / "data"
    assert not (tmp_path / "cache").exists()


def test_a_named_folder_must_exist(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="typo does not exist"):
        data_folder(tmp_path / "typo")
    monkeypatch.setenv("OUTOFSAMPLE_DATA", str(tmp_path / "typo"))
    with pytest.raises(InputError, match="named by OUTOFSAMPLE_DATA"):
        data_folder()
    assert data_folder(create=True).is_dir()
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a file"):
        data_folder(tmp_path / "file")


def test_a_build_is_told_of_an_absent_source(tmp_path, monkeypatch):
    monkeypatch.setenv("OUTOFSAMPLE_READS", str(tmp_path / "log"))
    source_folder("fred", tmp_path)
    assert (tmp_path / "log").read_text().strip() == str(tmp_path / "fred")


def test_importing_does_not_load_pandas():
    code = "import sys, outofsample.commands.data; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
