"""Equations of state, by the name that options and model files use, and the choice of one."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import InputError
from ..numeric import Array
from .gas import Gas, IdealGas, PengRobinsonGas, SrkGas
from .reference import ReferenceGas, lacking
from .substances import identify
from .virial import VirialGas

GASES: dict[str, type[Gas]] = {
    gas.name: gas for gas in (IdealGas, VirialGas, SrkGas, PengRobinsonGas, ReferenceGas)
}


def make_gas(
    kind: str,
    names: Sequence[str],
    *,
    kij: Mapping[tuple[int, int], float] | None = None,
    second_virial: Mapping[tuple[int, int], tuple[float, ...]] | None = None,
) -> Gas:
    """The gas of these names. "auto" is SRK where every one is identified, and else ideal.

    `kij` and `second_virial` are keyed by positions (i, j) with i ≤ j.
    """
    unknown = [name for name in names if identify(name) is None]
    if kind == "auto":
        kind = IdealGas.name if unknown else SrkGas.name
    if kind not in GASES:
        raise InputError(f"The gas {kind!r} is not known. Choose one of: {', '.join(GASES)}.")
    all_given = len(second_virial or {}) == len(names) * (len(names) + 1) // 2
    if unknown and kind != IdealGas.name and not (kind == VirialGas.name and all_given):
        raise InputError(
            f"The {kind} gas needs the critical constants of {unknown[0]!r}, a name that is "
            "unknown or fits several substances. Give its full name (such as propylene, n-butane "
            "or p-xylene) or its CAS number, or choose the ideal gas."
        )
    substances = () if unknown else tuple(filter(None, map(identify, names)))
    return GASES[kind](substances, dict(kij or {}), dict(second_virial or {}))


def choose_gas(
    names: Sequence[str],
    temperature: Array,
    pressure: Array,
    y: Array,
    fugacity_tolerance: Array | float,
    density_tolerance: Array | float = np.inf,
) -> tuple[Gas, str]:
    """The gas for "auto" at these states, and a sentence that says which it is and why.

    SRK stays unless its likely error exceeds a tolerance, and a reference equation exists. The
    tolerances are relative, one for all states or one for each. States that condense do not count.
    """
    gas = make_gas("auto", names)
    if not gas.substances:
        unknown = ", ".join(name for name in names if identify(name) is None)
        return gas, f"Gas phase: ideal. Not known as one definite substance: {unknown}."
    listed = ", ".join(substance.name for substance in gas.substances)
    srk = f"Gas phase: SRK with every kij = 0, for {listed}."

    of_ln_phi, of_ln_density = gas.error(temperature, pressure, y)
    errors = np.abs([np.abs(np.where(y > 0, of_ln_phi, 0.0)).max(axis=1), of_ln_density])
    tolerances = np.broadcast_arrays(fugacity_tolerance, density_tolerance, pressure)[:2]
    beyond = errors > tolerances
    rows = np.flatnonzero(beyond.any(axis=0))
    beyond[:, rows] &= ~gas.condenses(temperature[rows], pressure[rows], y[rows])
    if not beyond.any():
        return gas, srk
    quantity, row = np.unravel_index(np.argmax(errors * beyond), errors.shape)
    error = (
        f"likely error in the {('fugacity', 'density')[quantity]} is "
        f"{100 * errors[quantity, row]:.1f} % at {temperature[row]:.4g} K and "
        f"{pressure[row] / 1e5:.4g} bar"
    )
    if missing := lacking(gas.substances):
        return gas, f"{srk} Its {error}, but CoolProp has no reference equation for {missing}."
    return ReferenceGas(gas.substances), (
        f"Gas phase: CoolProp's reference equation of state, for {listed}, because SRK's {error}."
    )
