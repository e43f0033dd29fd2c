"""The sources that the book knows, and the vintages of each in the data folder."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from outofsample.datasets import _publishers, _spf
from outofsample.datasets._stock_watson import stock_watson
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.folder import Dataset
from outofsample.errors import InputError
from outofsample.tables._columns import about

_DATA_FILE = re.compile(
    r"[^.~].*\.(csv|tsv|txt|dat|xlsx|xlsm|xlsb|xls|ods|dta|parquet|zip|gz|bz2|xz)", re.IGNORECASE
)
_NOT_DATA = re.compile(r"readme|licen[cs]e|notes?\b", re.IGNORECASE)
_OPTION_HINT = re.compile(r" (If|Choose) [^.]*--[a-z].*")
_FRENCH = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french"
_PHILADELPHIA = "https://www.philadelphiafed.org"
_ASSETS = f"{_PHILADELPHIA}/-/media/FRBP/Assets/Surveys-And-Data"
_RESEARCH = f"{_PHILADELPHIA}/surveys-and-data/real-time-data-research"


@dataclass(frozen=True)
class Item:
    """One file that a publisher offers."""

    source: str
    # Which of the source's files, if it has several.
    name: str
    title: str
    read: Callable[[Path, str, str], pd.DataFrame]
    # Part of the publisher's name for the file, and so of ours.
    stem: str
    suffix: str = ""
    address: str = ""
    # Where to get the file by hand.
    page: str = ""
    # A download whose data end more months ago than this is stale. None for a closed series.
    stale_after: int | None = 9

    @property
    def key(self) -> str:
        """What the command line calls it."""
        return f"{self.source}/{self.name}" if self.name else self.source


ITEMS = (
    Item(
        "goyal_welch",
        "",
        "Goyal-Welch predictor workbook",
        _publishers.goyal_welch,
        "PredictorData",
        ".xlsx",
        "https://docs.google.com/spreadsheets/d/1qwpl2R_DNujpU5YUkk8lacP1tTeMb9iJ/export?format=xlsx",
        "https://sites.google.com/view/agoyal145",
        stale_after=30,
    ),
    Item(
        "baker_wurgler",
        "",
        "Baker-Wurgler sentiment workbook",
        _publishers.baker_wurgler,
        "SENTIMENT",
        ".xlsx",
        "https://pages.stern.nyu.edu/~jwurgler/data/SENTIMENT.xlsx",
        "https://pages.stern.nyu.edu/~jwurgler/",
        stale_after=30,
    ),
    *(
        Item(
            "french",
            name,
            f"Kenneth French's {title}",
            _publishers.french,
            stem,
            ".zip",
            f"{_FRENCH}/ftp/{stem}_CSV.zip",
            f"{_FRENCH}/data_library.html",
        )
        for name, title, stem in (
            ("factors", "three factors", "F-F_Research_Data_Factors"),
            ("industries", "ten industry portfolios", "10_Industry_Portfolios"),
            ("size", "size portfolios", "Portfolios_Formed_on_ME"),
        )
    ),
    Item(
        "crsp_indices",
        "",
        "CRSP index returns",
        _publishers.crsp_indices,
        "crsp",
        ".txt",
        "https://faculty.chicagobooth.edu/-/media/faculty/ruey-s-tsay/teaching/fts3/m-ibm3dx2608.txt",
        "https://faculty.chicagobooth.edu/ruey-s-tsay",
        stale_after=None,
    ),
    Item("stock_watson", "", "Stock and Watson's macroeconomic panel", stock_watson, "hof"),
    Item(
        "fred_md",
        "",
        "FRED-MD",
        _publishers.fred_md,
        "fred-md",
        ".csv",
        "https://www.stlouisfed.org/-/media/project/frbstl/stlouisfed/research/fred-md/monthly/current.csv",
        "https://www.stlouisfed.org/research/economists/mccracken/fred-databases",
        stale_after=4,
    ),
    *(
        Item(
            "fred",
            name,
            f"{title} from FRED",
            _publishers.fred,
            name,
            ".csv",
            f"https://fred.stlouisfed.org/graph/fredgraph.csv?id={name}",
            f"https://fred.stlouisfed.org/series/{name}",
        )
        for name, title in (
            ("CFNAI", "Chicago Fed National Activity Index"),
            ("GDPC1", "US real GDP"),
            ("VIXCLS", "Cboe Volatility Index"),
        )
    ),
    *(
        Item(
            source,
            name,
            f"Philadelphia Fed real-time data on {title}",
            _publishers.philadelphia_fed,
            stem,
            ".xlsx",
            f"{_ASSETS}/real-time-data/data-files/xlsx/{stem}.xlsx",
            f"{_RESEARCH}/{name.lower()}",
        )
        for source, name, title, stem in (
            ("philadelphia_fed", "ROUTPUT", "real GDP", "ROUTPUTQvQd"),
            ("philadelphia_fed", "IPT", "industrial production", "iptMvMd"),
            ("spf", "NCPROFAT", "profits after tax", "NCPROFATQvQd"),
            ("spf", "NCPROFATW", "adjusted profits after tax", "NCPROFATWQvQd"),
        )
    ),
    *(
        Item(
            "spf",
            name,
            f"Survey of Professional Forecasters' {name}",
            read,
            stem,
            suffix,
            f"{_ASSETS}/survey-of-professional-forecasters/{folder}{stem}{suffix}",
            f"{_RESEARCH}/survey-of-professional-forecasters",
        )
        for name, read, folder, stem, suffix in (
            ("medians", _spf.medians, "historical-data/", "medianLevel", ".xlsx"),
            ("deadlines", _spf.deadlines, "", "spf-release-dates", ".txt"),
        )
    ),
)


@dataclass(frozen=True)
class Vintage:
    """A file that has been read."""

    path: Path
    dataset: Dataset
    # The first and last dates that have any data.
    first: pd.Period
    last: pd.Period

    @property
    def fetched(self) -> str:
        """When `data fetch` saved the file, or "" if the user put it there."""
        stamp = re.search(r"-fetched-(\d{8}T\d+)\.", self.path.name)
        return stamp[1] if stamp else ""

    @property
    def age(self) -> tuple[pd.Timestamp, str, str]:
        """What vintages are sorted by: the end of the data, then the time of download."""
        return self.last.end_time, self.fetched, self.path.name

    def reaches(self, period: pd.Period) -> bool:
        """Whether the data run to the end of a period. Daily data need only its last weekday."""
        end = self.last.end_time
        if self.last.freqstr == "D":
            end = end + pd.offsets.BDay() - pd.Timedelta(days=1)
        return bool(end >= period.end_time)


def behind_embedded(item: Item, vintage: Vintage) -> str:
    """A phrase if the book's own copy of an item runs later than a vintage, and otherwise ""."""
    if item.source == "fred_md" and vintage.last < (
        end := load_embedded("fred_md").frame.index[-1]
    ):
        return f"before the embedded copy ({end}), which an update will use instead"
    return ""


def to_period(covering: object) -> pd.Period:
    """The date that a vintage must reach."""
    try:
        period = pd.Period(str(covering))
    except ValueError:
        period = None
    if not isinstance(period, pd.Period):
        raise InputError(f"covering must be a date like '2010-12' or '2004Q4', not {covering!r}")
    return period


def data_files(folder: Path) -> list[Path]:
    """The files of a folder that may be data: not read-me files, hidden files or lock files."""
    try:
        paths = sorted(folder.iterdir()) if folder.exists() else []
    except OSError as error:
        raise InputError(f"cannot open the folder {folder.name}: {error.strerror}") from None
    return [
        path
        for path in paths
        if _DATA_FILE.fullmatch(path.name) and not _NOT_DATA.match(path.name) and not path.is_dir()
    ]


def candidates(item: Item, folder: Path) -> Iterator[Path]:
    """The files that may hold an item: all but those named after another of the source's."""
    others = [other for other in ITEMS if other.source == item.source and other != item]
    for path in data_files(folder):
        name = path.name.lower()
        if item.stem.lower() in name or not any(other.stem.lower() in name for other in others):
            yield path


def read_vintage(item: Item, path: Path, table: str = "value_weighted") -> Vintage | None:
    """A file as a vintage of the item, or None if it holds another of the publisher's series."""
    with about(f"{item.source}/{path.name}"):
        try:
            frame = item.read(path, item.name, table)
        except _publishers.OtherSeries:
            # A file under the publisher's own name must be what it says.
            if re.fullmatch(rf"{re.escape(item.stem)}(_csv)?[-\d_]*\..*", path.name, re.IGNORECASE):
                raise
            return None
        except InputError as error:
            problem, hinted = re.subn(r"; [^;]*--(dayfirst|decimal|encoding).*", "", str(error))
            remedy = "; correct it, or use the file as the publisher saved it"
            raise InputError(problem + remedy * hinted) from None
        filled = frame.index[frame.notna().any(axis=1)]
        if not len(filled):
            raise InputError("every value is missing")
    daily = isinstance(filled, pd.DatetimeIndex)
    first, last = filled[[0, -1]].to_period("D") if daily else filled[[0, -1]]
    if item.source == "goyal_welch":
        vintage = str(last.year if last.month == 12 else last)
    elif item.read is _publishers.philadelphia_fed:
        vintage = str(frame.columns[-1])
    else:
        # FRED-MD names a vintage after the month that follows its data.
        vintage = str(last + 1 if item.source == "fred_md" else last)
    named = item.source in ("goyal_welch", "fred_md")
    release = f", {vintage} vintage" if named else f" to {vintage}"
    # The reader's options are not on offer here, so notes do not point to them.
    notes = tuple(_OPTION_HINT.sub("", note) for note in frame.attrs.pop("notes"))
    dataset = Dataset(frame, f"{item.title}{release} ({path.name})", "publisher", vintage, notes)
    return Vintage(path, dataset, first, last)


def survey(item: Item, folder: Path) -> tuple[list[Vintage], list[str]]:
    """An item's readable vintages from the oldest, and what is wrong with its other files."""
    vintages, problems = [], []
    for path in candidates(item, folder):
        try:
            vintages.append(read_vintage(item, path))
        except InputError as error:
            problems.append(str(error))
    return sorted(filter(None, vintages), key=lambda vintage: vintage.age), problems
