"""Executing the notebooks and rendering the book. Private; use the `outofsample` command."""
