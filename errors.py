"""The one exception that callers are meant to catch."""


class InputError(ValueError):
    """Unusable input. The message names the file, the row, the cause and the remedy."""
