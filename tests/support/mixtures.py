"""The mixtures of the papers, built in SI without the model reader."""

from duhem.gibbs.component import Component
from duhem.gibbs.excess.abc_model import AbcModel
from duhem.gibbs.excess.base import Excess
from duhem.gibbs.excess.isac import Isac
from duhem.gibbs.isotherms.langmuir import Langmuir
from duhem.gibbs.isotherms.modified_virial import ModifiedVirial
from duhem.gibbs.isotherms.obrien_myers import OBrienMyers
from duhem.gibbs.mixture import Mixture
from duhem.numeric import GAS_CONSTANT

T = 295.0
KPA = 1e3


def mixture_of(*isotherms, pairs=None):
    gases = (Component(f"gas {k + 1}", isotherm, T) for k, isotherm in enumerate(isotherms))
    return Mixture(tuple(gases), Excess(pairs or {}))


def langmuir(*sites):
    """From (capacity in mol/kg, affinity in 1/kPa) pairs."""
    return Langmuir(tuple(q for q, _ in sites), tuple(b / KPA for _, b in sites))


def regular(a, C=None):
    """g = a x₁x₂ at T, with a loading factor if C is given."""
    return AbcModel(a * GAS_CONSTANT * T, C=C)


DEMIXING = {(0, 1): AbcModel(9e3, C=1.0)}
THREE_ROOTS = mixture_of(langmuir((3, 0.02)), langmuir((2.5, 0.12)), pairs=DEMIXING)
COEXISTING = mixture_of(langmuir((3, 0.01)), langmuir((3, 0.04)), pairs=DEMIXING)
TONDEUR_ISAC = mixture_of(
    langmuir((7.94, 0.00496)),
    langmuir((4.87, 0.00389)),
    pairs={(0, 1): Isac(0.0531 * GAS_CONSTANT * T, C=-0.95951)},
)
MANGANO_BINARY = mixture_of(
    langmuir((1.46836, 0.0244), (7.89083, 0.00165)), langmuir((2.58, 0.95254), (2.9, 0.01316))
)
MANGANO_TEN = mixture_of(
    *(
        OBrienMyers(capacity, affinity / KPA, sigma)
        for capacity, affinity, sigma in zip(
            (5, 3, 4, 2, 3.5, 4, 2, 2.5, 4, 5.5),
            (0.01, 0.006, 0.0009, 0.01, 0.005, 0.001, 0.015, 0.001, 0.0001, 0.006),
            (1.2, 1.1, 0.8, 1.2, 1.0, 1.1, 1.2, 1.15, 1.0, 1.0),
            strict=True,
        )
    )
)
MANGANO_TEN_Y = (0.1, 0.01, 0.01, 0.05, 0.2, 0.2, 0.1, 0.2, 0.02, 0.11)
SANTORI = mixture_of(
    langmuir((2.166, 5.803367), (4.011, 0.09384)),
    langmuir((3.296, 1.18892)),
    pairs={(0, 1): AbcModel(-11.5e3, 14.53, C=0.096)},
)


def _on_nax(name, henry, capacity, virial, heat):
    isotherm = ModifiedVirial(henry / KPA, capacity, virial)
    return Component(name, isotherm, 293.15, tuple(1e3 * term for term in heat))


SIPERSTEIN = Mixture(
    (
        _on_nax(
            "CO2",
            27.253,
            6.4674,
            (1.2338, -0.1241, 0.0038),
            (47.776, -1.8994, -2.2273, 0.7006, -0.0562),
        ),
        _on_nax(
            "C2H4",
            5.2039,
            4.5341,
            (0.385, 0.0075, 0.0012, 0.0012),
            (41.836, -0.3215, 1.2203, -0.9452, 0.1576),
        ),
        _on_nax(
            "C2H6", 0.1545, 3.8937, (-0.267, -0.0499, 0.0192), (26.893, 1.1719, -0.0328, 0.1195)
        ),
    ),
    Excess(
        {
            (0, 1): AbcModel(-6.5e3, 14.5, C=0.03),
            (0, 2): AbcModel(-10e3, 19.17, C=0.11),
            (1, 2): AbcModel(-4.5e3, 4.37, C=0.067),
        }
    ),
)
