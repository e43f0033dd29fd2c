"""The SEC's company facts: `fetch` gets them, `filings` parses them, `panels` makes tables."""
