"""The vapour pressure of a pure substance, for files that give relative pressure."""

from functools import lru_cache

from .substances import Substance

# A bath at 0 °C lies just below water's triple point, and still means the liquid.
TRIPLE_POINT_MARGIN = 0.5


@lru_cache(maxsize=256)
def saturation_pressure(substance: Substance, temperature: float) -> float | None:
    """P₀ of the liquid in Pa, from thermo's best correlation.

    None above the critical point, and below the triple point, where some laboratories mean the
    solid and others the supercooled liquid (krypton at 77 K).
    """
    from chemicals import Tt
    from thermo import VaporPressure

    lowest = (Tt(substance.key) or 0.0) - TRIPLE_POINT_MARGIN
    if not max(lowest, 0.0) < temperature < substance.critical_temperature:
        return None
    pressure = VaporPressure(
        CASRN=substance.key,
        Tc=substance.critical_temperature,
        Pc=substance.critical_pressure,
        omega=substance.acentric_factor,
    )(temperature)
    return float(pressure) if pressure else None
