"""The part of the plausibility test that finds loadings which no solid could hold."""

from collections.abc import Iterator

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.loading_units import STANDARD_VOLUME
from ...eos.substances import identify
from ...numeric import Array, Mask
from .faults import Fault

# Each limit lies above what the most open frameworks, of about 5 cm³/g, hold when they are full.
MOST_MOLES = {"mol/kg": 300.0, "mol/m3": 1.2e5}
MOST_MASS = 10.0  # kg/kg
MOST_LIQUID = 6e-3  # m³/kg
# Below this share of the dew pressure, and below this pressure in Pa, only micropores fill.
MICROPORE_FILLING, MICROPORE_PRESSURE = 0.02, 5e5
MOST_LIQUID_IN_MICROPORES = 2e-3  # m³/kg
# A liquid's molar volume at its normal boiling point, over the critical volume.
LIQUID_SHARE = 0.37
# Few adsorbents hold more, in mol/kg: a suggested unit should bring the loadings below it.
USUAL_LOADING = 25.0


def beyond_capacity(data: Dataset, far_from_dew: Mask) -> Iterator[Fault]:
    """By moles, and for known substances by mass and by the volume that they fill as a liquid."""
    if data.loading_unit not in MOST_MOLES:
        return
    held = np.clip(np.nan_to_num(data.loading), 0, None)
    total = np.fmax(held.sum(axis=1), data.total)
    wrong = total > MOST_MOLES[data.loading_unit]
    molar_mass, molar_volume = _sizes(data)
    mass, volume = held @ molar_mass, held @ molar_volume
    if data.loading_unit == "mol/kg":
        micropores = far_from_dew & (data.pressure < MICROPORE_PRESSURE) & (data.temperature > 0)
        wrong |= volume > np.where(micropores, MOST_LIQUID_IN_MICROPORES, MOST_LIQUID)
        wrong |= mass > MOST_MASS
    if not wrong.any():
        return
    row = int(np.argmax(np.where(wrong, total, 0.0)))
    text = f"no solid could hold such loadings: up to {data.units.loading.text(total[row])}"
    if data.loading_unit == "mol/kg" and mass[row] > 0:
        text += f", which is {mass[row]:.3g} g/g, or {1e3 * volume[row]:.3g} cm³/g as a liquid"
    cause = _likely_cause(data, wrong, total, held[row], molar_mass)
    yield Fault(wrong, f"{text}.{cause}", "Check the unit of loading.")


def _sizes(data: Dataset) -> tuple[Array, Array]:
    """Molar masses and liquid volumes; zero for a gas that is not identified."""
    substances = [identify(name) for name in data.components]
    mass = [substance.molar_mass if substance else 0.0 for substance in substances]
    critical = [substance.critical_volume if substance else 0.0 for substance in substances]
    return np.array(mass), LIQUID_SHARE * np.nan_to_num(critical)


def _likely_cause(data: Dataset, wrong: Mask, total: Array, held: Array, molar_mass: Array) -> str:
    peers = total[np.isin(data.series, data.series[wrong]) & (total > 0)]
    if np.median(peers) < USUAL_LOADING and wrong.sum() <= 2:
        return " The other rows are usual, so a decimal point may have slipped."
    if data.loading_unit != "mol/kg":
        return ""
    shown = data.units.loading.from_si
    readings = {"cm³ STP/g": float(shown(total[wrong]).max()) / (1e3 * STANDARD_VOLUME)}
    if molar_mass.all() and held.any():
        readings["mg/g"] = float((shown(held) / (1e3 * molar_mass)).sum())
    readings["mmol/kg"] = float(shown(total[wrong]).max()) / 1e3
    likely = [
        f"{unit} ({value:.3g} mol/kg)" for unit, value in readings.items() if value < USUAL_LOADING
    ]
    return f" The numbers may be in {' or '.join(likely)}." if likely else ""
