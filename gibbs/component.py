"""A pure gas on the adsorbent, at any temperature."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from ..numeric import GAS_CONSTANT, Array, Mask
from .isotherms.base import START_TABLE, Isotherm, Point, fold_of, invert_ln_f, invert_psi

PlainCurve = Callable[[float], tuple[float, ...]]


@dataclass(frozen=True)
class Component:
    """An isotherm that holds at `temperature`, and the isosteric heat that moves it to others.

    `heat` is that heat, the differential enthalpy of desorption, in J/mol as a polynomial in the
    loading, lowest power first (Siperstein and Myers, 2001, Eq. 35). Without one the isotherm is
    the same at every temperature.
    """

    name: str
    isotherm: Isotherm
    temperature: float
    heat: tuple[float, ...] = ()

    def differential_heat(self, loading: Array) -> Array:
        """The isosteric heat: Siperstein and Myers (2001), Eq. 35."""
        return _polynomial(self.heat or (0.0,), loading)

    def integral_heat(self, loading: Array) -> Array:
        """Siperstein and Myers (2001), Eq. 36."""
        terms = [d / (power + 1) for power, d in enumerate(self.heat or (0.0,))]
        return _polynomial(terms, loading)

    def heat_surplus(self, loading: Array) -> Array:
        """The isosteric heat less the integral one, without cancellation at low loading."""
        terms = [d * power / (power + 1) for power, d in enumerate(self.heat or (0.0,))]
        return _polynomial(terms, loading)

    def henry_constant(self, temperature: Array | float) -> Array | None:
        """The limit of n/f at zero fugacity, if there is one."""
        constant = self.isotherm.henry_constant
        return None if constant is None else np.asarray(constant / np.exp(self.offset(temperature)))

    def max_fugacity(self, temperature: Array | float) -> Array:
        """The end of the domain. A heat that varies with loading is taken at zero loading."""
        return np.asarray(self.isotherm.max_fugacity * np.exp(self.offset(temperature)))

    def offset(self, temperature: Array | float) -> Array | float:
        """By how much ln f at low loading lies above that at the isotherm's own temperature."""
        return self._shift(temperature) * self.heat[0] if self.heat else 0.0

    def point(self, u: Array, temperature: Array | float) -> Point:
        """The isotherm's curve, moved in temperature at fixed loading.

        ψ follows from Siperstein and Myers (2001), Eq. B24, integrated over temperature.
        """
        point = self.isotherm.point(u)
        if not self.heat:
            return point
        ln_f, psi, n, growth = point
        if not self._bends(temperature):
            return Point(ln_f + self.offset(temperature), psi, n, growth)
        shift, heat = self._shift(temperature), self.differential_heat(n)
        heat_slope = _polynomial([k * d for k, d in enumerate(self.heat)][1:], n)
        return Point(
            ln_f + shift * heat,
            psi + shift * n * self.heat_surplus(n),
            n,
            growth + shift * heat_slope * n**2 * self.isotherm.filling_rate(u),
        )

    def folded(self, psi: Array, temperature: Array | float) -> Mask:
        """Where the pure gas has several states at ψ.

        A polynomial, in the isotherm or the heat, can make the fugacity fall as the loading rises.
        """
        if not self._bends(temperature):
            return _within(psi, self.isotherm.fold)

        def fold_at(t: float) -> tuple[float, float] | None:
            return fold_of(self.point(START_TABLE, t))

        temperatures = np.full(psi.shape, temperature)
        found, used = np.zeros(psi.shape, dtype=bool), np.unique(temperatures[psi > 0])
        # The slope is linear in 1/T, so if neither extreme has a fold, no temperature has.
        if any(map(fold_at, {*used[:1], *used[-1:]})):
            for t in used:
                found |= (temperatures == t) & _within(psi, fold_at(t))
        return found

    def own_fugacity(self, fugacity: Array, temperature: Array | float) -> Array:
        """The fugacity that gives the same loading at the isotherm's own temperature."""
        if not self.heat:
            return fugacity
        heat = self.differential_heat(self.pure_state(fugacity, temperature)[1])
        return np.asarray(fugacity * np.exp(-self._shift(temperature) * heat))

    def plain_curve(self, temperature: float) -> tuple[PlainCurve, float]:
        """`point` in plain numbers at one temperature, and what is yet to be added to ln f."""
        if self._bends(temperature):
            return lambda u: tuple(map(float, self.point(cast(Array, u), temperature))), 0.0
        return self.isotherm.one_point, float(self.offset(temperature))

    def coordinate(self, psi: Array, temperature: Array | float) -> Array:
        """The u at which the pure gas reaches ψ > 0."""
        if not self._bends(temperature):
            return self.isotherm.coordinate(psi)
        start = self.isotherm.rough_coordinate(psi) + 0 * temperature
        return invert_psi(lambda u: self.point(u, temperature), psi, start)

    @np.errstate(all="ignore")
    def pure_state(self, fugacity: Array, temperature: Array | float) -> tuple[Array, Array]:
        """ψ and n of the pure gas; NaN outside its domain."""
        reference = fugacity * np.exp(-self.offset(temperature))
        if not self._bends(temperature):
            return self.isotherm.psi_and_loading(reference)
        empty = reference == 0
        ln_f = np.log(np.where(empty, 1.0, fugacity))
        u = invert_ln_f(lambda u: self.point(u, temperature), ln_f, ln_f - self.offset(temperature))
        point = self.point(u, temperature)
        return np.where(empty, 0.0, point.psi), np.where(empty, 0.0, point.loading)

    @np.errstate(all="ignore")
    def standard_state(self, psi: Array, temperature: Array | float) -> tuple[Array, Array]:
        """ln f° and n° of the pure gas at ψ > 0."""
        if not self._bends(temperature):
            ln_f, loading = self.isotherm.standard_state(psi)
            return (ln_f + self.offset(temperature) if self.heat else ln_f), loading
        point = self.point(self.coordinate(psi, temperature), temperature)
        return point.ln_f, point.loading

    @np.errstate(all="ignore")
    def softness(self, psi: Array, temperature: Array | float) -> Array:
        """G° = −d(1/n°)/dψ: Siperstein and Myers (2001), Eq. 21."""
        u = self.coordinate(psi, temperature)
        point = self.point(u, temperature)
        return self.isotherm.filling_rate(u) / (point.loading * point.growth)

    def _shift(self, temperature: Array | float) -> Array | float:
        """Clausius–Clapeyron: at fixed loading ln f grows by this times the heat."""
        return (1 / self.temperature - 1 / temperature) / GAS_CONSTANT

    def _bends(self, temperature: Array | float) -> bool:
        """Whether the change of temperature alters the isotherm's shape."""
        return len(self.heat) > 1 and bool(np.count_nonzero(temperature != self.temperature))


def _within(psi: Array, fold: tuple[float, float] | None) -> Mask:
    return np.zeros(psi.shape, dtype=bool) if fold is None else (psi >= fold[0]) & (psi <= fold[1])


def _polynomial(coefficients: Sequence[float], x: Array) -> Array:
    """Horner's rule, lowest power first, without the cost per call of NumPy's own."""
    value = coefficients[-1] + 0 * x
    for coefficient in reversed(coefficients[:-1]):
        value = value * x + coefficient
    return value
