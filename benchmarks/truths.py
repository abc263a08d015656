"""Random binary systems that are exactly consistent: the truths of the calibration.

Most are a few lines that give the spreading pressure ψ(f₁, f₂), whose derivatives are the loadings.
None has the form that the checks fit, which is a Toth trend with free bends and a free series for
the excess energy. Each function takes a random generator and returns the loadings in mol/kg
as a function of the fugacities in Pa.
"""

import os

import numpy as np
from scipy.special import logsumexp

from duhem.gibbs.component import Component
from duhem.gibbs.excess import EXCESS_MODELS
from duhem.gibbs.excess.base import Excess
from duhem.gibbs.isotherms import ISOTHERMS
from duhem.gibbs.mixture import Mixture
from duhem.gibbs.stable import stable_state
from duhem.numeric import GAS_CONSTANT

TEMPERATURE = 300.0
PRESSURE = 1e5
# b P of the stronger gas: from one sixth full to 95 % full. Then the ratio of the affinities.
FILLING, SELECTIVITY = (0.2, 20.0), (1.0, 10.0)
# PC-SAFT's molar mass, m, σ and ε/k: Gross and Sadowski (2001), Ind. Eng. Chem. Res. 40, 1244.
MOLECULES = {
    "propane": (44.096, 2.0020, 3.6184, 208.11),
    "ethane": (30.070, 1.6069, 3.5206, 191.42),
    "methane": (16.043, 1.0000, 3.7039, 150.03),
    "nitrogen": (28.010, 1.2053, 3.3130, 90.96),
}


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def _affinities(rng):
    strong = log_uniform(rng, *FILLING) / PRESSURE
    return np.array([strong, strong / log_uniform(rng, *SELECTIVITY)])


def of_potential(psi):
    """nᵢ = ∂ψ/∂ln fᵢ, by a complex step."""

    def loading(fugacity):
        steps = 1 + 1e-20j * np.eye(fugacity.shape[1])
        return np.column_stack([psi(fugacity * step).imag * 1e20 for step in steps])

    return loading


def sites(capacity, affinity):
    """ψ of Langmuir sites that hold one molecule of either gas."""
    return lambda f: np.log(1 + f @ np.transpose(affinity)) @ np.asarray(capacity)


def patchwork(rng):
    """Three kinds of site, which the gases may rank differently."""
    capacity = rng.dirichlet([2, 2, 2]) * rng.uniform(3, 8)
    affinity = _affinities(rng) * np.exp(rng.normal(0, rng.uniform(0.3, 1.6), (3, 2)))
    return of_potential(sites(capacity, affinity))


def special_sites(rng):
    """Two fifths of the sites prefer the first gas, typically a few hundred times."""
    special = log_uniform(rng, [20, 0.03], [1000, 3])
    affinity = np.array([special, log_uniform(rng, 0.5, 5, 2)]) / PRESSURE
    return of_potential(sites([2.0, 3.0], affinity))


def sieve(rng):
    """The second gas is shut out of the pores, and reaches only the outer surface."""
    inner, outer = _affinities(rng) * [1, 0], _affinities(rng) / 5
    return of_potential(sites([rng.uniform(2, 6), log_uniform(rng, 0.02, 0.4)], [inner, outer]))


def gate(rng):
    """A host with a closed and an open structure, which switches gradually (Coudert, 2010)."""
    affinity, capacity = _affinities(rng) * 3, rng.uniform(3, 8)
    closed = sites([capacity * log_uniform(rng, 0.01, 0.3)], [affinity / log_uniform(rng, 1, 10)])
    opened = sites([capacity], [affinity])
    at_gate = np.array([[log_uniform(rng, 0.05, 0.7) * PRESSURE, 0]])
    energy = (opened(at_gate) - closed(at_gate))[0]
    size = log_uniform(rng, 5, 25) / energy
    return of_potential(
        lambda f: logsumexp([size * closed(f), size * (opened(f) - energy)], axis=0) / size
    )


def water(rng):
    """Pores of m sites, in which the first gas may also condense and dissolve the second."""
    m, capacity = rng.integers(6, 25), rng.uniform(5, 20)
    dilute = log_uniform(rng, [0.02, 0.05], [0.3, 1]) / PRESSURE
    liquid = np.array([1 / rng.uniform(0.15, 0.7), log_uniform(rng, 0.005, 0.1)]) / PRESSURE
    return of_potential(lambda f: capacity / m * np.log((1 + f @ dilute) ** m + (f @ liquid) ** m))


def lattice(rng):
    """A lattice gas with neighbours that attract or repel (Fowler and Guggenheim)."""
    capacity, affinity = rng.uniform(3, 8), _affinities(rng)
    own = rng.uniform(-1.5, 2.0, 2)
    cross = own.mean() + rng.uniform(-2.0, 1.0)
    energy = np.array([[own[0], cross], [cross, own[1]]])

    def loading(fugacity):
        theta = np.zeros_like(fugacity)
        for _ in range(400):
            bf = fugacity * affinity * np.exp(-theta @ energy)
            theta += 0.4 * (bf / (1 + bf.sum(axis=1, keepdims=True)) - theta)
        return capacity * theta

    return loading


def of_solution(isotherms, pair=None, one_root=True):
    """The stable state of an adsorbed solution; NaN where it has none, or not just one root."""
    components = tuple(Component(*gas, TEMPERATURE) for gas in zip("AB", isotherms, strict=True))
    mixture = Mixture(components, Excess({(0, 1): pair} if pair else {}))

    def loading(fugacity):
        state = stable_state(mixture, fugacity, TEMPERATURE)
        unfit = state.unphysical | (state.multiple & one_root)
        return np.where(unfit[:, None], np.nan, state.loading)

    return loading


def _isotherm(rng, affinity):
    capacity, form = rng.uniform(2.5, 7), rng.integers(4)
    if form == 0:
        share, ratio = rng.uniform(0.2, 0.6), log_uniform(rng, 3, 60)
        affinities = (affinity * ratio ** (1 - share), affinity * ratio**-share)
        return ISOTHERMS["langmuir"]((share * capacity, (1 - share) * capacity), affinities)
    if form == 1:
        return ISOTHERMS["unilan"](capacity, affinity, rng.uniform(0.5, 3))
    if form == 2:
        return ISOTHERMS["obrien-myers"](capacity, affinity, rng.uniform(0.3, 1.3))
    virial = (rng.uniform(-1, 2) / capacity, rng.uniform(0, 1) / capacity**2)
    return ISOTHERMS["modified-virial"](capacity * affinity, capacity, virial)


def _excess(rng, name):
    """ln γ at infinite dilution reaches −4 at high loading, or +1.5."""
    first, second = rng.uniform(-3, 1.2, 2)
    constants = {
        "abc": {"A": rng.uniform(-4, 1.5) * GAS_CONSTANT * TEMPERATURE},
        "margules": {"A12": first, "A21": (first + second) / 2},
        "wilson": {"L12": log_uniform(rng, 0.4, 4), "L21": log_uniform(rng, 0.4, 4)},
        "anrtl": {"tau": rng.uniform(-3, 3)},
    }[name]
    return EXCESS_MODELS[name](**constants, C=log_uniform(rng, 0.05, 1), temperature=TEMPERATURE)


def solution(rng, name):
    """Two isotherms of random form, mixed by IAST or with the excess model of that name."""
    isotherms = [_isotherm(rng, affinity) for affinity in _affinities(rng)]
    return of_solution(isotherms, None if name == "ideal" else _excess(rng, name))


def step(rng):
    """IAST with a cooperative Sips step in the first gas, as in amine-appended frameworks."""
    langmuir, at_step = ISOTHERMS["langmuir"], log_uniform(rng, 0.03, 0.5) * PRESSURE
    rise = ISOTHERMS["sips"](rng.uniform(2, 4), 1 / at_step, log_uniform(rng, 4, 16))
    rest = langmuir((rng.uniform(0.5, 2),), (log_uniform(rng, 0.3, 3) / PRESSURE,))
    weak = langmuir((rng.uniform(2, 4),), (log_uniform(rng, 0.03, 0.5) / PRESSURE,))
    return of_solution([ISOTHERMS["sum"]((rise, rest)), weak])


def demixing(rng):
    """Two like gases whose adsorbed solution splits, so that x jumps along an isobar."""
    affinity = log_uniform(rng, 3, 30) / PRESSURE * np.array([1, rng.uniform(0.4, 1)])
    isotherms = [ISOTHERMS["langmuir"]((rng.uniform(3, 4),), (b,)) for b in affinity]
    energy = rng.uniform(2.2, 3.2) * GAS_CONSTANT * TEMPERATURE
    pair = EXCESS_MODELS["abc"](A=energy, C=rng.uniform(0.5, 1), temperature=TEMPERATURE)
    return of_solution(isotherms, pair, one_root=False)


def pore(rng):
    """A graphite slit by density functional theory, with FeOs. Its 1 bar stands for 1 to 5 bar."""
    os.environ.setdefault("FEOS_MAX_THREADS", "1")
    import feos
    import si_units as si

    first = rng.integers(3)
    names = [list(MOLECULES)[k] for k in (first, min(first + rng.integers(1, 3), 3))]
    records = [
        feos.PureRecord(feos.Identifier(name=name), mass, m=m, sigma=sigma, epsilon_k=energy)
        for name in names
        for mass, m, sigma, energy in [MOLECULES[name]]
    ]
    fluid = feos.HelmholtzEnergyFunctional.pcsaft(feos.Parameters.from_records(records))
    wall = feos.ExternalPotential.Steele(3.4, 28.0, 0.114)
    width = rng.uniform(8, 16) * si.ANGSTROM
    slit = feos.Pore1D(fluid, feos.Geometry.Cartesian, width, wall, n_grid=256)
    stretch = log_uniform(rng, 1, 5) / (4 if names[0] == "propane" else 1)

    def loading(fugacity):
        moles = []
        for target in np.maximum(fugacity, 1e-12 * fugacity.max(axis=1, keepdims=True)) * stretch:
            partial = target
            for _ in range(8):
                gas = feos.State(
                    fluid,
                    TEMPERATURE * si.KELVIN,
                    pressure=partial.sum() * si.PASCAL,
                    composition=partial / partial.sum(),
                    density_initialization="vapor",
                )
                partial = target * np.exp(-gas.ln_phi())
            try:
                profile = slit.initialize(gas).solve()
            except RuntimeError:
                return np.full_like(fugacity, np.nan)
            moles.append(profile.moles / si.MOL)
        # FeOs gives half a slit of 1 Å²; carbon has about 500 m² of such wall for each gram.
        return np.array(moles) * 5e25 * (fugacity > 0)

    return loading
