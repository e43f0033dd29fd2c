"""Splitting text into cells."""

import csv
import io
import re
from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from outofsample.errors import InputError
from outofsample.tables._cells import EMPTY, Cells, Grid, check_size
from outofsample.tables._layout import is_value, is_word

_SAMPLE_LINES = 200
_SAMPLE_BYTES = 1 << 18
_BLOCK_BYTES = 1 << 22
# ASCII and Unicode spaces, the zero-width space and a stray byte-order mark.
_PADDING = " \t\n\v\f\xa0\u2007\u2009\u200b\u202f\u3000\ufeff"


def trimmed(text: pa.Array) -> pa.Array:
    """Strings without padding, and empty where they were null."""
    return pc.utf8_trim(text.fill_null(EMPTY), _PADDING)


def _split(line: str, delimiter: str) -> list[str]:
    """The fields of one record."""
    if '"' not in line:
        return line.split() if delimiter == " " else line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def _sample(data: bytes) -> list[str]:
    """The first lines that hold anything."""
    lines = data[:_SAMPLE_BYTES].decode("utf-8", "ignore").split("\n")
    return [line for line in lines if line.strip()][:_SAMPLE_LINES]


def _delimiter(lines: list[str]) -> str:
    """The delimiter under which the lines look most like numbers and dates."""

    def score(delimiter: str) -> float:
        total = 0.0
        for line in lines:
            cells = [cell.strip() for cell in _split(line, delimiter)[:30]]
            if any(map(is_value, cells)):
                total += (len(cells) - sum(map(is_word, cells))) / max(len(cells), 2)
            total += 0.01 * (len(cells) > 1)
        return total * (0.9 if delimiter == " " else 1)

    return max(",\t;| ", key=score)


def _check_quotes(data: bytes, delimiter: str) -> None:
    """Refuse a quotation mark that is never closed, since it would swallow the rows after it."""
    row = 0
    try:
        for _ in csv.reader(io.StringIO(data.decode()), delimiter=delimiter, strict=True):
            row += 1
    except csv.Error:
        raise InputError(f"row {row + 1} opens a quotation mark and does not close it") from None


def _parse(data: bytes, delimiter: str, width: int) -> tuple[pa.Table, dict[int, list[str]]]:
    """The records that have `width` fields, and the others by their position."""
    uneven: dict[int, list[str]] = {}

    def set_aside(record: Any) -> str:
        uneven[record.number - 1] = _split(record.text, delimiter)
        return "skip"

    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        if b'"' in data:
            _check_quotes(data, delimiter)
        raise InputError(f"a row is longer than the limit of {_BLOCK_BYTES >> 20} MB") from None
    return table, uneven


def split_text(data: bytes, notes: list[str]) -> Grid:
    """The cells of UTF-8 text that is separated by commas, tabs, semicolons, bars or spaces."""
    if re.match(rb"\s*<(!doctype|html|head|body|table|\?xml|!--)", data[:1000], re.IGNORECASE):
        raise InputError("this is a web page or XML, not a table; save the data as CSV or xlsx")
    if re.match(rb'\s*(\[\s*)?\{\s*("[^"\n]*"\s*:|\})|\s*\[\s*\[', data[:1000]):
        raise InputError(
            "this is JSON, not a table; save the data as CSV or Parquet, as with "
            "pandas.read_json(...).to_csv(...)"
        )
    if not data or data.isspace():
        raise InputError("the file is empty")
    if not data.endswith(b"\n"):
        data += b"\n"
    lines = data.count(b"\n")
    check_size(lines, 1)
    if declared := re.match(rb'"?sep=([,;|\t])"?\n', data, re.IGNORECASE):
        delimiter, data = declared[1].decode(), data[declared.end() - 1 :]
    else:
        delimiter = _delimiter(_sample(data))
    if delimiter == " ":
        data = b"\n".join(line.strip() for line in data.split(b"\n"))
        data = re.sub(rb'("[^"\n]*")[ \t]*(?=[^\n])|[ \t]+', rb"\1 ", data)
    elif (padded := delimiter.encode() + b' "') in data:
        data = data.replace(padded, delimiter.encode() + b'"')

    counts = Counter(len(_split(line, delimiter)) for line in _sample(data))
    usual = max(counts, key=lambda width: width * counts[width], default=1)
    check_size(lines, usual)
    table, uneven = _parse(data, delimiter, usual)
    height = len(table) + len(uneven)
    if b'"' in data and (height != lines or data[data.rfind(b"\n", 0, -1) + 1 :].count(b'"') % 2):
        _check_quotes(data, delimiter)

    widths = np.full(height, usual, dtype=np.int32)
    widths[list(uneven)] = [len(fields) for fields in uneven.values()]
    width = max(usual, int(widths.max()))
    check_size(height, width)
    order = np.argsort(np.isin(np.arange(height), list(uneven)), kind="stable").argsort()
    columns = []
    for number in range(width):
        text = table[number].combine_chunks() if number < usual else pa.nulls(len(table), "string")
        if uneven:
            rest = [fields[number] if number < len(fields) else "" for fields in uneven.values()]
            text = pa.concat_arrays([text, pa.array(rest, pa.string())]).take(order)
        columns.append(Cells(trimmed(text)))
    return Grid(columns, delimiter=delimiter, widths=widths, notes=notes)
