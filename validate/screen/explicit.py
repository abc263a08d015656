"""The explicit mixture rules of process simulators, which come from no Gibbs energy.

On each site nᵢ = qᵢ tᵢ/(1 + Σⱼ tⱼ), with tᵢ = bᵢfᵢ (extended Langmuir) or (bᵢfᵢ)^mᵢ (extended
Sips). Sites are matched in the order in which each gas lists them. The rule has a potential only
if qᵢ/mᵢ is the same for every gas on a site.
"""

import numpy as np

from ...datasets.model import Model
from ...errors import InputError
from ...gibbs.isotherms.base import Isotherm
from ...gibbs.isotherms.langmuir import Langmuir
from ...gibbs.isotherms.sips import Sips
from ...gibbs.isotherms.sum import Sum
from ...numeric import Array
from .subject import Solver, States


def explicit_states(model: Model) -> Solver:
    components = model.mixture.components
    sites = [_sites(model, gas.name, gas.isotherm) for gas in components]
    most = max(len(own) for own in sites)
    padded = np.array([own + [(0.0, 0.0, 1.0)] * (most - len(own)) for own in sites])
    capacity, affinity, exponent = padded.transpose(2, 0, 1)

    def solve(fugacity: Array, temperature: Array) -> States:
        moved = [gas.own_fugacity(fugacity[:, i], temperature) for i, gas in enumerate(components)]
        terms = (affinity * np.column_stack(moved)[:, :, None]) ** exponent
        coverage = terms / (1 + terms.sum(axis=1, keepdims=True))
        return States.of_loadings((capacity * coverage).sum(axis=2))

    return solve


def _sites(model: Model, name: str, isotherm: Isotherm) -> list[tuple[float, float, float]]:
    """Capacity, affinity and exponent of each site."""
    if isinstance(isotherm, Langmuir):
        return [(q, b, 1.0) for q, b in zip(isotherm.capacity, isotherm.affinity, strict=True)]
    if isinstance(isotherm, Sips) and model.rule == "extended-sips":
        return [(isotherm.capacity, isotherm.affinity, isotherm.exponent)]
    if isinstance(isotherm, Sum):
        return [site for term in isotherm.terms for site in _sites(model, name, term)]
    raise InputError(
        f"{model.source or 'The model'}: {name} has a {isotherm.name} isotherm, which the rule "
        f"{model.rule} cannot mix. Extended Langmuir takes langmuir isotherms, and extended Sips "
        "takes sips or langmuir ones."
    )
