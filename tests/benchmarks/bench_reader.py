"""The table reader beside pandas, which is told the file's conventions and checks nothing."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import Case, Peer, Work

from outofsample.tables.reader import read_table

FOLDER = tempfile.TemporaryDirectory()


def reading(date_format, **dialect):
    def prepare(scale):
        rows = 100_000 * scale
        values = np.random.default_rng(0).normal(size=(rows, 3)).round(4)
        frame = pd.DataFrame(values, pd.date_range("1900", periods=rows, freq="h", name="date"))
        path = Path(FOLDER.name, f"{rows}.csv")
        frame.add_prefix("x").to_csv(path, date_format=date_format, **dialect)

        def with_pandas():
            return pd.read_csv(path, parse_dates=["date"], date_format=date_format, **dialect)

        def check(ours, theirs):
            pd.testing.assert_frame_equal(ours.reset_index(drop=True), theirs)

        return Work(lambda: read_table(path), [Peer("pandas.read_csv", with_pandas, check)])

    return prepare


# Detection and checking may cost up to four times what pandas takes without them.
CASES = [
    Case("Reader, plain CSV", reading("%Y-%m-%d %H:%M:%S"), target=0.25),
    Case("Reader, European CSV", reading("%d.%m.%Y %H:%M", sep=";", decimal=","), target=0.25),
]
