"""The part of the plausibility test that finds loadings which no solid could hold.

Plausibility: could these temperatures, pressures, fractions and loadings occur at all?
"""

from collections.abc import Iterator

import numpy as np

from ....datasets.dataset import Dataset
from ....datasets.units import STANDARD_VOLUME, parse_quantity
from ....eos.substances import identify
from ....numeric import GAS_CONSTANT, Array, Mask
from ....report.finding import Finding
from ...measurements.observations import Observations
from ...measurements.uncertainty import (
    fraction_rounding,
    fraction_spread,
    loading_spread,
    reading_error,
)
from ..faults import Fault, conclude, threshold_for
from .stability import LARGEST_PORE_VOLUME

# Porous solids have sintered or burnt well below this temperature, in K.
HOTTEST = 1500.0
# Sorption apparatus ends near 0.2 GPa. A simulation's "pressure" is a fugacity, which has no bound.
HIGHEST_PRESSURE = 2e9
# A gas this many times above its dew pressure, and this cold, is an ice: T is not in kelvin.
# Warmer than that, it may be a liquid or a supercritical solvent that was studied on purpose.
FROZEN_RATIO, FROZEN_BELOW = 100.0, 250.0
# An excess loading that is not per mass may be negative above this pressure.
EXCESS_PRESSURE = 5e5
# Pure vapours are measured up to saturation, and a record's temperature is rounded to a kelvin.
PURE_NEAR_SATURATION = 1.2
# Below this share of the highest pressure, a negative reading is a gauge's offset.
GAUGE_OFFSET = 1e-3


def plausibility(observations: Observations) -> Finding:
    """Only what is impossible fails. What has an innocent reading is reported as such."""
    data = observations.data
    with np.errstate(all="ignore"):  # Missing and absurd values make NaN, which accuses no row.
        frozen = _condenses(observations, 1 / FROZEN_RATIO) & (data.temperature < FROZEN_BELOW)
        far_from_dew = ~_condenses(observations, 1 / MICROPORE_FILLING)
        faults = [
            *_temperatures(data, frozen),
            *_pressures(data),
            *_fractions(data),
            *_negative_loadings(data),
            *beyond_capacity(data, far_from_dew),
            *_condensation(observations, frozen),
        ]
    sound = "The temperatures, pressures, fractions and loadings are physically possible."
    return conclude("plausibility", data, faults, sound)


def _temperatures(data: Dataset, frozen: Mask) -> Iterator[Fault]:
    cases = (
        (data.temperature <= 0, "is impossible"),
        (frozen, "would freeze the gas at this pressure"),
    )
    for wrong, why in cases:
        if wrong.any():
            value = float(data.temperature[wrong].min())
            text = f"a temperature of {value:g} K {why}.{_other_scales(value)}"
            yield Fault(wrong, text, "Check the unit of temperature.")
    if (hot := data.temperature > HOTTEST).any():
        yield Fault(hot, f"no adsorbent survives {data.temperature[hot].max():g} K.")


def _other_scales(value: float) -> str:
    readings = {
        scale: parse_quantity(f"{value} {scale}", "temperature")[0] for scale in ("°C", "°F")
    }
    possible = [f"{value:g} {scale} ({t:.0f} K)" for scale, t in readings.items() if t > 0]
    return f" It may be {' or '.join(possible)}, stored as kelvin." if possible else ""


def _pressures(data: Dataset) -> Iterator[Fault]:
    show = data.units.pressure.text
    spread = np.hypot(np.nan_to_num(data.stated("pressure")), reading_error(data, data.pressure))
    offset = GAUGE_OFFSET * np.fmax.reduce(data.pressure, initial=0.0)
    if (negative := data.pressure < -threshold_for(len(data)) * spread - offset).any():
        yield Fault(
            negative,
            f"the pressure is negative ({show(data.pressure[negative].min())}).",
            "Give absolute pressures: not gauge readings, and not logarithms.",
        )
    imposed = data.is_fugacity | (data.category in ("simulated", "modelled"))
    if (high := (data.pressure > HIGHEST_PRESSURE) & ~imposed).any():
        yield Fault(
            high,
            f"the pressure reaches {show(data.pressure[high].max())}, beyond any sorption "
            "apparatus. It may be in a smaller unit, such as Pa.",
            "Check the unit of pressure.",
        )


def _fractions(data: Dataset) -> Iterator[Fault]:
    """x may leave 0 to 1 where a loading is negative, which is judged as a loading."""
    slack = fraction_rounding(data, "y") + threshold_for(len(data)) * fraction_spread(data, "y")
    outside = (data.y < -slack) | (data.y > 1 + slack)
    if outside.any():
        furthest = data.y[outside][np.argmax(data.y[outside])]
        text = f"a gas fraction of {furthest:.4g} lies outside 0 to 1."
        if 1 < furthest <= 100:
            text += " It may be a percentage, a ratio or a partial pressure."
        yield Fault(np.asarray(outside.any(axis=1)), text)


def _negative_loadings(data: Dataset) -> Iterator[Fault]:
    below = -(data.loading + data.step("loading") / 2)
    below -= threshold_for(data.loading.size) * loading_spread(data)[0]
    negative = (below > 0) & ~data.is_excess[:, None]
    if data.loading_unit == "mol/kg":
        density = data.pressure / (GAS_CONSTANT * data.temperature)
        as_excess = below < LARGEST_PORE_VOLUME * density[:, None] * data.y
    else:
        as_excess = np.broadcast_to((data.pressure > EXCESS_PRESSURE)[:, None], below.shape)
    for gas, name in enumerate(data.components):
        rows = negative[:, gas]
        if not rows.any():
            continue
        least = data.units.loading.text(data.loading[rows, gas].min())
        text = f"the loading of {name} is negative, down to {least}."
        if as_excess[rows, gas].all():
            advice = "If these are excess loadings, say so with '# basis: excess'."
            yield Fault(rows, f"{text} Only an excess loading can be.", advice, "doubt")
        else:
            yield Fault(rows, f"{text} An absolute loading cannot be.")


def _condensation(observations: Observations, frozen: Mask) -> Iterator[Fault]:
    """Never a failure: the pressures may be fugacities, or the fluid a liquid on purpose."""
    data = observations.data
    pure = (data.y > 0).sum(axis=1) == 1
    wet = _condenses(observations, np.where(pure, 1 / PURE_NEAR_SATURATION, 1.0)) & ~frozen
    if not wet.any():
        return
    text = f"the gas would condense, from {data.units.pressure.text(data.pressure[wet].min())} on."
    if (wet & ~pure & ~observations.usable).any():
        advice = f"If these are fugacities, give them in columns such as f_{data.components[0]}."
        yield Fault(wet, f"{text} These rows are not tested as a gas.", advice, "doubt")
    else:
        yield Fault(wet, f"{text} The pressures may be fugacities.", weight="remark")


def _condenses(observations: Observations, factor: Array | float) -> Mask:
    """Where the gas would lie above its dew point at `factor` times its pressure."""
    data, gas = observations.data, observations.gas
    partial = data.pressure[:, None] * np.clip(np.nan_to_num(data.y), 0, 1)
    pressure = partial.sum(axis=1)
    valid = (data.temperature > 0) & (pressure > 0) & (data.pressure < HIGHEST_PRESSURE)
    valid &= ~data.is_fugacity
    result = np.zeros(len(data), dtype=bool)
    y = partial[valid] / pressure[valid, None]
    result[valid] = gas.condenses(data.temperature[valid], (factor * pressure)[valid], y)
    return result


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
