"""The screens of a function ln γ(x). Its laws hold in x alone, so no isotherm is needed."""

import numpy as np

from ...numeric import Array, Index
from ...report.finding import Finding
from . import end_point, gibbs_duhem, herington, multiple_roots, stability, zero_loading
from .differences import STEPS, THRESHOLD, confirm
from .isobar import NODES, integrate
from .survey import State, Survey, fractions, state_at
from .window import all_compositions, binary

COMPOSITIONS = 240
# 1 − x is still exact to four digits here, and ln γ of the main gas is zero to twenty.
TRACE = 1e-12


def of_gibbs_duhem(survey: Survey) -> Finding:
    """Σ xᵢ d ln γᵢ = 0 at constant T and ψ."""
    x, check = _compositions(survey), gibbs_duhem.CHECK

    def miss(rows: Index, step: float) -> Array:
        weighted = np.einsum("ni,nij->nj", x[rows], _slopes(survey, x[rows], step))
        return np.asarray(np.abs(weighted).max(axis=1))

    found = confirm(miss(np.arange(len(x)), STEPS[0]), miss)
    worst = found.size.argmax()
    state = _state(survey, x[worst])
    if found.size.any():
        message = (
            f"The function breaks the Gibbs–Duhem equation at {np.count_nonzero(found.size)} of "
            f"{len(x)} compositions. At x = {fractions(x[worst])}, Σ xᵢ ∂ln γᵢ/∂ln nⱼ is "
            f"{found.size[worst]:.3g} in size, where it must be zero."
        )
        advice = "Derive ln γᵢ as ∂(n gᴱ/RT)/∂nᵢ from one excess Gibbs energy."
        return Finding(
            check, "fail", message, found.size[worst], THRESHOLD, advice=advice, state=state
        )
    if found.rough:
        return Finding(check, "inconclusive", "The function is too rough to be differenced.")
    message = f"Σ xᵢ d ln γᵢ = 0 at {len(x)} compositions, within the error of the differences."
    return Finding(check, "pass", message, 0.0, THRESHOLD, state=state)


def of_herington(survey: Survey) -> Finding:
    """∫ ln(γ₁/γ₂) dx₁ = 0 for every pair."""
    names = survey.subject.components
    pairs = zip(*np.triu_indices(len(names), 1), strict=True)
    areas = [(area, pair) for pair in pairs if (area := _area(survey, list(pair)))]
    if not areas:
        message = "The function has no value for some compositions of every pair."
        return Finding(herington.CHECK, "not-applicable", message)
    area, pair = max(areas, key=lambda found: (found[0].excess, abs(found[0].value)))
    state = _state(survey, np.eye(len(names))[list(pair)].mean(axis=0))
    return herington.judge_area(area, f"the pair {names[pair[0]]} and {names[pair[1]]}", state)


def of_end_point(survey: Survey) -> Finding:
    """γᵢ → 1 as xᵢ → 1."""
    names, check, threshold = survey.subject.components, end_point.CHECK, end_point.THRESHOLD
    x = np.maximum(np.eye(len(names)), TRACE)
    own = np.diagonal(_ln_gamma(survey, x))
    if np.isnan(own).any():
        return Finding(check, "inconclusive", "The function has no value near a pure gas.")
    gas = np.abs(own).argmax()
    size, state = abs(own[gas]), _state(survey, x[gas])
    if size <= threshold:
        return Finding(check, "pass", "γ is 1 for every pure gas.", size, threshold, state=state)
    message = f"γ of pure {names[gas]} is {np.exp(own[gas]):.4g}, where it must be 1."
    advice = "The reference state is the pure adsorbed gas: gᴱ must vanish there."
    return Finding(check, "fail", message, size, threshold, advice=advice, state=state)


def of_zero_loading(survey: Survey) -> Finding:
    """A function of x alone is the same at zero loading as at any other."""
    x = _compositions(survey)
    ln_gamma = np.nan_to_num(_ln_gamma(survey, x), posinf=0.0, neginf=0.0)
    row = np.abs(ln_gamma).max(axis=1).argmax()
    advice = (
        "This is by design in any ln γ that does not depend on loading, and it matters only at "
        "low coverage. Multiply gᴱ by the loading factor 1 − exp(−Cψ)."
    )
    state = _state(survey, x[row])
    return zero_loading.judge_limit(survey.subject.components, ln_gamma[row], advice, state)


def of_stability(survey: Survey) -> Finding:
    message = "With γ a function of x alone, the only instability is demixing: see multiple roots."
    return Finding(stability.CHECK, "not-applicable", message)


def of_multiple_roots(survey: Survey) -> Finding:
    """Isofugacity has several roots, at any ψ, where ∂ln(xᵢγᵢ)/∂ln nⱼ has a negative eigenvalue."""
    x, check = _compositions(survey), multiple_roots.CHECK

    def concavity(rows: Index, step: float) -> Array:
        # The ideal part δᵢⱼ − xⱼ has a zero eigenvalue for the total amount; without xⱼ it is 1.
        slopes = np.eye(x.shape[1]) + _slopes(survey, x[rows], step)
        return np.asarray(-np.linalg.eigvals(np.nan_to_num(slopes)).real.min(axis=1))

    size = confirm(concavity(np.arange(len(x)), STEPS[0]), concavity).size
    state = _state(survey, x[size.argmax()])
    if not size.any():
        message = f"The adsorbed phase does not demix at any of {len(x)} compositions."
        return Finding(check, "pass", message, 0.0, THRESHOLD, state=state)
    message = (
        f"The adsorbed phase demixes around x = {fractions(x[size.argmax()])}, so at every "
        "pressure some gas compositions have several roots."
    )
    advice = multiple_roots.ADVICE
    return Finding(check, "fail", message, size.max(), THRESHOLD, advice=advice, state=state)


def _compositions(survey: Survey) -> Array:
    return all_compositions(survey.window.count, COMPOSITIONS + 1)


def _ln_gamma(survey: Survey, amounts: Array) -> Array:
    """Exact zeros are raised to a trace, since a formula may divide by x."""
    assert survey.subject.ln_gamma is not None
    amounts = np.maximum(amounts, TRACE**2)
    return survey.subject.ln_gamma(amounts / amounts.sum(axis=1, keepdims=True))


def _slopes(survey: Survey, x: Array, step: float) -> Array:
    """∂ln γᵢ/∂ln nⱼ, shape (N, C, C)."""
    factors = np.exp(step * np.eye(x.shape[1]))
    rises = [_ln_gamma(survey, x * factor) - _ln_gamma(survey, x / factor) for factor in factors]
    return np.stack(rises, axis=-1) / (2 * step)


def _area(survey: Survey, pair: list[np.intp]) -> herington.Area | None:
    def path(logit: Array) -> tuple[Array, Array]:
        x = binary(logit)
        ln_gamma = _ln_gamma(survey, x @ np.eye(survey.window.count)[pair])[:, pair]
        return ln_gamma[:, :1] - ln_gamma[:, 1:], x[:, :1]

    integral = integrate(path, NODES[np.abs(NODES) < -np.log(TRACE)])
    if integral is None or np.ptp(integral.b) < 1 - herington.TRACE:
        return None
    name, caption = survey.subject.components[pair[0]], "The two areas must be equal."
    figure = herington.area_figure(name, integral.b[:, 0], integral.a[:, 0], caption)
    return herington.Area(integral.value, integral.error, figure)


def _state(survey: Survey, x: Array) -> State:
    """The adsorbed composition and, with isotherms, a gas that gives it at the lowest pressures."""
    model, temperature = survey.subject.model, survey.window.temperature[0]
    if model is None:
        return {"x": x.tolist()}
    low = np.array([survey.window.pressure[0]])
    psi, _ = model.mixture.components[0].pure_state(low, temperature)
    ln_standard, _ = model.mixture.standard_states(psi, temperature)
    fugacity = x * np.exp(ln_standard + _ln_gamma(survey, x[None]))[0]
    return state_at(temperature, fugacity.sum(), fugacity / fugacity.sum()) | {"x": x.tolist()}
