"""The exception for mistakes that the user can put right."""

__all__ = ["InputError"]


class InputError(ValueError):
    """An argument, option or file cannot be used. The message names the cause.

    The command line prints the message without a traceback and exits with status 2.
    """
