"""Another import path for `outofsample.tables.reader`."""

from outofsample.tables.reader import Column, index_by_date, read_table

__all__ = ["Column", "index_by_date", "read_table"]
