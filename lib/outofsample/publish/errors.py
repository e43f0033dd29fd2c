"""The exception for a build that fails through no mistake on the command line."""


class BuildError(RuntimeError):
    """A chapter or a page is broken. The command prints the message and exits with status 1."""
