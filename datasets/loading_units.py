"""Units of loading: an amount, mass or gas volume, per some measure of the solid."""

import re
from dataclasses import dataclass

from ..eos.substances import identify
from ..errors import InputError
from ..numeric import GAS_CONSTANT
from .display import Unit
from .spelling import plain, unit_key
from .units import AMOUNTS, ATMOSPHERE, MASSES, VOLUMES, pint_unit, unknown_unit

PER_MASS = "mol/kg"
UNKNOWN = "unknown"
AVOGADRO = 6.02214076e23
STANDARD_VOLUME = GAS_CONSTANT * 273.15 / ATMOSPHERE
"""m³/mol of an ideal gas at 0 °C and 1 atm: 22.414 L/mol, the STP of adsorption instruments."""

_AREAS = {"m2": 1.0, "cm2": 1e-4, "nm2": 1e-18, "å2": 1e-20}
_PARTICLES = re.compile(r"molecules?|molecs?|particles?|atoms?")
_CELLS = {"uc": "unit cell", "unitcell": "unit cell", "cell": "unit cell", "fu": "formula unit"}
_CELLS |= {"formula": "formula unit", "formulaunit": "formula unit", "cavitie": "cavity"}
_CELLS |= {
    name: name for name in ("cage", "supercage", "cavity", "pore", "site", "channel", "column")
}
_STP = re.compile(r"[(\[_@, ]*(?:at )?s\.?t\.?p\.?[)\]]?")
_NORMAL_VOLUME = re.compile(r"[ns](cm3|cc|ml|l|m3)")
_PERCENT = re.compile(r"(wt|weight|mass|w/w)[ .-]*(%|percent)|% ?\(?(wt|weight|mass|w/w)\.?\)?")
_OF_A_GAS = re.compile(r"([kmu]?mol|[km]?g|cm3|ml)[ _(-]*([a-z]\w+)\)?(/.+)")
_WORDS = re.compile(
    r"[ _(-]+(of )?(dry )?(ad)?(sorbate|sorbent|sorbed|ads|solid|sample|gas|cat|catalyst|zeolite"
    r"|carbon|mof|framework|material|crystal)\b\)?"
)
"""Words that only say what is measured, as in "g adsorbate/100 g adsorbent"."""


@dataclass(frozen=True)
class LoadingUnit:
    """A value times `factor` is in the molar unit `basis`; if `by_mass`, with kg in place of mol.

    `assumption` is what had to be assumed to read the unit, for the notes.
    """

    label: str
    factor: float = 1.0
    basis: str = PER_MASS
    by_mass: bool = False
    assumption: str = ""

    def molar(self) -> Unit:
        """The unit, provided that it needs neither a molar mass nor an assumption."""
        if self.by_mass:
            raise InputError(f"{self.label!r} is a mass. Use a molar loading, such as mol/kg.")
        if self.assumption:
            raise InputError(f"{self.label!r} does not say at which state. Write cm3(STP)/g.")
        return Unit(self.label, self.factor)


def parse_loading_unit(text: str) -> LoadingUnit:
    """The unit of loading that `text` spells."""
    unit = tabulated_loading_unit(text)
    if unit is not None:
        return unit
    fallback = pint_unit(text, "loading")
    if fallback is None:
        raise unknown_unit(text, "loading")
    return LoadingUnit(fallback.label, fallback.factor)


def tabulated_loading_unit(text: str) -> LoadingUnit | None:
    """The unit, if it is built from the usual words."""
    label = plain(text)
    key = unit_key(_WORDS.sub("", _STP.sub(" ", label.lower())))
    if key == UNKNOWN:
        return LoadingUnit("", basis=UNKNOWN)
    if _PERCENT.fullmatch(key):
        assumption = f"{label} is taken as grams adsorbed per 100 g of bare adsorbent."
        return LoadingUnit(label, 1e-2, by_mass=True, assumption=assumption)
    if key in ("v/v", "vol/vol", "volume/volume"):
        key = "cm3/cm3"
    named = _OF_A_GAS.fullmatch(key)
    if named and identify(named[2]):
        key = named[1] + named[3]
    top, _, bottom = re.sub(r"[ ()\[\]]", "", key).partition("/")
    solid = _solid(bottom)
    if solid is None:
        return None
    per, size = solid
    if _PARTICLES.fullmatch(top) or top in AMOUNTS:
        return _counted(label, top, per, size)
    if top in MASSES:
        return LoadingUnit(label, MASSES[top] / size, f"mol/{per}", by_mass=True)
    return _gas_volume(label, top, per, size)


def _solid(text: str) -> tuple[str, float] | None:
    """The SI measure of the solid that "100g" or "unitcell" refers to, and how many of it."""
    match = re.fullmatch(r"([1-9]\d{0,5})?(.+)", text)
    if match is None:
        return None
    count, name = int(match[1] or 1), re.sub(r"[._-]", "", match[2])
    for per, table in (("kg", MASSES), ("m3", VOLUMES), ("m2", _AREAS), ("mol", AMOUNTS)):
        if name in table:
            return per, count * table[name]
    cell = _CELLS.get(name.removesuffix("s"))
    return (cell, count) if cell else None


def _counted(label: str, top: str, per: str, size: float) -> LoadingUnit:
    if top in AMOUNTS:
        return LoadingUnit(label, AMOUNTS[top] / size, f"mol/{per}")
    if per in _CELLS.values():
        return LoadingUnit(label, 1 / size, f"molecules/{per}")
    return LoadingUnit(label, 1 / AVOGADRO / size, f"mol/{per}")


def _gas_volume(label: str, top: str, per: str, size: float) -> LoadingUnit | None:
    normal = _NORMAL_VOLUME.fullmatch(top)
    volume = VOLUMES.get(normal[1] if normal else top)
    if volume is None:
        return None
    assumption = ""
    if not normal and not _STP.search(label.lower()):
        assumption = (
            f"{label} does not say at which state the volume is measured: "
            "it is taken as gas at STP (0 °C, 1 atm)."
        )
    return LoadingUnit(label, volume / STANDARD_VOLUME / size, f"mol/{per}", assumption=assumption)
