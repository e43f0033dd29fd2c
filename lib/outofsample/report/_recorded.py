"""Reading `data/recorded/<part>/`: what a build on real data found, for builds that lack them."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from outofsample._paths import book_data
from outofsample.errors import InputError

# The keys of an output's metadata under which a chapter leaves things for the build.
CLAIM, HEADLINE, MORE = "outofsample_claim", "outofsample_headline", "outofsample_more"
VERDICTS = {True: "confirmed", False: "not confirmed"}
UNTESTABLE = "untestable on these data"
# The files that describe a part's record, and their columns. Every other file is a headline.
LISTS = {
    "headlines": ("name", "chapter", "levels", "data", "profile"),
    "claims": ("claim", "verdict", "evidence"),
    "counts": ("table", "cells", "judged", "reproduced", "stated", "trivial", "with_trivial"),
    "sources": ("profile", "path", "files", "sha256"),
}
_MOST_NUMBERS = 20_000


@dataclass(frozen=True, eq=False)
class Headline:
    """A result on real data, computed in this run or recorded from an earlier one.

    Attributes
    ----------
    frame : DataFrame
        The result as its CSV file holds it: six significant digits, and columns named by text.
    recorded : bool
        True if it was read from ``data/recorded`` and not computed.
    data : str
        What it was computed from.
    profile : str
        The profile that computed it.
    """

    frame: pd.DataFrame
    recorded: bool
    data: str
    profile: str

    @property
    def label(self) -> str:
        """A sentence that says where the result comes from."""
        if not self.recorded:
            return f"Computed in this build from {self.data}."
        return recorded_note([self])


def recorded_note(results: Iterable[Headline]) -> str:
    """One sentence that names those of several results that are recorded, or "" if none is."""
    old = [result for result in results if result.recorded]
    data = ", and ".join(result.data for result in old)
    profiles = " and ".join(dict.fromkeys(result.profile for result in old))
    return f"Recorded, not computed in this build: {data}; {profiles} profile." if old else ""


def check_name(name: str) -> None:
    if name in LISTS or not re.fullmatch(r"[a-z0-9_]+", name):
        raise InputError(
            f"{name!r} cannot name a headline: use small letters, digits and underscores, "
            f"and none of {', '.join(LISTS)}"
        )


def as_text(name: str, frame: pd.DataFrame) -> str:
    if frame.columns.nlevels > 1:
        raise InputError(f"headline {name} has nested columns; stack them into its index")
    if frame.size > _MOST_NUMBERS:
        raise InputError(f"headline {name} has over {_MOST_NUMBERS:,} values; record a summary")
    return frame.infer_objects().to_csv(float_format=_six_digits, lineterminator="\n")


def _six_digits(value: float) -> str:
    return repr(float(f"{value:z.6g}"))  # 2.0 keeps its point, and so reads back as a float


def from_text(text: str, levels: int) -> pd.DataFrame:
    # Only an empty field is missing, since "None" and "NA" can be labels.
    index = list(range(levels))
    return pd.read_csv(io.StringIO(text), index_col=index, keep_default_na=False, na_values=[""])


def rows(part: str, name: str) -> list[dict[str, str]]:
    """The lines of one of `LISTS`, or none if the part has no record."""
    path = book_data("recorded", part, f"{name}.csv")
    if not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as stream:
        found = list(csv.DictReader(stream))
    if any(row.get(column) is None for row in found for column in LISTS[name]):
        raise InputError(f"{path} is damaged: each line needs {', '.join(LISTS[name])}")
    return found


def claims(part: str) -> dict[str, dict[str, str]]:
    return {row["claim"]: row for row in rows(part, "claims")}


def headline(part: str, name: str) -> Headline | None:
    entry = next((row for row in rows(part, "headlines") if row["name"] == name), None)
    if entry is None:
        return None
    path = book_data("recorded", part, f"{name}.csv")
    try:
        frame = from_text(path.read_text(encoding="utf-8-sig"), int(entry["levels"]))
    except (OSError, ValueError, IndexError) as error:
        raise InputError(f"cannot read the recorded result {path}: {error}") from None
    return Headline(frame, True, entry["data"], entry["profile"])
