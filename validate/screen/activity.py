"""The screens of a function ln γ(x). Its laws hold in x alone, so no isotherm is needed."""

import numpy as np

from ...numeric import Array, Index
from ...report.finding import Finding
from .. import criteria
from . import gibbs_duhem, herington, limits, multiple_roots, stability
from .screening import STEPS, Screening, StateFields, confirm, fractions, state_at
from .window import all_compositions, binary

# Adsorbed compositions at which the function is screened.
COMPOSITIONS = 241
# 1 − x is still exact to four digits here, and ln γ of the main gas is zero to twenty.
TRACE = 1e-12


def of_gibbs_duhem(screening: Screening) -> Finding:
    """Σ xᵢ d ln γᵢ = 0 at constant T and ψ."""
    x, check, limit = _compositions(screening), gibbs_duhem.CHECK, criteria.SCREEN_JACOBIAN_LIMIT

    def residual(rows: Index, step: float) -> Array:
        weighted = np.einsum("ni,nij->nj", x[rows], _slopes(screening, x[rows], step))
        return np.asarray(np.abs(weighted).max(axis=1))

    found = confirm(residual(np.arange(len(x)), STEPS[0]), residual)
    worst = found.size.argmax()
    state = _state(screening, x[worst])
    if found.size.any():
        message = (
            f"The function breaks the Gibbs–Duhem equation at {np.count_nonzero(found.size)} of "
            f"{len(x)} compositions. At x = {fractions(x[worst])}, Σ xᵢ ∂ln γᵢ/∂ln nⱼ is "
            f"{found.size[worst]:.3g} in size, where it must be zero."
        )
        advice = "Derive ln γᵢ as ∂(n gᴱ/RT)/∂nᵢ from one excess Gibbs energy."
        return Finding(check, "fail", message, found.size[worst], limit, advice=advice, state=state)
    if found.rough:
        return Finding(check, "inconclusive", "The function is too rough to be differenced.")
    message = f"Σ xᵢ d ln γᵢ = 0 at {len(x)} compositions, within the error of the differences."
    return Finding(check, "pass", message, 0.0, limit, state=state)


def of_herington(screening: Screening) -> Finding:
    """∫ ln(γ₁/γ₂) dx₁ = 0 for every pair."""
    names = screening.subject.components
    pairs = zip(*np.triu_indices(len(names), 1), strict=True)
    areas = [(area, pair) for pair in pairs if (area := _area(screening, list(pair)))]
    if not areas:
        message = "The function has no value for some compositions of every pair."
        return Finding(herington.CHECK, "not-applicable", message)
    area, pair = max(areas, key=lambda found: (found[0].excess, abs(found[0].value)))
    state = _state(screening, np.eye(len(names))[list(pair)].mean(axis=0))
    return herington.judge_area(area, f"the pair {names[pair[0]]} and {names[pair[1]]}", state)


def of_end_point(screening: Screening) -> Finding:
    """γᵢ → 1 as xᵢ → 1."""
    names, check, limit = (
        screening.subject.components,
        limits.END_POINT,
        criteria.SCREEN_END_POINT_LIMIT,
    )
    x = np.maximum(np.eye(len(names)), TRACE)
    own = np.diagonal(_ln_gamma(screening, x))
    if np.isnan(own).any():
        return Finding(check, "inconclusive", "The function has no value near a pure gas.")
    gas = np.abs(own).argmax()
    size, state = abs(own[gas]), _state(screening, x[gas])
    if size <= limit:
        return Finding(check, "pass", "γ is 1 for every pure gas.", size, limit, state=state)
    message = f"γ of pure {names[gas]} is {np.exp(own[gas]):.4g}, where it must be 1."
    advice = "The reference state is the pure adsorbed gas: gᴱ must vanish there."
    return Finding(check, "fail", message, size, limit, advice=advice, state=state)


def of_zero_loading(screening: Screening) -> Finding:
    """A function of x alone is the same at zero loading as at any other."""
    x = _compositions(screening)
    ln_gamma = np.nan_to_num(_ln_gamma(screening, x), posinf=0.0, neginf=0.0)
    row = np.abs(ln_gamma).max(axis=1).argmax()
    advice = (
        "This is by design in any ln γ that does not depend on loading, and it matters only at "
        "low coverage. Multiply gᴱ by the loading factor 1 − exp(−Cψ)."
    )
    state = _state(screening, x[row])
    return limits.judge_zero_loading(screening.subject.components, ln_gamma[row], advice, state)


def of_stability(screening: Screening) -> Finding:
    message = "With γ a function of x alone, the only instability is demixing: see multiple roots."
    return Finding(stability.CHECK, "not-applicable", message)


def of_multiple_roots(screening: Screening) -> Finding:
    """Isofugacity has several roots, at any ψ, where ∂ln(xᵢγᵢ)/∂ln nⱼ has a negative eigenvalue."""
    x, check, limit = _compositions(screening), multiple_roots.CHECK, criteria.SCREEN_JACOBIAN_LIMIT

    def concavity(rows: Index, step: float) -> Array:
        # The ideal part δᵢⱼ − xⱼ has a zero eigenvalue for the total amount; without xⱼ it is 1.
        slopes = np.eye(x.shape[1]) + _slopes(screening, x[rows], step)
        return np.asarray(-np.linalg.eigvals(np.nan_to_num(slopes)).real.min(axis=1))

    size = confirm(concavity(np.arange(len(x)), STEPS[0]), concavity).size
    state = _state(screening, x[size.argmax()])
    if not size.any():
        message = f"The adsorbed phase does not demix at any of {len(x)} compositions."
        return Finding(check, "pass", message, 0.0, limit, state=state)
    message = (
        f"The adsorbed phase demixes around x = {fractions(x[size.argmax()])}, so at every "
        "pressure some gas compositions have several roots."
    )
    advice = multiple_roots.ADVICE
    return Finding(check, "fail", message, size.max(), limit, advice=advice, state=state)


def _compositions(screening: Screening) -> Array:
    return all_compositions(screening.window.count, COMPOSITIONS)


def _ln_gamma(screening: Screening, amounts: Array) -> Array:
    """Exact zeros are raised to a trace, since a formula may divide by x."""
    assert screening.subject.ln_gamma is not None
    amounts = np.maximum(amounts, TRACE**2)
    return screening.subject.ln_gamma(amounts / amounts.sum(axis=1, keepdims=True))


def _slopes(screening: Screening, x: Array, step: float) -> Array:
    """∂ln γᵢ/∂ln nⱼ, shape (N, C, C)."""
    factors = np.exp(step * np.eye(x.shape[1]))
    rises = [
        _ln_gamma(screening, x * factor) - _ln_gamma(screening, x / factor) for factor in factors
    ]
    return np.stack(rises, axis=-1) / (2 * step)


def _area(screening: Screening, pair: list[np.intp]) -> herington.Area | None:
    def path(logit: Array) -> tuple[Array, Array]:
        x = binary(logit)
        ln_gamma = _ln_gamma(screening, x @ np.eye(screening.window.count)[pair])[:, pair]
        return ln_gamma[:, :1] - ln_gamma[:, 1:], x[:, :1]

    integral = herington.integrate(path, herington.NODES[np.abs(herington.NODES) < -np.log(TRACE)])
    if integral is None or np.ptp(integral.b) < 1 - herington.TRACE:
        return None
    name, caption = screening.subject.components[pair[0]], "The two areas must be equal."
    figure = herington.area_figure(name, integral.b[:, 0], integral.a[:, 0], caption)
    return herington.Area(integral.value, integral.error, figure)


def _state(screening: Screening, x: Array) -> StateFields:
    """The adsorbed composition and, with isotherms, a gas that gives it at the lowest pressures."""
    model, temperature = screening.subject.model, screening.window.temperature[0]
    if model is None:
        return {"x": x.tolist()}
    low = np.array([screening.window.pressure[0]])
    psi, _ = model.mixture.components[0].pure_state(low, temperature)
    ln_standard, _ = model.mixture.standard_states(psi, temperature)
    fugacity = x * np.exp(ln_standard + _ln_gamma(screening, x[None]))[0]
    return state_at(temperature, fugacity.sum(), fugacity / fugacity.sum()) | {"x": x.tolist()}
