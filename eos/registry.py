"""Equations of state, by the name that options and model files use."""

from collections.abc import Mapping, Sequence

from ..errors import InputError
from .cubic_gas import PengRobinsonGas, SrkGas
from .gas import Gas, IdealGas
from .substances import identify
from .virial import VirialGas

GASES: dict[str, type[Gas]] = {
    gas.name: gas for gas in (IdealGas, VirialGas, SrkGas, PengRobinsonGas)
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
