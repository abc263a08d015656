"""The units in which people are shown numbers: the ones that they brought."""

from dataclasses import dataclass

from ..numeric import Array


@dataclass(frozen=True)
class Unit:
    """SI value = shown value × `factor` + `offset`."""

    label: str
    factor: float = 1.0
    offset: float = 0.0

    def from_si(self, value: Array) -> Array:
        return (value - self.offset) / self.factor

    def text(self, value: float, digits: int = 3) -> str:
        """An SI value as a person would write it, such as "900 kPa"."""
        shown = float(f"{(value - self.offset) / self.factor:.{digits}g}")
        return f"{shown:g} {self.label}".strip()


@dataclass(frozen=True)
class DisplayUnits:
    """One unit for each kind of quantity."""

    pressure: Unit = Unit("kPa", 1e3)
    loading: Unit = Unit("mol/kg")
    temperature: Unit = Unit("K")
    energy: Unit = Unit("kJ/mol", 1e3)
