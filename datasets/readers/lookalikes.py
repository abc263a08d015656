"""Headers that only look meaningful, judged by the columns beside them.

A table may hold any other column. `n_dosed [mmol]` or `heat_flow [mW]` must not become a gas.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...eos.substances import identify
from ...errors import InputError
from .headers import fits_unit
from .meaning import PER_GAS, Meaning
from .numbers import read_numbers
from .table import Table

WHOLE = 0.01
"""Gas fractions that typically miss their whole by less than this share leave room for no gas."""
IN_GAS, ADSORBED = {"y", "p", "f"}, {"n", "x"}


@dataclass(frozen=True)
class Neighbours:
    """What each header of a table means when it is taken alone, and the gases that are declared."""

    table: Table
    meanings: Sequence[Meaning]
    declared: Sequence[str]

    def rule_out(self, meaning: Meaning) -> bool:
        """Whether a header only looks meaningful, or a better column holds the same quantity."""
        rivals = [other for other in self.meanings if other.quantity == meaning.quantity]
        if meaning.assumed and any(not other.assumed for other in rivals):
            return True
        if meaning.basis == "excess" and any(other.basis == "absolute" for other in rivals):
            return True
        if meaning.quantity == "mass":
            return self._is_sample_mass(meaning)
        if meaning.quantity == "adsorbate":  # only a label, where the headers name the gases
            return bool(self._gases_with("n") or self._gases_with("y"))
        if meaning.quantity not in PER_GAS:
            return False
        if not meaning.gas:
            return self._is_spare(meaning)
        return not (self._is_certain(meaning.gas) or self._may_be_gas(meaning))

    def _is_sample_mass(self, meaning: Meaning) -> bool:
        if meaning.unit:
            return not re.search("[/%]|-1", meaning.unit)
        return any(other.quantity in ("n", "n_total") for other in self.meanings)

    def _is_spare(self, meaning: Meaning) -> bool:
        """A column that names no gas, beside those that do. A loading beside x is the total."""
        is_total = meaning.quantity == "n" and self._gases_with("x")
        return not meaning.role and not is_total and len(self._gases_with(meaning.quantity)) > 1

    def _gases_with(self, quantity: str) -> set[str]:
        named = {other.gas for other in self.meanings if other.quantity == quantity and other.gas}
        return set(filter(self._is_certain, named))

    def _is_certain(self, gas: str) -> bool:
        """A name that is declared, is a substance, is a number, or heads several quantities."""
        if gas in self.declared or gas.isdigit() or identify(gas):
            return True
        quantities = {other.quantity for other in self.meanings if other.gas == gas}
        if self._extends_a_name(gas):
            return bool(quantities & IN_GAS and quantities & ADSORBED)
        return len(quantities) > 1

    def _extends_a_name(self, gas: str) -> bool:
        """As "CO2_theory" does "CO2"."""
        names = {other.gas for other in self.meanings if other.gas}
        return any(gas.startswith((f"{name}_", f"{name} ")) for name in names)

    def _may_be_gas(self, meaning: Meaning) -> bool:
        """Whether an unknown name that heads only this quantity is one more gas."""
        gas = meaning.gas
        if self._extends_a_name(gas) or len(self.declared) > 1:
            return False
        if not (meaning.unit or meaning.quantity == "y" or len(gas) == 1):
            return False
        certain = [other for other in self.meanings if other.gas and self._is_certain(other.gas)]
        if not certain:
            return True
        shares_unit = any(other.unit == meaning.unit for other in certain)
        if meaning.unit and not (shares_unit or fits_unit(meaning)):
            return False
        if meaning.quantity in ("p", "f") and not self._gases_with(meaning.quantity):
            return False
        with_y = self._gases_with("y")
        one_is_left_out = with_y and {other.gas for other in certain} - with_y
        if one_is_left_out and meaning.quantity != "y":
            return False
        return not self._fractions_are_whole()

    def _fractions_are_whole(self) -> bool:
        gases = self._gases_with("y")
        columns = [
            column
            for column, meaning in zip(self.table.columns, self.meanings, strict=True)
            if meaning.quantity == "y" and meaning.gas in gases and not meaning.role
        ]
        if len(columns) < 2:
            return False
        try:
            values = [read_numbers(self.table, column, set()).values for column in columns]
        except InputError:  # it is reported when the table is read
            return False
        typical = np.median(np.nansum(values, axis=0))
        return any(abs(typical / whole - 1) < WHOLE for whole in (1, 100))
