"""Plausibility: could these temperatures, pressures, fractions and loadings occur at all?"""

from collections.abc import Iterator

import numpy as np

from ....datasets.dataset import Dataset
from ....datasets.units import STANDARD_VOLUME, parse_quantity
from ....eos.substances import identify
from ....numeric import GAS_CONSTANT, Array, Mask
from ....report.finding import Finding
from ... import criteria
from ...measurements.observations import Observations
from ...measurements.uncertainty import (
    digitising,
    fraction_rounding,
    imposed_rows,
    printed_fraction_uncertainty,
    printed_loading_uncertainty,
)
from ..comparisons import Comparison, conclude, identity_limit, row_fault

# A liquid's molar volume at its normal boiling point, over the critical volume.
LIQUID_SHARE = 0.37
# Few adsorbents hold more, in mol/kg: a suggested unit should bring the loadings below it.
USUAL_LOADING = 25.0
# The CAS numbers of methane, helium, neon, argon, krypton and xenon.
INERT = ("74-82-8", "7440-59-7", "7440-01-9", "7440-37-1", "7439-90-9", "7440-63-3")


def plausibility(obs: Observations) -> Finding:
    """Only what is impossible fails. What has an innocent reading is reported as such."""
    data = obs.data
    with np.errstate(all="ignore"):  # Missing and absurd values make NaN, which accuses no row.
        frozen = _condenses(obs, 1 / criteria.FROZEN_RATIO) & (
            data.temperature < criteria.FROZEN_BELOW
        )
        far_from_dew = ~_condenses(obs, 1 / criteria.MICROPORE_FILLING)
        faults = [
            *_temperatures(data, frozen),
            *_pressures(data),
            *_fractions(data),
            *_negative_loadings(data),
            *_beyond_capacity(data, far_from_dew),
            *_too_strong(obs),
            *_condensation(obs, frozen),
        ]
    sound = "The temperatures, pressures, fractions and loadings are physically possible."
    return conclude("plausibility", faults, sound, always_applies=True)


def _temperatures(data: Dataset, frozen: Mask) -> Iterator[Comparison]:
    cases = (
        (data.temperature <= 0, "is impossible"),
        (frozen, "would freeze the gas at this pressure"),
    )
    for wrong, why in cases:
        if wrong.any():
            value = float(data.temperature[wrong].min())
            text = f"a temperature of {value:g} K {why}.{_other_scales(value)}"
            yield row_fault(data, wrong, text, "Check the unit of temperature.")
    if (hot := data.temperature > criteria.HOTTEST).any():
        yield row_fault(data, hot, f"no adsorbent survives {data.temperature[hot].max():g} K.")


def _other_scales(value: float) -> str:
    readings = {
        scale: parse_quantity(f"{value} {scale}", "temperature")[0] for scale in ("°C", "°F")
    }
    possible = [f"{value:g} {scale} ({t:.0f} K)" for scale, t in readings.items() if t > 0]
    return f" It may be {' or '.join(possible)}, stored as kelvin." if possible else ""


def _pressures(data: Dataset) -> Iterator[Comparison]:
    show = data.units.pressure.text
    sigma = np.hypot(np.nan_to_num(data.stated("pressure")), digitising(data, data.pressure))
    offset = criteria.GAUGE_OFFSET * np.fmax.reduce(data.pressure, initial=0.0)
    if (negative := data.pressure < -identity_limit(len(data)) * sigma - offset).any():
        yield row_fault(
            data,
            negative,
            f"the pressure is negative ({show(data.pressure[negative].min())}).",
            "Give absolute pressures: not gauge readings, and not logarithms.",
        )
    if (high := (data.pressure > criteria.HIGHEST_PRESSURE) & ~imposed_rows(data)).any():
        yield row_fault(
            data,
            high,
            f"the pressure reaches {show(data.pressure[high].max())}, beyond any sorption "
            "apparatus. It may be in a smaller unit, such as Pa.",
            "Check the unit of pressure.",
        )


def _fractions(data: Dataset) -> Iterator[Comparison]:
    """x may leave 0 to 1 where a loading is negative, which is judged as a loading."""
    allowance = fraction_rounding(data, "y") + identity_limit(
        len(data)
    ) * printed_fraction_uncertainty(data, "y")
    outside = (data.y < -allowance) | (data.y > 1 + allowance)
    if outside.any():
        furthest = data.y[outside][np.argmax(data.y[outside])]
        text = f"a gas fraction of {furthest:.4g} lies outside 0 to 1."
        if 1 < furthest <= 100:
            text += " It may be a percentage, a ratio or a partial pressure."
        yield row_fault(data, np.asarray(outside.any(axis=1)), text)


def _negative_loadings(data: Dataset) -> Iterator[Comparison]:
    below = -(data.loading + data.step("loading") / 2)
    below -= identity_limit(data.loading.size) * printed_loading_uncertainty(data)[0]
    negative = (below > 0) & ~(data.is_excess | data.is_net)[:, None]
    if data.loading_unit == "mol/kg":
        density = data.pressure / (GAS_CONSTANT * data.temperature)
        as_excess = below < criteria.LARGEST_PORE_VOLUME * density[:, None] * data.y
    else:
        as_excess = np.broadcast_to(
            (data.pressure > criteria.EXCESS_PRESSURE)[:, None], below.shape
        )
    for gas, name in enumerate(data.components):
        rows = negative[:, gas]
        if not rows.any():
            continue
        least = data.units.loading.text(data.loading[rows, gas].min())
        text = f"the loading of {name} is negative, down to {least}."
        if as_excess[rows, gas].all():
            advice = "If these are excess loadings, say so with '# basis: excess'."
            yield row_fault(data, rows, f"{text} Only an excess loading can be.", advice, "doubt")
        else:
            yield row_fault(data, rows, f"{text} An absolute loading cannot be.")


def _too_strong(obs: Observations) -> Iterator[Comparison]:
    """Vapours and chemisorbed gases do fill a solid at a millibar. These gases cannot."""
    data = obs.data
    for gas, name in enumerate(data.components):
        found = identify(name)
        if found is None or found.key not in INERT or data.loading_unit != "mol/kg":
            continue
        critical = max(found.critical_temperature, criteria.LEAST_CRITICAL_TEMPERATURE)
        energy = criteria.STRONGEST_PHYSISORPTION * critical / data.temperature
        least = found.critical_pressure * np.exp(-energy)
        # A pressure may have been rounded, or read off a linear axis.
        error = data.step("pressure") + identity_limit(len(data)) * digitising(data, data.pressure)
        partial = (data.pressure + error) * (data.y[:, gas] + data.step("y")[:, gas])
        wrong = obs.present[:, gas] & (data.temperature > found.critical_temperature)
        wrong &= (data.loading[:, gas] > 1.0) & (partial < least)
        if wrong.sum() > 1:
            row = int(np.argmax(np.where(wrong, data.loading[:, gas], 0.0)))
            units = data.units
            text = (
                f"no solid takes up {units.loading.text(data.loading[row, gas], 2)} of {name} at "
                f"{units.temperature.text(data.temperature[row])} and only "
                f"{units.pressure.text(obs.fugacity[row, gas], 2)}. The unit of pressure is "
                "probably wrong."
            )
            yield row_fault(data, wrong, text, "Check the unit of pressure.")


def _condensation(obs: Observations, frozen: Mask) -> Iterator[Comparison]:
    """Never a failure: the pressures may be fugacities, or the fluid a liquid on purpose."""
    data = obs.data
    pure = (data.y > 0).sum(axis=1) == 1
    wet = _condenses(obs, np.where(pure, 1 / criteria.PURE_NEAR_SATURATION, 1.0)) & ~frozen
    if not wet.any():
        return
    text = f"the gas would condense, from {data.units.pressure.text(data.pressure[wet].min())} on."
    if (wet & ~pure & ~obs.usable).any():
        advice = f"If these are fugacities, give them in columns such as f_{data.components[0]}."
        yield row_fault(data, wet, f"{text} These rows are not tested as a gas.", advice, "doubt")
    else:
        yield row_fault(data, wet, f"{text} The pressures may be fugacities.", weight="remark")


def _condenses(obs: Observations, factor: Array | float) -> Mask:
    """Where the gas would lie above its dew point at `factor` times its pressure."""
    data, gas = obs.data, obs.gas
    partial = data.pressure[:, None] * np.clip(np.nan_to_num(data.y), 0, 1)
    pressure = partial.sum(axis=1)
    valid = (data.temperature > 0) & (pressure > 0) & (data.pressure < criteria.HIGHEST_PRESSURE)
    valid &= ~data.is_fugacity
    result = np.zeros(len(data), dtype=bool)
    y = partial[valid] / pressure[valid, None]
    result[valid] = gas.condenses(data.temperature[valid], (factor * pressure)[valid], y)
    return result


def _beyond_capacity(data: Dataset, far_from_dew: Mask) -> Iterator[Comparison]:
    """By moles, and for known substances by mass and by the volume that they fill as a liquid."""
    if data.loading_unit not in criteria.MOST_MOLES:
        return
    held = np.clip(np.nan_to_num(data.loading), 0, None)
    total = np.fmax(held.sum(axis=1), data.total)
    room = max((data.pore_volume or 0.0) / criteria.OPEN_PORE_VOLUME, 1.0)
    wrong = total > room * criteria.MOST_MOLES[data.loading_unit]
    molar_mass, molar_volume = _sizes(data)
    mass, volume = held @ molar_mass, held @ molar_volume
    if data.loading_unit == "mol/kg":
        micropores = (
            far_from_dew & (data.pressure < criteria.MICROPORE_PRESSURE) & (data.temperature > 0)
        )
        most = np.where(micropores, criteria.MOST_LIQUID_IN_MICROPORES, criteria.MOST_LIQUID)
        stated = (data.pore_volume or 0.0) * criteria.MOST_LIQUID / criteria.OPEN_PORE_VOLUME
        wrong |= volume > np.maximum(most, stated)
        wrong |= mass > room * criteria.MOST_MASS
    if not wrong.any():
        return
    row = int(np.argmax(np.where(wrong, total, 0.0)))
    text = f"no solid could hold such loadings: up to {data.units.loading.text(total[row])}"
    if data.loading_unit == "mol/kg" and mass[row] > 0:
        text += f", which is {mass[row]:.3g} g/g, or {1e3 * volume[row]:.3g} cm³/g as a liquid"
    cause = _likely_cause(data, wrong, total, held[row], molar_mass)
    yield row_fault(data, wrong, f"{text}.{cause}", "Check the unit of loading.")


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
