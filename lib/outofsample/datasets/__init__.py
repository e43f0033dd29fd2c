"""The table reader, the publishers' formats, the data folder and downloads."""
