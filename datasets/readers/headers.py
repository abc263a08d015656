"""The meaning of a header, in the native form or as people type it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...eos.substances import identify, same_substance
from ..units import plain, tabulated_loading_unit, tabulated_unit
from .table import BASES, FLAG_COLUMNS, KINDS, LABELS, OTHER_PREFIX, PER_GAS, Meaning

# Longer text is a remark, and is not searched for a meaning.
LONGEST_HEADER = 200

_WORDS = {name.lower(): name for name in (*FLAG_COLUMNS, *LABELS)}
_WORDS |= {"digitized": "digitised", "gas": "adsorbate", "adsorptive": "adsorbate"}
_BASES = {basis: basis for basis in BASES} | {"abs": "absolute", "exc": "excess", "ex": "excess"}
_FRACTION = r"(mol(e|ar)?[ _]?)?frac(tion)?|composition"
_PHRASES = [
    (quantity, re.compile(pattern, re.IGNORECASE))
    for quantity, pattern in [
        ("P/P0", r"relative[ _]?pressure|pressure[ _]relative|^p ?/ ?p[0o°]"),
        ("P0", r"saturation[ _]?pressure|pressure[ _]saturation|^p_?([0o°]|sat)$"),
        ("p", r"partial[ _]?pressure"),
        ("P", r"pressure|press\b\.?|druck|pression|presi[oó]n"),
        ("f", r"fugacity"),
        ("T", r"temp[eé]ratur[ea]?|temp\b\.?"),
        ("selectivity", r"selectivity|separation[ _]factor"),
        ("heat", r"(isosteric |differential )?(heat|enthalpy)( of (ad|de)sorption)?|^q_?st"),
        ("mass", r"adsorbed[ _]mass|mass[ _](adsorbed|uptake|gain)|^(total[ _])?mass$"),
        ("x", rf"adsorbed([ _-]phase)?[ _]({_FRACTION})|({_FRACTION}) in (the )?adsorbed phase"),
        ("y", rf"(gas|vapou?r)([ _-]phase)?[ _]({_FRACTION})|({_FRACTION}) in (the )?gas( phase)?"),
        ("y?", _FRACTION),
        ("n", r"loading|uptake|amount|quantity|adsorbed|(ad)?sorption|capacity|beladung"),
    ]
]
_SYMBOLS = {"p": "P", "t": "T", "y": "y", "x": "x", "n": "n", "q": "n", "f": "f"}
_SYMBOLS |= {"s": "selectivity"}
_FILLER = re.compile(
    r"(?<![a-z0-9])(of|the|in|at|total|tot|abs|absolute|excess|exc|ex|exp|expt|experimental|meas"
    r"|measured|eq|equilibrium|ads|adsorbed|adsorption|amount|volume|specific|molar|gas|pure"
    r"|uptake|loading|capacity|net)(?![a-z0-9])\.?",
    re.IGNORECASE,
)
_NOT_A_GAS = re.compile(
    r"(?<![a-z])(calc\w*|fit\w*|model|pred\w*|[ir]ast|sim\w*|err\w*|s[dt]d?|stdev|sigma|unc\w*|dev"
    r"|min|max|mean|avg|sat|feed|in|out|des|raw|old|net|total)(?![a-z])",
    re.IGNORECASE,
)
# Without a fitting unit these are a count, a time, an area, a flow or a position.
_OTHER_SYMBOL = re.compile(r"[Nts]|[NtsSFX] ?[\[(/].*")
_NATIVE = re.compile(r"(y|x|n|p|f|heat)_(.+)")
_CAPITALS = ("Y_", "X_", "N_")
_ROLE = re.compile(r"(u|step) ?\((.+)\)|(u)_(.+)")
_SEPARATOR = re.compile(r" ?[\[({/,_] ?| in | ")
_BRACKETED = re.compile(r"(.+?) ?(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))+)\)|/ (.+))")
_LETTER_AND_BRACKET = re.compile(r"[A-Za-z] ?([\[(].+)")


def understand(header: str, gases: Sequence[str] = ()) -> Meaning:
    """What a header means; "ignore" if nothing. `gases` are names that need not be substances."""
    text = plain(header)
    if len(text) > LONGEST_HEADER or text.startswith(OTHER_PREFIX):
        return Meaning()
    if text.lower() in _WORDS:
        return Meaning(_WORDS[text.lower()])
    for name, unit in _splits(text):
        meaning = _named(name, gases, native=False) or _by_unit(name, unit, gases)
        if meaning and (unit := _known_unit(unit, meaning)):
            return replace(meaning, unit=unit)
    return _with_any_unit(text, gases) or Meaning()


def basis_named(text: str) -> str:
    """The basis of loading that a text such as "Gibbs excess" names, or ""."""
    named = {_BASES.get(word) for word in re.findall("[a-z0-9]+", text.lower())}
    return next((basis for basis in BASES if basis in named), "")


def is_unit(text: str) -> bool:
    """Whether a cell is a unit, bare or in brackets."""
    return bool(text) and any(_known_unit(text, Meaning(name)) for name in KINDS)


def fits_unit(meaning: Meaning) -> bool:
    """Whether a header's unit is a usual one for its quantity."""
    return bool(_known_unit(meaning.unit, meaning))


def _with_any_unit(text: str, gases: Sequence[str]) -> Meaning | None:
    """The meaning of a header with no unit, with an unusual one, or with an unknown gas."""
    if _OTHER_SYMBOL.fullmatch(text):
        return None
    if meaning := _named(text, gases, native=False):
        return meaning
    if parts := _BRACKETED.fullmatch(text):
        unit = parts[2] or parts[3] or parts[4] or ""
        meaning = _named(parts[1], gases, native=True)
        remark = parts[3] and _NOT_A_GAS.search(unit)
        if meaning:
            return None if remark else replace(meaning, unit=unit.strip())
    return _named(text, gases, native=True)


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Every way to cut a header into a name and what may be a unit, the longest unit first."""
    for cut in _SEPARATOR.finditer(text):
        name, unit = text[: cut.start()], text[cut.start() :].lstrip(" /,_").removeprefix("in ")
        gas_first = _LETTER_AND_BRACKET.fullmatch(unit)  # "n_M [mol/kg]" is not in mmol/kg
        if name and unit not in ("", "1") and not (gas_first and is_unit(gas_first[1])):
            yield name, unit
    if text.endswith("%"):
        yield text[:-1], "%"


def _known_unit(text: str, meaning: Meaning) -> str:
    """The unit without its brackets, if it is a usual one for the quantity; else ""."""
    if text[0] + text[-1] in ("[]", "()", "{}"):
        text = text[1:-1].strip()
    if meaning.role == "u" and text == "%":
        return text
    kind = KINDS[meaning.quantity]
    for unit in (text, text.replace("_per_", "/").replace("_", "/")):
        if tabulated_loading_unit(unit) if kind == "loading" else tabulated_unit(unit, kind):
            return unit
    return ""


def _by_unit(name: str, unit: str, gases: Sequence[str]) -> Meaning | None:
    """A header such as "CO2 (mmol/g)", whose unit is all that names the quantity."""
    if _NATIVE.fullmatch(name):
        return None
    for quantity in ("n", "p"):
        if _known_unit(unit, Meaning(quantity)) and (meaning := _about(quantity, name, gases)):
            return meaning if meaning.gas or meaning.quantity == "n_total" else None
    return None


def _named(name: str, gases: Sequence[str], *, native: bool) -> Meaning | None:
    """The meaning of a header without its unit. A `native` one may name any gas."""
    if role := _ROLE.fullmatch(name):
        meaning = _named(role[2] or role[4], gases, native=native)
        return meaning and replace(meaning, role=role[1] or role[3])
    form = _NATIVE.fullmatch(name[0].lower() + name[1:] if name[:2] in _CAPITALS else name)
    if form and form[2] in gases:
        return Meaning(form[1], form[2])
    for quantity, phrase in _PHRASES:
        if (found := phrase.search(name)) and (
            meaning := _about(quantity, f"{name[: found.start()]} {name[found.end() :]}", gases)
        ):
            return meaning
    symbol = _SYMBOLS.get(name[:1].lower())
    is_substance = identify(name) and not re.match("[a-z][A-Z_]", name)  # NO2, but not nO2
    if symbol and not is_substance and (meaning := _about(symbol, name[1:], gases)):
        return meaning
    if native and form and not _NOT_A_GAS.search(form[2]):
        return Meaning(form[1], form[2])
    return None


def _about(quantity: str, rest: str, gases: Sequence[str]) -> Meaning | None:
    """The meaning, if the rest of the header is no more than a gas and filler words."""
    words = {word.lower() for word in _FILLER.findall(rest)}
    gas = _FILLER.sub(" ", rest).strip(" _-,.:()[]{}")
    assumed, quantity = quantity.endswith("?"), quantity.rstrip("?")
    if quantity == "n" and (gas == "t" or (not gas and words & {"total", "tot"})):
        quantity, gas = "n_total", ""
    if quantity == "P" and gas:
        quantity = "p"
    if gas and not _may_name(quantity, gas, gases):
        return None
    basis = basis_named(rest) if KINDS[quantity] == "loading" else ""
    return Meaning(quantity, gas, basis=basis, assumed=assumed)


def _may_name(quantity: str, text: str, gases: Sequence[str]) -> bool:
    if quantity == "selectivity":
        pair = text.split("/")
        return len(pair) == 2 and all(_is_gas(gas.strip(), gases) for gas in pair)
    return quantity in PER_GAS and _is_gas(text, gases)


def _is_gas(text: str, gases: Sequence[str]) -> bool:
    numbered = re.fullmatch("[1-9]", text)
    return bool(numbered or identify(text) or any(same_substance(text, gas) for gas in gases))
