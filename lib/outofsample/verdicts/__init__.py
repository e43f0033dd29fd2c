"""A user's own table: its layout, its losses, the tests, and the answer in words and pictures."""
