"""Which substance a name means.

thermo's own look-up is slow and guesses (C2H5OH gives dimethyl ether, Co cobalt, C4H10 one of its
isomers), so names resolve through `substances.csv`. Its constants are those of thermo's data
package, chemicals, and a test holds them to it. A formula is listed only where it leaves no doubt.
Any other substance can be named by its CAS number.
"""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

TABLE = Path(__file__).with_name("substances.csv")
CAS_NUMBER = re.compile(r"[1-9][0-9]{1,6}-[0-9]{2}-[0-9]")
NAME_WITH_FORMULA = re.compile(r"([^()]+)\(([^()]+)\)")
# Cobalt and nobelium: the only symbols that differ from a gas's formula by case alone.
ELEMENTS = ("Co", "No")


@dataclass(frozen=True)
class Substance:
    """Constants in SI. `key` is the CAS number.

    `twu` holds L, M and N of the Twu α function, with which Peng–Robinson gives the true vapour
    pressure. They are thermo's, refitted to its vapour pressure where they missed that by 3 %.
    Those of He, H₂ and D₂ follow the usual α. Without them thermo estimates the three from ω.

    `reference` is the name of its reference equation in CoolProp, if it has one, and
    `reference_pairs` names those above it in the table with which CoolProp can mix it.
    """

    key: str
    name: str
    molar_mass: float
    critical_temperature: float
    critical_pressure: float
    critical_volume: float
    acentric_factor: float
    twu: tuple[float, ...] = ()
    reference: str = ""
    reference_pairs: tuple[str, ...] = field(default=(), repr=False)


@lru_cache(maxsize=1024)
def identify(name: str) -> Substance | None:
    """The substance of a formula, name, CAS number or InChIKey; None if unknown or ambiguous."""
    text = _plain(name)
    if text in ELEMENTS:
        return None
    if both := NAME_WITH_FORMULA.fullmatch(text):
        first, second = identify(both[1]), identify(both[2])
        return first if first == second else None
    codes, words = _index()
    found = codes.get(text.casefold().removeprefix("inchikey=")) or words.get(_spelling(text))
    if found is None and CAS_NUMBER.fullmatch(text):
        return _from_thermo(text)
    return found


def same_substance(first: str, second: str) -> bool:
    """Whether two names mean one gas. Names that are not identified must be spelled alike."""
    one, other = identify(first), identify(second)
    if one or other:
        return one == other
    return _plain(first).casefold() == _plain(second).casefold()


def position_of(name: str, names: Sequence[str]) -> int | None:
    """Where a gas stands in a list: under this very name, or else under another of its own."""
    if name in names:
        return names.index(name)
    return next((i for i, own in enumerate(names) if same_substance(name, own)), None)


def _plain(name: str) -> str:
    """Subscripts as digits, and every dash as a hyphen."""
    return re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", name)).strip()


def _spelling(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.casefold()).replace("sulph", "sulf")


@cache
def _index() -> tuple[dict[str, Substance], dict[str, Substance]]:
    """Substances by code, and by name. A code keeps its separators, or n-O2 would read as NO2."""
    codes, words = {}, {}
    with TABLE.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            substance = Substance(
                key=row["cas"],
                name=row["name"],
                molar_mass=float(row["molar_mass"]) / 1e3,
                critical_temperature=float(row["Tc"]),
                critical_pressure=float(row["Pc"]),
                critical_volume=float(row["Vc"]),
                acentric_factor=float(row["omega"]),
                twu=tuple(map(float, row["twu"].split())),
                reference=row["reference"],
                reference_pairs=tuple(row["reference_pairs"].split()),
            )
            for code in filter(None, (row["cas"], row["formula"], row["inchikey"])):
                codes[code.casefold()] = substance
            for word in filter(None, (row["name"], *row["synonyms"].split(";"))):
                words[_spelling(word)] = substance
    return codes, words


def _from_thermo(cas: str) -> Substance | None:
    """A substance outside the table. This takes about a second."""
    from chemicals import Pc, Tc, Vc, omega
    from chemicals.identifiers import check_CAS, get_pubchem_db

    record = check_CAS(cas) and get_pubchem_db().search_CAS(cas, autoload=False)
    if not record:
        return None
    tc, pc, vc, acentric_factor = Tc(cas), Pc(cas), Vc(cas), omega(cas)
    if None in (tc, pc, vc, acentric_factor):
        return None
    return Substance(cas, record.common_name, record.MW / 1e3, tc, pc, vc, acentric_factor)
