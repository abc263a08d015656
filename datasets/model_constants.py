"""Isotherms and excess models in a file: their keys follow from their classes' constants."""

from collections.abc import Collection
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from ..gibbs.excess.base import ExcessModel
from ..gibbs.isotherms import ISOTHERMS
from ..gibbs.isotherms.base import Isotherm
from ..gibbs.isotherms.sum import Sum
from ..gibbs.parameters import constants_of, is_list, parameters_of, rescaled
from .display import DisplayUnits
from .model_section import Section

Form = TypeVar("Form", bound=Isotherm | ExcessModel)

# A double always keeps this many digits, so what a person typed is written back as it was typed.
TYPED_DIGITS = 15


def read_isotherm(section: Section, units: DisplayUnits, other_keys: Collection[str]) -> Isotherm:
    """The isotherm of a component, or of one term of a sum."""
    if "isotherm" not in section:
        section.allow([*other_keys, "isotherm", *_isotherm_keys()])
    form = ISOTHERMS[section.choice("isotherm", ISOTHERMS)]
    section.allow([*other_keys, "isotherm", *(["term"] if form is Sum else parameters_of(form))])
    if form is not Sum:
        return read_constants(section, form, units)
    terms = section.tables("term")
    if not terms or any("term" in term for term in terms):
        raise section.error("a sum needs a [[component.term]] for each term, and none may be a sum")
    isotherms = tuple(read_isotherm(term, units, ()) for term in terms)
    with section.blamed():
        return Sum(isotherms)


def read_constants(section: Section, form: type[Form], units: DisplayUnits, **more: Any) -> Form:
    """An instance of `form` from its keys, which are in `units`."""
    kind: type = form
    constants = {
        field.name: (section.numbers if is_list(form, field.name) else section.number)(field.name)
        for field in fields(form)
        if field.name in parameters_of(kind) and (field.name in section or field.default is MISSING)
    }
    try:
        with section.blamed():
            return form(**rescaled(form, constants, **_factors(units, 1)), **more)
    except ArithmeticError:
        raise section.error("a constant is too large or too small to compute with") from None


def isotherm_keys(isotherm: Isotherm, units: DisplayUnits) -> dict[str, Any]:
    """What a file says of an isotherm. A sum of sums is written as one sum."""
    if not isinstance(isotherm, Sum):
        return {"isotherm": isotherm.name} | constant_keys(isotherm, units)
    terms = [isotherm_keys(term, units) for term in isotherm.terms]
    return {"isotherm": Sum.name, "term": [t for term in terms for t in term.get("term", [term])]}


def constant_keys(model: Isotherm | ExcessModel, units: DisplayUnits) -> dict[str, Any]:
    """The constants in `units`, short where that loses nothing."""
    form, constants = type(model), constants_of(model)
    shown = rescaled(form, constants, **_factors(units, -1))
    short = {key: shortened(value) for key, value in shown.items()}
    back = rescaled(form, short, **_factors(units, 1))
    own_first = sorted(constants, key=lambda key: key in parameters_of(ExcessModel))
    return {key: (short if back[key] == constants[key] else shown)[key] for key in own_first}


def shortened(value: Any) -> Any:
    """A number or a tuple of them, without the noise of a conversion of units."""
    if isinstance(value, tuple):
        return tuple(map(shortened, value))
    return float(f"{value:.{TYPED_DIGITS}g}")


def heat_units(units: DisplayUnits, count: int) -> list[float]:
    """The SI values of the units of a heat polynomial's coefficients."""
    return [units.energy.factor / units.loading.factor**power for power in range(count)]


def _factors(units: DisplayUnits, power: int) -> dict[str, float]:
    return {
        kind: getattr(units, kind).factor ** power for kind in ("pressure", "loading", "energy")
    }


def _isotherm_keys() -> list[str]:
    return ["term", *(key for form in ISOTHERMS.values() for key in parameters_of(form))]
