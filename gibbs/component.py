"""A pure gas on the adsorbent, at any temperature."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from ..numeric import GAS_CONSTANT, Array
from .isotherms.base import Isotherm
from .newton import solve_increasing


@dataclass(frozen=True)
class Component:
    """An isotherm that holds at `temperature`, and the heat that moves it to others.

    `heat` is the differential enthalpy of desorption in J/mol as a polynomial in the loading,
    lowest power first (Siperstein and Myers, 2001, Eq. 35). Without one the isotherm is the same
    at every temperature.
    """

    name: str
    isotherm: Isotherm
    temperature: float
    heat: tuple[float, ...] = ()

    def differential_heat(self, loading: Array) -> Array:
        """Siperstein and Myers (2001), Eq. 35."""
        return np.asarray(polynomial.polyval(loading, self.heat or (0.0,)))

    def integral_heat(self, loading: Array) -> Array:
        """Siperstein and Myers (2001), Eq. 36."""
        terms = [d / (power + 1) for power, d in enumerate(self.heat or (0.0,))]
        return np.asarray(polynomial.polyval(loading, terms))

    def pure_state(self, fugacity: Array, temperature: Array | float) -> tuple[Array, Array]:
        """ψ and n of the pure gas at f > 0."""
        shift = self._shift(temperature)

        def equation(ln_f: Array) -> tuple[Array, Array]:
            n = self.isotherm.loading(np.exp(ln_f))
            miss = ln_f + shift * self.differential_heat(n) - np.log(fugacity)
            return miss, self._stretch(np.exp(ln_f), n, shift)

        reference = fugacity * np.exp(-shift * self.differential_heat(np.zeros(())))
        if len(self.heat) > 1:
            reference = np.exp(solve_increasing(equation, np.log(reference)))
        n = self.isotherm.loading(reference)
        return self._psi(reference, n, shift), n

    def standard_state(self, psi: Array, temperature: Array | float) -> tuple[Array, Array]:
        """ln f° and n° of the pure gas at ψ > 0."""
        shift = self._shift(temperature)
        ln_f, n = self.isotherm.standard_state(psi)

        def equation(ln_f: Array) -> tuple[Array, Array]:
            n = self.isotherm.loading(np.exp(ln_f))
            miss = self._psi(np.exp(ln_f), n, shift) / psi - 1
            return miss, n * self._stretch(np.exp(ln_f), n, shift) / psi

        if len(self.heat) > 1:
            ln_f = solve_increasing(equation, ln_f + 0 * shift)
            n = self.isotherm.loading(np.exp(ln_f))
        return ln_f + shift * self.differential_heat(n), n

    def _shift(self, temperature: Array | float) -> Array:
        """Clausius–Clapeyron: at fixed loading ln f grows by this times the heat."""
        return np.asarray((1 / self.temperature - 1 / temperature) / GAS_CONSTANT)

    def _psi(self, reference: Array, n: Array, shift: Array) -> Array:
        """Siperstein and Myers (2001), Eq. B24, integrated over temperature."""
        gain = n * (self.differential_heat(n) - self.integral_heat(n))
        return self.isotherm.psi(reference) + shift * gain

    def _stretch(self, reference: Array, n: Array, shift: Array) -> Array:
        """d ln f at the new temperature over d ln f at the isotherm's own."""
        heat_slope = polynomial.polyval(n, polynomial.polyder(self.heat))
        return np.asarray(1 + shift * heat_slope * n * self.isotherm.log_slope(reference))
