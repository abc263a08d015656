"""A binary isobar from one pure gas to the other, and its closure (docs/theory.md, Eq. 6.1)."""

from dataclasses import dataclass

import numpy as np

from ...gibbs.newton import solve_increasing
from ...numeric import Array, Index
from .. import criteria
from .bias import Discrepancy
from .mixture import MixtureFit
from .surface import DIFFERENCE_STEP, Potential, split

# The path ends where ln(x₁/x₂) and ln(y₁/y₂) are both beyond this.
PATH_REACH = 9.0
PATH_POINTS = 121
FUGACITY_ROUNDS = 3
# The share of the path on which the potential must have a physical state.
LEAST_DEFINED = 0.9


@dataclass(frozen=True, eq=False)
class TracedIsobar:
    """The measured isobar, smoothed and continued to both ends, from the second gas to the first.

    `rise` is ∫ Σ nᵢ d ln fᵢ up to each point, from the mixture rows. `ends` are ψ₁°(P) and ψ₂°(P),
    from the pure isotherms. `ideal_loading` is that of IAST.
    """

    fit: MixtureFit
    rows: Index
    pressure: float
    y: Array
    ln_f: Array
    loading: Array
    ideal_loading: Array
    rise: Array
    integral_uncertainty: float
    ends: Array
    ends_uncertainty: Array

    @property
    def integral(self) -> float:
        return float(self.rise[-1])

    @property
    def psi(self) -> Array:
        return np.asarray(self.ends[1] + self.rise)

    @property
    def discrepancy(self) -> Discrepancy:
        """The integral less ψ₁° − ψ₂°."""
        value = self.integral - float(self.ends[0] - self.ends[1])
        sigma = float(np.linalg.norm([self.integral_uncertainty, *self.ends_uncertainty]))
        # A consistent potential that passes through the rows shows that they can close.
        lost = max(self.fit.strict.chi_square - self.fit.relaxed.chi_square, 0.0)
        return Discrepancy(value, sigma, min(abs(value) / sigma, (1 + lost) ** 0.5))

    @property
    def anchored(self) -> bool:
        """Whether both ends have a known ψ."""
        return self.fit.has_pure_isotherms


def trace_isobar(fit: MixtureFit, members: Index) -> TracedIsobar | None:
    """None where the fit does not continue to the pure gases."""
    rows, smooth = fit.group.rows[members], fit.smoothed
    pressure = float(np.median(fit.obs.pressure[rows]))
    states, y = _path(fit, members, pressure)
    outputs, slopes = smooth.potential.with_slopes(states, np.zeros(len(states)))
    defined = np.abs(np.linalg.det(np.nan_to_num(slopes[:, :2]))) > 0
    defined &= np.isfinite(slopes).all(axis=(1, 2))
    if defined.mean() < LEAST_DEFINED or not smooth.settled:
        return None
    states, slopes = states[defined], slopes[defined]
    ln_f, loading = outputs[defined, :2], np.exp(outputs[defined, 2:])

    ln_psi, x = split(states)
    beyond_potential = _strips(-loading * np.expm1(-smooth.potential.ln_bias(x)), ln_f)
    rise = np.exp(ln_psi) - np.exp(ln_psi[0]) + np.append(0, beyond_potential.sum(axis=1).cumsum())

    of_c = smooth.potential.sensitivities(states, np.zeros(len(states)))
    of_ln_n = of_c[:, 2:] - slopes[:, 2:] @ np.linalg.solve(slopes[:, :2], of_c[:, :2])
    weights = _strips(loading[..., None] * of_ln_n, ln_f[..., None]).sum(axis=(0, 1))
    ends, ends_uncertainty = _pure_ends(fit, pressure)
    ideal = fit.ideal_loadings(ln_f)
    hidden = _beyond_rows(fit, members, ln_f, loading, ideal)
    # The gas's error cancels in part between the integral and its ends, and the volume's wholly.
    of_ln_f, of_loading = (
        part[np.ix_(rows, fit.group.gases)][..., :-1] for part in fit.obs.shared_errors
    )
    of_gas = np.hypot(of_ln_f, of_loading / fit.obs.total[rows, None, None])
    relative = np.hypot(fit.own_error, np.linalg.norm(of_gas, axis=2).max())
    own_error = relative * np.abs(_strips(loading, ln_f).sum(axis=0)).max()
    return TracedIsobar(
        fit=fit,
        rows=rows,
        pressure=pressure,
        y=y[defined],
        ln_f=ln_f,
        loading=loading,
        ideal_loading=ideal,
        rise=rise,
        integral_uncertainty=float(
            np.linalg.norm([smooth.model.estimate(weights * smooth.prior)[1], hidden, own_error])
        ),
        ends=ends,
        ends_uncertainty=ends_uncertainty,
    )


def _beyond_rows(
    fit: MixtureFit, members: Index, ln_f: Array, loading: Array, ideal: Array
) -> float:
    """The uncertainty of the integral beyond the outermost rows that smoothness does not cover.

    Where a dilute gas fades more slowly than in IAST, that share of it may sit on sites that filled
    long before. And whatever the path does there that IAST does not, no row has seen.
    """
    targets = fit.smoothed.targets
    members = members[targets.observed[members].all(axis=1)]
    if not len(members) or not fit.has_pure_isotherms:
        return 0.0
    rows, held = targets.ln_f[members], np.maximum(targets.amounts, targets.knee)[members]
    ratio = held / fit.ideal_loadings(rows)
    doubts = []
    for gas in range(2):
        first = np.argmin(rows[:, gas])
        distance = rows[:, gas] - rows[first, gas]
        second = np.argmin(np.abs(distance - 1))
        lag = np.log(ratio[first, gas] / ratio[second, gas]) / max(distance[second], 0.5)
        doubts.append(criteria.HIDDEN_SPAN * held[first, gas] * np.clip(lag, 0, 1))
        unseen = _strips(loading - ratio[first] * ideal, ln_f)[ln_f[1:, gas] < rows[first, gas]]
        doubts.append(unseen.sum())
    return float(np.linalg.norm(doubts))


def _pure_ends(fit: MixtureFit, pressure: float) -> tuple[Array, Array]:
    """ψ° of both gases at the pressure, and its uncertainty."""
    ends, sigmas = [], []
    for pure, ln_phi in zip(fit.pure, _ln_phi(fit, pressure, np.eye(2)).diagonal(), strict=True):
        likely, ln_f = pure.curve.realise(), np.log([pressure]) + ln_phi
        ends.append(np.exp(pure.curve.at(likely.ln_psi, ln_f)[0]))
        sigmas.append(np.linalg.norm(pure.curve.at(likely.psi_basis, ln_f)))
    return np.array(ends), np.array(sigmas)


def _path(fit: MixtureFit, members: Index, pressure: float) -> tuple[Array, Array]:
    """The states at that pressure and their y. Steps in x also cross a two-phase gap."""
    measured, ln_f = fit.smoothed.states[members], fit.smoothed.targets.ln_f[members]
    reach = PATH_REACH + np.abs(np.diff(measured - ln_f, axis=1)).max()
    odds = np.linspace(-reach, reach, PATH_POINTS)
    ln_x = -np.logaddexp(0, np.column_stack([-odds, odds]))
    order = np.argsort(measured[:, 0] - measured[:, 1])
    start = np.interp(odds, (measured[:, 0] - measured[:, 1])[order], split(measured)[0][order])

    ln_phi = np.zeros_like(ln_x)
    for _ in range(1 if fit.obs.gas.name == "ideal" else FUGACITY_ROUNDS):
        ln_psi, y = _at_pressure(fit.smoothed.potential, ln_x, ln_phi + np.log(pressure), start)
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
