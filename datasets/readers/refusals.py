"""Reasons to pass a file over, as opposed to faults in it."""

from ...errors import InputError


class NotADataFile(InputError):
    """The file holds no adsorption measurements."""


class LiquidMixture(InputError):
    """The file describes adsorption from a liquid."""
