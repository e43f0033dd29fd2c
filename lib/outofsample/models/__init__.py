"""Things that forecast."""
