"""Which isotherm forms a fit tries for each gas."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...datasets.model_file.keys import spelled_as
from ...eos.substances import position_of
from ...errors import InputError
from ...gibbs.isotherms import ISOTHERMS
from ...gibbs.isotherms.base import Isotherm
from ...gibbs.parameters import constants_of
from ...numeric import Array

AUTO = "auto"


@dataclass(frozen=True)
class Form:
    """An isotherm's name and, if it has lists of constants, their length."""

    name: str
    length: int | None = None

    def __str__(self) -> str:
        return self.name if self.length is None else f"{self.name}:{self.length}"


def form_of(isotherm: Isotherm) -> Form:
    lists = [value for value in constants_of(isotherm).values() if isinstance(value, tuple)]
    return Form(isotherm.name, len(lists[0]) if lists else None)


def parse_forms(text: str, gases: Sequence[str]) -> tuple[Form, ...]:
    """One form for each gas, from "toth", "langmuir:2" or "CO2=langmuir:2,N2=toth"."""
    named: dict[int, Form] = {}
    common = Form(AUTO)
    for part in str(text).split(","):
        gas, _, form = part.rpartition("=")
        if gas:
            named[_position(gas.strip(), gases)] = _parse_form(form)
        else:
            common = _parse_form(form)
    return tuple(named.get(position, common) for position in range(len(gases)))


def starting_isotherms(wanted: Form, fugacity: Array, loading: Array) -> dict[Form, list[Isotherm]]:
    """The starts of every form that `wanted` covers, shorter lists first.

    The automatic choice is among forms with a Henry constant: ψ rests on the low-pressure limit.
    """
    classes = ISOTHERMS.values() if wanted.name == AUTO else [ISOTHERMS[wanted.name]]
    groups: dict[Form, list[Isotherm]] = {}
    for start in (start for form in classes for start in form.starts(fugacity, loading)):
        if wanted.name != AUTO or start.henry_constant is not None:
            groups.setdefault(form_of(start), []).append(start)
    if not groups:
        raise InputError(f"The {wanted.name} isotherm is not fitted: write it in a --pure model.")
    if wanted.length is None:
        return groups
    if wanted not in groups:
        raise InputError(f"There is no isotherm {wanted}. Choose {' or '.join(map(str, groups))}.")
    return {wanted: groups[wanted]}


def _parse_form(text: str) -> Form:
    word, colon, length = text.strip().partition(":")
    name = spelled_as(word, [AUTO, *ISOTHERMS])
    if (name == AUTO and not colon) or (name in ISOTHERMS and (length.isdecimal() or not colon)):
        return Form(name, int(length) if colon else None)
    raise InputError(
        f"Unknown isotherm {text.strip()!r}. Choose {AUTO} or one of {', '.join(ISOTHERMS)}; "
        "'langmuir:2' fixes the number of sites, and 'CO2=toth,N2=langmuir' names each gas's."
    )


def _position(name: str, gases: Sequence[str]) -> int:
    position = position_of(name, gases)
    if position is None:
        raise InputError(
            f"An isotherm is named for {name!r}, but the gases are {', '.join(gases)}."
        )
    return position
