"""The tangent-plane pictures of Santori, Luberti and Brandani (2015), Fig. 7.

Each root is drawn at its own ψ, where its curve touches the tangent of the gas. With more than two
gases, a curve follows the straight line through its root from the first pure gas.
"""

from collections.abc import Sequence

import numpy as np

from ..datasets.model import Model
from ..gibbs.solution import Root
from ..numeric import Array
from ..report.figure import Axis, Figure, Series

# Crowded towards both ends, where x ln x is steep.
FRACTIONS = np.sin(np.linspace(0, np.pi / 2, 201)) ** 2
NEUTRAL = -1


def tangent_figures(
    model: Model, fugacity: Array, temperature: float, roots: Sequence[Root]
) -> tuple[Figure, ...]:
    """The Gibbs energy of mixing with the gas's tangent, and the distance between the two."""
    return tuple(draw(model, fugacity, temperature, roots) for draw in (_energy, _distance))


def _energy(model: Model, fugacity: Array, temperature: float, roots: Sequence[Root]) -> Figure:
    """g/RT = Σ xᵢ ln(xᵢfᵢ°/Σf) + gᴱ/RT (Eq. 15), with the tangent Σ xᵢ ln(fᵢ/Σf).

    Beyond two gases each root has a tangent of its own along its line: only the first is drawn.
    """
    if np.count_nonzero(fugacity) > 2:
        roots = roots[:1]
    reference = np.full(len(fugacity), fugacity.sum())
    plane = _weighted_logs(_section(roots[0], fugacity), fugacity / reference)
    tangent = Series("tangent of the gas", FRACTIONS, plane, "line", colour=NEUTRAL)
    return Figure(
        "Gibbs energy of mixing",
        _axis(model, fugacity),
        Axis("g/RT"),
        (tangent, *_curves(model, fugacity, temperature, roots, reference)),
        "Each root is drawn at its own ψ, where its curve touches the tangent of the gas.",
    )


def _distance(model: Model, fugacity: Array, temperature: float, roots: Sequence[Root]) -> Figure:
    """D = Σ xᵢ ln(xᵢfᵢ°/fᵢ) + gᴱ/RT: the same curves, less the tangent."""
    caption = "Only the curve of a stable root never dips below zero."
    if np.count_nonzero(fugacity) > 2:
        caption += " Along a curve the other gases keep the proportions of its root."
    zero = Series("", FRACTIONS, 0 * FRACTIONS, "line", colour=NEUTRAL)
    series = (zero, *_curves(model, fugacity, temperature, roots, fugacity))
    return Figure(
        "Distance from the tangent", _axis(model, fugacity), Axis("Distance D"), series, caption
    )


@np.errstate(all="ignore")
def _curves(
    model: Model, fugacity: Array, temperature: float, roots: Sequence[Root], reference: Array
) -> list[Series]:
    series = []
    for colour, root in enumerate(roots):
        x = np.vstack([_section(root, fugacity), root.x])
        psi = np.full(len(x), root.psi)
        standard = np.exp(model.mixture.standard_states(psi[:1], temperature)[0])
        g = _weighted_logs(x, standard / reference) + model.mixture.gibbs_of_mixing(
            x, psi, temperature
        )
        label = f"{root.kind}, ψ = {model.units.loading.text(root.psi, 4)}"
        stable = root.kind == "stable"
        series += [
            Series("", FRACTIONS, g[:-1], "line" if stable else "dashed", colour=colour),
            Series(label, root.x[[_first(fugacity)]], g[-1:], colour=colour),
        ]
    return series


def _weighted_logs(x: Array, values: Array) -> Array:
    """Σ xᵢ ln vᵢ over the gases that are present."""
    return np.asarray((x * np.log(np.where(x > 0, values, 1.0))).sum(axis=1))


def _section(root: Root, fugacity: Array) -> Array:
    first = _first(fugacity)
    rest = np.where(fugacity > 0, np.maximum(root.x, np.finfo(float).tiny), 0.0)
    rest[first] = 0.0
    x = np.outer(1 - FRACTIONS, rest / rest.sum())
    x[:, first] = FRACTIONS
    return x


def _axis(model: Model, fugacity: Array) -> Axis:
    return Axis(f"x of {model.components[_first(fugacity)]}")


def _first(fugacity: Array) -> int:
    return int(np.flatnonzero(fugacity)[0])
