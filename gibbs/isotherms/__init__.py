"""Pure-gas isotherms, by the name that model files use."""

from .base import Isotherm
from .langmuir import Langmuir

ISOTHERMS: dict[str, type[Isotherm]] = {form.name: form for form in (Langmuir,)}
