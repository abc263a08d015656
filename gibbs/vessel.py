"""Equilibrium in a closed vessel that holds an adsorbent and known amounts of gas."""

from dataclasses import dataclass

import numpy as np

from ..numeric import GAS_CONSTANT, Array, Index, Mask
from .batch import usable
from .mixture import Mixture
from .newton import solve_linear
from .properties import jacobian
from .solution import Reason, State
from .specifications import GasProperty, from_loading, gas_state
from .stable import stable_state

# Largest relative miss in the balance of any gas.
TOLERANCE = 1e-11
# Longest step in ln f. It is halved whenever a step brings the balances no closer than before.
LONGEST_STEP = 3.0
SHORTEST_STEP = 1e-6
MAX_STEPS = 200
# Step in ln f for the slope of the gas's density, which only steers the iteration.
DENSITY_STEP = 1e-6


@dataclass(frozen=True)
class _Vessels:
    """Everything is per kilogram of adsorbent: `amount` is (N, C), and the rest (N,)."""

    mixture: Mixture
    amount: Array
    volume: Array
    temperature: Array
    ln_phi: GasProperty
    compressibility: GasProperty

    def in_gas(self, rows: Index, fugacity: Array) -> Array:
        temperature = self.temperature[rows]
        pressure, y = gas_state(fugacity, temperature, self.ln_phi)
        z, real = np.full(len(rows), np.nan), np.flatnonzero(pressure > 0)
        z[real] = self.compressibility(temperature[real], pressure[real], y[real])
        density = pressure / (z * GAS_CONSTANT * temperature)
        return np.asarray(y * (self.volume[rows] * density)[:, None])

    def balance(self, rows: Index, fugacity: Array) -> tuple[Array, Array]:
        """The largest |ln(held/given)| of each state, and Newton's step in ln f."""
        temperature, absent = self.temperature[rows], self.amount[rows] == 0
        adsorbed, gas = (
            stable_state(self.mixture, fugacity, temperature),
            self.in_gas(rows, fugacity),
        )
        slopes = jacobian(self.mixture, adsorbed.x, adsorbed.psi, temperature)
        identity = np.eye(fugacity.shape[1])
        for j, unit in enumerate(identity):
            denser = self.in_gas(rows, fugacity * (1 + DENSITY_STEP * unit))
            slopes[:, :, j] += (denser - gas) / DENSITY_STEP
        held = adsorbed.loading + gas
        miss = np.where(absent, 0.0, np.log(held / self.amount[rows]))
        matrix = np.where(absent[:, :, None], identity, slopes / held[:, :, None])
        step, _ = solve_linear(matrix.transpose(1, 2, 0), -miss.T)
        return np.abs(miss).max(axis=1), step.T


@np.errstate(all="ignore")
def closed_vessel(
    mixture: Mixture,
    amount: Array,
    volume: Array | float,
    mass: Array | float,
    temperature: Array | float,
    ln_phi: GasProperty,
    compressibility: GasProperty,
) -> State:
    """Solve Nᵢ = m nᵢ(f) + V ρ yᵢ for (N, C) amounts in mol, a free volume in m³ and a mass in kg.

    The loadings are those of the stable phase. They jump where a mixture demixes, and amounts
    inside such a jump have the reason TWO_PHASES.
    """
    states = len(amount)
    volume, mass, temperature = (np.full(states, value) for value in (volume, mass, temperature))
    vessels = _Vessels(
        mixture, amount / mass[:, None], volume / mass, temperature, ln_phi, compressibility
    )
    valid = usable(vessels.amount, temperature) & (volume >= 0) & (volume < np.inf) & (mass > 0)
    all_in_gas = amount * (GAS_CONSTANT * temperature / volume)[:, None]
    all_adsorbed = from_loading(mixture, vessels.amount, temperature).fugacity
    fugacity = np.where(amount == 0, 0.0, np.fmin(all_in_gas, all_adsorbed))
    possible = valid & np.isfinite(fugacity).all(axis=1)
    balanced = _balance(vessels, fugacity, np.flatnonzero(possible & (amount > 0).any(axis=1)))

    adsorbed = stable_state(mixture, fugacity, temperature)
    reason = np.where(adsorbed.multiple, Reason.TWO_PHASES, Reason.NOT_CONVERGED)
    reason = np.where(
        (adsorbed.reason != 0) | balanced | (adsorbed.psi == 0), adsorbed.reason, reason
    )
    reason[~possible] = Reason.NO_SOLUTION
    reason[~valid] = Reason.INVALID_INPUT
    return State.of(fugacity, adsorbed.x, adsorbed.loading, adsorbed.psi, reason)


def _balance(vessels: _Vessels, fugacity: Array, rows: Index) -> Mask:
    """Move `fugacity` to where the balances close, and tell where they did."""
    balanced = np.zeros(len(fugacity), dtype=bool)
    least_miss, radius = np.full(len(rows), np.inf), np.full(len(rows), LONGEST_STEP)
    for _ in range(MAX_STEPS):
        if not rows.size:
            break
        miss, step = vessels.balance(rows, fugacity[rows])
        balanced[rows] = miss <= TOLERANCE
        radius = np.where(miss < least_miss, np.minimum(1.3 * radius, LONGEST_STEP), radius / 2)
        # Where the gas or the adsorbed phase has no state, the pressure is too high.
        lost = ~np.isfinite(step).all(axis=1)
        step[lost], radius[lost] = -1.0, np.where(least_miss[lost] == np.inf, 1.0, radius[lost])
        step *= np.minimum(1.0, radius / np.abs(step).max(axis=1))[:, None]
        going = ~balanced[rows] & (radius > SHORTEST_STEP)
        rows, radius, least_miss = rows[going], radius[going], np.fmin(least_miss, miss)[going]
        fugacity[rows] *= np.exp(step[going])
    return balanced
