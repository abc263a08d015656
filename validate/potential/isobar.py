"""A binary isobar from one pure gas to the other, and the closure of the Gibbs isotherm on it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ...gibbs.newton import solve_increasing
from ...numeric import Array, Index
from .mixture_fit import GROSS_FAULTS, Measure, MixtureFit
from .surface import DIFFERENCE_STEP, Potential, ideal_states, split

# The path ends where ln(x₁/x₂) and ln(y₁/y₂) are both beyond this.
PATH_REACH = 9.0
PATH_POINTS = 121
FUGACITY_ROUNDS = 3
# The share of the path on which the potential must have a physical state.
LEAST_DEFINED = 0.9


@dataclass(frozen=True, eq=False)
class Isobar:
    """The measured isobar, smoothed and continued to both ends, from the second gas to the first.

    `psi` is integrated along it from the second gas. `ends` are ψ₁°(P) and ψ₂°(P) from the pure
    isotherms, and `miss` is ∫ Σ nᵢ d ln fᵢ − (ψ₁° − ψ₂°). `ideal_loading` is that of IAST.
    """

    fit: MixtureFit
    rows: Index
    pressure: float
    y: Array
    ln_f: Array
    loading: Array
    ideal_loading: Array
    psi: Array
    ends: tuple[float, float]
    miss: Measure
    integral_uncertainty: float

    @property
    def integral(self) -> float:
        return self.miss.value + self.ends[0] - self.ends[1]

    @property
    def anchored(self) -> bool:
        """Whether both ends have a known ψ."""
        return all(pure.known for pure in self.fit.pure)


def trace_isobar(fit: MixtureFit, members: Index) -> Isobar | None:
    """None where the fit does not continue to the pure gases."""
    rows = fit.group.rows[members]
    pressure = float(np.median(fit.obs.pressure[rows]))
    potential, surface = fit.relaxed.potential, fit.surface
    states, y = _path(fit, members, pressure)
    outputs = potential.outputs(states, np.zeros(len(states)))
    defined = np.isfinite(outputs).all(axis=1)
    if defined.mean() < LEAST_DEFINED:
        return None
    ln_f, loading, y = outputs[defined, :2], np.exp(outputs[defined, 2:]), y[defined]
    ln_psi, x = split(states[defined])

    scale, interior, pure = (surface.fault_columns(f) for f in ("scale", "interior", "pure"))
    fault = potential.c[scale] + potential.c[interior] * (1 - x)
    secant = loading * exprel(-fault)
    ln_ends = np.log(pressure) + _ln_phi(fit, pressure, np.eye(2)).diagonal()
    likely = [gas.curve.realise() for gas in fit.pure]
    ends = np.exp(
        [np.interp(u, p.curve.ln_f, p.ln_psi) for u, p in zip(ln_ends, likely, strict=True)]
    )

    weights, of_ends = np.zeros((2, surface.size))
    weights[scale] = _strips(secant, ln_f).sum(axis=0)
    weights[interior] = _strips(secant * (1 - x), ln_f).sum(axis=0)
    weights[pure] = ends * exprel(potential.c[pure]) * [1, -1]
    for i, (gas, sign) in enumerate(zip(potential.pure, (1, -1), strict=True)):
        of_ends[surface.curve_columns(i)] = (
            sign * gas.curve.at(gas.psi_basis, ln_ends[i : i + 1])[0]
        )
    of_ends[pure] = 0
    prior = fit.allowing(np.concatenate([scale, interior]))
    prior[pure] = fit.relaxed.prior[pure] * (fit.relaxed.prior[pure] == GROSS_FAULTS)

    drift = np.append(0, _strips(secant * fault, ln_f).sum(axis=1).cumsum())
    return Isobar(
        fit=fit,
        rows=rows,
        pressure=pressure,
        y=y,
        ln_f=ln_f,
        loading=loading,
        ideal_loading=ideal_loadings(fit, ln_f),
        psi=np.exp(ln_psi) - np.exp(ln_psi[0]) + ends[1] + drift,
        ends=(float(ends[0]), float(ends[1])),
        miss=fit.measure(weights, prior),
        integral_uncertainty=fit.relaxed.estimate(weights + of_ends, prior)[1],
    )


def ideal_loadings(fit: MixtureFit, ln_f: Array, warmth: Array | None = None) -> Array:
    """What IAST makes of the pure isotherms."""
    ideal = fit.surface.realise(np.zeros(fit.surface.size))
    warmth = np.zeros(len(ln_f)) if warmth is None else warmth
    states = ideal_states(ideal.pure, ln_f, warmth)
    return np.exp(ideal.outputs(states, warmth)[:, ln_f.shape[1] :])


def _path(fit: MixtureFit, members: Index, pressure: float) -> tuple[Array, Array]:
    """The states at that pressure and their y. Stepping in x also passes through a two-phase gap."""
    measured, ln_f = fit.relaxed.states[members], fit.relaxed.targets.ln_f[members]
    reach = PATH_REACH + np.abs(np.diff(measured - ln_f, axis=1)).max()
    odds = np.linspace(-reach, reach, PATH_POINTS)
    ln_x = -np.logaddexp(0, np.column_stack([-odds, odds]))
    order = np.argsort(measured[:, 0] - measured[:, 1])
    start = np.interp(odds, (measured[:, 0] - measured[:, 1])[order], split(measured)[0][order])

    ln_phi = np.zeros_like(ln_x)
    for _ in range(1 if fit.obs.gas.name == "ideal" else FUGACITY_ROUNDS):
        ln_psi, y = _at_pressure(fit.relaxed.potential, ln_x, ln_phi + np.log(pressure), start)
        ln_phi = _ln_phi(fit, pressure, np.nan_to_num(y, nan=0.5))
        start = np.where(np.isfinite(ln_psi), ln_psi, start)
    return ln_x + ln_psi[:, None], y


def _at_pressure(
    potential: Potential, ln_x: Array, ln_p: Array, start: Array
) -> tuple[Array, Array]:
    """ln ψ and y at which fᵢ = yᵢ exp(`ln_p`)."""

    def gas(ln_psi: Array) -> tuple[Array, Array]:
        outputs = potential.outputs(ln_x + ln_psi[:, None], np.zeros(len(ln_x)))
        return split(outputs[:, :2] - ln_p)

    def equation(ln_psi: Array) -> tuple[Array, Array]:
        value = gas(ln_psi)[0]
        slope = (gas(ln_psi + DIFFERENCE_STEP)[0] - value) / DIFFERENCE_STEP
        return np.where(np.abs(value) < DIFFERENCE_STEP, 0.0, value), np.abs(slope)

    ln_psi = solve_increasing(equation, start)
    return ln_psi, gas(ln_psi)[1]


def _ln_phi(fit: MixtureFit, pressure: float, y: Array) -> Array:
    obs, group = fit.obs, fit.group
    if obs.data.is_fugacity[group.rows].any():
        return np.zeros_like(y)
    everyone = np.zeros((len(y), len(obs.data.components)))
    everyone[:, group.gases] = y
    state = np.full(len(y), group.temperature), np.full(len(y), pressure)
    return np.nan_to_num(obs.gas.ln_phi(*state, everyone)[:, group.gases])


def _strips(loading: Array, ln_f: Array) -> Array:
    """nᵢ d ln fᵢ between neighbouring points."""
    return (loading[1:] + loading[:-1]) / 2 * np.diff(ln_f, axis=0)
