"""What a report of `check` gives besides its findings: figures, tables, JSON and notes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...numeric import Array, Index
from ...report.figure import Axis, Figure, Series, Table
from ...report.phrases import places, with_uncertainty
from .. import criteria
from ..potential.mixture import MixtureFit
from ..potential.surface import split
from .comparisons import measured_x, percent
from .evidence import Evidence
from .gases import GasVerdict, IastDeviation
from .laws.pure_isotherm import pure_figure
from .sensitivity import UNCERTAINTY_RANGE

# The rows determine ψ, and a coefficient, if their relative uncertainties are below these.
PSI_KNOWN, GAMMA_KNOWN = 0.1, 0.5
# A longer table is left to the JSON.
MOST_TABLE_ROWS = 60
MOST_GROUPS = 3
# A conversion to absolute loadings dominates where it adds more than this share of them.
DOMINANT = 0.5


@dataclass(frozen=True, eq=False)
class Activities:
    """Of `rows`; arrays are (N,) or (N, C). NaN marks a coefficient that is not determined."""

    fit: MixtureFit
    rows: Index
    x: Array
    psi: Array
    psi_uncertainty: Array
    gamma: Array
    gamma_uncertainty: Array


def activities(evidence: Evidence) -> list[Activities]:
    """γᵢ = fᵢ/(xᵢ fᵢ°(ψ)), wherever the rows are tied to a state of known ψ and agree with it.

    ψ is that of the consistent potential, so these obey Gibbs–Duhem by construction. They are a
    result, and no evidence for the verdict.
    """
    anchored = {id(bias.fit) for bias in evidence.biases if bias.by_law}
    anchored -= {id(bias.fit) for bias in evidence.fired_biases}
    fits = [fit for fit in evidence.fits if id(fit) in anchored and fit.complete]
    found = [_of(evidence, fit) for fit in fits if fit.has_pure_isotherms]
    return [part for part in found if len(part.rows)]


def _of(evidence: Evidence, fit: MixtureFit) -> Activities:
    strict, rows, gases = fit.strict, fit.group.rows, fit.group.gases
    potential, drift = strict.potential, strict.targets.drift
    ln_psi, smooth_x = split(strict.states)
    psi = np.exp(ln_psi)
    ln_standard, ln_pure = potential.standard_states(ln_psi, drift)
    x, x_error = measured_x(evidence, rows, gases)

    of_psi = psi[:, None] * (smooth_x[..., None] * strict.state_sensitivities).sum(axis=1)
    of_standard = of_psi[:, None] * np.exp(-ln_pure)[..., None]
    for i, pure in enumerate(potential.pure):
        of_standard[:, i, fit.surface.curve_columns(i)] += pure.sensitivities(ln_psi, drift)[0]

    def sigma(weights: Array) -> Array:
        return np.asarray(
            np.linalg.norm(strict.model.covariance_root(weights * strict.prior), axis=-1)
        )

    own = np.hypot(x_error / x, evidence.obs.ln_f_uncertainty[np.ix_(rows, gases)])
    error = np.hypot(sigma(of_standard), own * strict.targets.scale)
    gamma = np.exp(strict.targets.ln_f - ln_standard) / x
    gamma = np.where((error < GAMMA_KNOWN) & (gamma > 0), gamma, np.nan)
    psi_error = sigma(of_psi)
    kept = strict.targets.observed.any(axis=1) & np.isfinite(gamma).any(axis=1)
    kept &= psi_error < PSI_KNOWN * psi
    columns = (x, psi, psi_error, gamma, gamma * error)
    return Activities(fit, rows[kept], *(column[kept] for column in columns))


def diagrams(evidence: Evidence) -> Iterator[Figure]:
    """Composition and loadings beside IAST, and the pure isotherms that no test has shown."""
    for fit in sorted(evidence.fits, key=lambda fit: -len(fit.group.rows))[:MOST_GROUPS]:
        ideal = _ideal(evidence, fit)
        yield _loadings(evidence, fit, ideal)
        if fit.complete:
            yield _composition(evidence, fit, ideal)
        yield from (pure_figure(evidence, p) for p in fit.pure if p.known and not len(p.rows))


@dataclass(frozen=True, eq=False)
class _Ideal:
    """IAST along the abscissa: a line on an isobar or a sweep, and elsewhere a point a row."""

    place: Array
    loading: Array
    is_line: bool

    def series(self, label: str, values: Array, colour: int) -> Series:
        if self.is_line:
            return Series(label, self.place, values, "dashed", colour=colour)
        return Series("IAST", self.place, values, colour=-1)


def _ideal(evidence: Evidence, fit: MixtureFit) -> _Ideal | None:
    if not fit.has_pure_isotherms:
        return None
    for isobar in evidence.isobars:
        if isobar.fit is fit and fit.group.shape == "isobar":
            return _Ideal(isobar.y[:, 0], isobar.ideal_loading, is_line=True)
    place, targets = _abscissa(fit)[1], fit.strict.targets
    order = np.argsort(place)
    loading = fit.ideal_loadings(targets.ln_f, targets.drift)
    return _Ideal(place[order], loading[order], fit.group.shape == "sweep" and len(place) > 2)


def _abscissa(fit: MixtureFit) -> tuple[Axis, Array]:
    obs, group = fit.obs, fit.group
    if group.shape == "sweep":
        return Axis("Pressure", "pressure"), obs.pressure[group.rows]
    return Axis(f"y of {fit.name(0)}"), obs.y[group.rows, group.gases[0]]


def _loadings(evidence: Evidence, fit: MixtureFit, ideal: _Ideal | None) -> Figure:
    obs, rows = evidence.obs, fit.group.rows
    axis, place = _abscissa(fit)
    series = []
    for i, gas in enumerate(fit.group.gases.tolist()):
        if ideal:
            line = ideal.series(f"{fit.name(i)}, IAST", ideal.loading[:, i], gas)
            series.append(line if ideal.is_line or not i else replace(line, label=""))
        if np.isfinite(obs.loading[rows, gas]).any():
            error = obs.loading_uncertainty[rows, gas]
            series.append(Series(fit.name(i), place, obs.loading[rows, gas], "points", error, gas))
    if not fit.complete and np.isfinite(obs.total[rows]).any():
        error = obs.total_uncertainty[rows]
        series.append(Series("Total", place, obs.total[rows], "points", error, len(fit.pure)))
    title = f"Mixture loadings{evidence.at(fit.group.temperature)}"
    caption = "To differ from IAST is no fault of the data." if ideal else ""
    return Figure(title, axis, Axis("Loading", "loading"), tuple(series), caption)


def _composition(evidence: Evidence, fit: MixtureFit, ideal: _Ideal | None) -> Figure:
    axis, place = _abscissa(fit)
    x, error = measured_x(evidence, fit.group.rows, fit.group.gases)
    first = int(fit.group.gases[0])
    series = [Series("Measured", place, x[:, 0], "points", error[:, 0], first)]
    if ideal:
        series.insert(
            0, ideal.series("IAST", ideal.loading[:, 0] / ideal.loading.sum(axis=1), first)
        )
    if axis.quantity is None:
        series.insert(0, Series("", np.array([0.0, 1.0]), np.array([0.0, 1.0]), "line", colour=-1))
    title = f"Adsorbed composition{evidence.at(fit.group.temperature)}"
    return Figure(title, axis, Axis(f"x of {fit.name(0)}"), tuple(series))


def bias_table(
    evidence: Evidence, gases: Sequence[GasVerdict], iast: Sequence[IastDeviation]
) -> Table:
    deviations = {(one.component, one.temperature): one for one in iast}
    rows = []
    for one in gases:
        from_iast = ""
        if found := deviations.get((one.component, one.temperature)):
            from_iast = f"{100 * found.deviation:+.1f} ± {100 * found.uncertainty:.1f} %"
            from_iast += ", significant" * found.significant
        share = percent(round(one.share, 3)) if one.share >= 0 else ""
        interval = f"{one.factor:.3f} ({one.low:.3f} to {one.high:.3f})" if one.bias else "no bound"
        name = f"{one.component}{evidence.at(one.temperature)}"
        rows.append((name, share or None, interval, one.verdict, from_iast or None))
    return Table(
        "bias",
        "Each gas",
        ("Gas", "Share", "Factor (95 % interval)", "Verdict", "From IAST"),
        tuple(rows),
        "The factor is the gas's mixture loadings over what all other measurements imply. To "
        "differ from IAST is a result, never a fault.",
    )


def bias_figures(
    evidence: Evidence, gases: Sequence[GasVerdict], tolerance: float
) -> Iterator[Figure]:
    """The intervals against the tolerance."""
    bounded = [one for one in gases if one.bias]
    if not bounded:
        return
    limits, ends = np.array([1 - tolerance, 1 + tolerance]), np.array([0.4, len(bounded) + 0.6])
    series = [
        Series(f"Tolerance, {percent(tolerance)}", limits, np.zeros(2), "span", colour=-1),
        Series("", np.ones(2), ends, "dashed", colour=-1),
    ]
    names = []
    for place, one in enumerate(bounded[::-1], 1):
        level = np.full(2, float(place))
        series.append(Series("", np.array([one.low, one.high]), level, "line", colour=one.gas))
        series.append(Series("", np.array([one.factor]), level[:1], colour=one.gas))
        names.append(f"{one.component}{evidence.at(one.temperature)}")
    yield Figure(
        "The bias of each gas",
        Axis("Mixture loadings / what the other measurements imply"),
        Axis("", ticks=tuple(names)),
        tuple(series),
        "A gas passes if no test of it fails and its 95 % interval lies within the tolerance.",
    )


def sensitivity_table(smallest: float | None, bias: float) -> Table:
    if smallest is None:
        needed = "not tested"
    elif 0 < smallest < math.inf:
        needed = percent(smallest)
    else:
        low, high = map(percent, UNCERTAINTY_RANGE)
        needed = f"above {high}" if smallest else f"below {low}"
    caught = percent(bias) if bias < math.inf else "none would be caught"
    caption = "P, y and the pure isotherms keep their own uncertainty."
    rows = (
        (
            "Smallest uncertainty of the mixture loadings at which they are consistent",
            needed,
        ),
        ("Smallest bias in any one gas's mixture loadings that the tests would catch", caught),
    )
    return Table("sensitivity", "What the tests could see", ("Quantity", "Value"), rows, caption)


def activity_figure(evidence: Evidence, found: Activities) -> Figure:
    fit = found.fit
    series = [Series("", np.array([0.0, 1.0]), np.ones(2), "line", colour=-1)]
    series += [
        Series(
            fit.name(i),
            found.x[:, 0],
            found.gamma[:, i],
            "points",
            found.gamma_uncertainty[:, i],
            gas,
        )
        for i, gas in enumerate(fit.group.gases.tolist())
    ]
    return Figure(
        f"Activity coefficients{evidence.at(fit.group.temperature)}",
        Axis(f"x of {fit.name(0)}"),
        Axis("γ"),
        tuple(series),
        "ψ comes from the consistent potential, so these are a result and not a test.",
    )


def activity_table(evidence: Evidence, found: Activities) -> Table:
    fit, data = found.fit, evidence.obs.data
    unit = data.units.loading
    names = [fit.name(i) for i in range(len(fit.pure))]
    rows: list[tuple[str | float, ...]] = [
        (
            float(data.line[row]),
            float(found.x[k, 0]),
            with_uncertainty(found.psi[k] / unit.factor, found.psi_uncertainty[k] / unit.factor),
            *(
                with_uncertainty(v, u)
                for v, u in zip(found.gamma[k], found.gamma_uncertainty[k], strict=True)
            ),
        )
        for k, row in enumerate(found.rows[:MOST_TABLE_ROWS])
    ]
    return Table(
        "activity_coefficients",
        f"Experimental activity coefficients{evidence.at(fit.group.temperature)}",
        ("Line", f"x {names[0]}", f"ψ [{unit.label}]", *(f"γ {name}" for name in names)),
        tuple(rows),
        "Standard uncertainties, which rows largely share. A dash: not determined."
        + " The JSON has the remaining rows." * (len(found.rows) > MOST_TABLE_ROWS),
    )


def activity_records(evidence: Evidence, found: Activities) -> list[dict[str, object]]:
    """For JSON: lists run over all components of the data."""
    shape = 2, len(found.rows), len(evidence.obs.data.components)
    gamma, error = np.full(shape, np.nan)
    gamma[:, found.fit.group.gases] = found.gamma
    error[:, found.fit.group.gases] = found.gamma_uncertainty
    keys = ("row", "psi", "psi_uncertainty", "gamma", "gamma_uncertainty")
    columns = (found.rows, found.psi, found.psi_uncertainty, gamma, error)
    return [dict(zip(keys, row, strict=True)) for row in zip(*columns, strict=True)]


def method_notes(evidence: Evidence) -> list[str]:
    obs = evidence.obs
    data = obs.data
    notes = [
        f"Shape of the mixture rows at {data.units.temperature.text(group.temperature, 4)} "
        f"({len(group.rows)} in all): {group.description}."
        for group in evidence.groups
    ]
    if obs.pure:
        errors = [obs.pure.uncertainty.get(name) for name in data.components]
        sizes = [
            f"{name} {percent(error or criteria.MODEL_UNCERTAINTY)}{' (assumed)' * (error is None)}"
            for name, error in zip(data.components, errors, strict=True)
        ]
        notes.append(f"The pure isotherms are a model's, uncertain by: {', '.join(sizes)}.")
    elif any(obs.assumed[pure.rows].any() for pure in evidence.pure):
        notes.append(
            "Each pure isotherm as a whole is assumed uncertain by "
            f"{percent(criteria.ISOTHERM_OFFSET)}."
        )
    if any(np.ptp(data.temperature[rows]) > 0 for _, rows in evidence.isotherms):
        notes.append(
            "Rows at nearly one temperature are tested together. The drift is corrected with the "
            "model's heats, or else with a typical heat and its uncertainty."
        )
    scales = [(f"pure {data.components[pure.gas]}", pure.scale) for pure in evidence.pure]
    scales += [("mixture", fit.strict.targets.scale) for fit in evidence.fits]
    notes += [
        f"The {which} rows scatter {scale:.1f} times as much as their uncertainty says. The tests "
        "use the larger value."
        for which, scale in scales
        if scale > criteria.NOTABLE_SCATTER
    ]
    for pure in (pure for pure in evidence.pure if pure.moved):
        text = data.units.temperature.text
        origins = dict.fromkeys(text(t, 3) for t in data.temperature[list(pure.moved)])
        notes.append(
            f"Pure {data.components[pure.gas]} is moved to {text(pure.temperature, 4)} from "
            f"{' and '.join(origins)} by Clausius–Clapeyron, with the uncertainty of that."
        )
    notes += _volume_notes(evidence)
    if data.desorption.any() and not data.desorption.all():
        notes.append("Desorption rows are left out of the thermodynamic tests.")
    notes.append(
        "A factor on all loadings, such as a wrong sample mass, is invisible to every test."
    )
    return notes


def _volume_notes(evidence: Evidence) -> Iterator[str]:
    obs, (volume, uncertainty) = evidence.obs, evidence.obs.volume
    size = f"{with_uncertainty(1e3 * volume, 1e3 * uncertainty)} cm³/g"
    if (obs.open_basis & obs.data.basis_stated).any() and uncertainty:
        yield f"The volume that makes the loadings absolute is not given, and is fitted: {size}."
    elif volume:
        yield (
            "The basis of the loadings is not stated. The pure isotherms look like excess ones, "
            f"with a pore volume of {size}, and are tested so."
        )
    elif uncertainty:
        yield (
            "The basis of the loadings is not stated. They are tested as absolute ones, allowing "
            f"for excess ones with a pore volume of {size}."
        )
    if len(rows := np.flatnonzero(obs.in_pores > DOMINANT * np.abs(obs.total))):
        yield (
            f"In {places(obs.data, rows)}, most of the absolute loading is the gas in the pores, "
            "so it rests on the volume and the equation of state more than on the measurement."
        )
