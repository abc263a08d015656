"""A model: the adsorbed mixture, its gas, and what its file says about both."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..eos.gas import Gas, IdealGas
from ..gibbs.mixture import Mixture
from .display import DisplayUnits

ADSORBED_SOLUTION = "adsorbed-solution"


@dataclass(frozen=True)
class Model:
    """Everything is in SI.

    `rule` is how loadings follow from the isotherms: from the Gibbs energy, or by an explicit
    formula ("extended-langmuir", "extended-sips") that can only be screened. By gas name,
    `uncertainty` is the relative standard uncertainty of an isotherm and `fitted_range` the
    fugacities between which it was fitted. `inputs` maps file names to their SHA-256.
    """

    mixture: Mixture
    temperature: float
    gas: Gas = field(default_factory=IdealGas)
    rule: str = ADSORBED_SOLUTION
    uncertainty: Mapping[str, float] = field(default_factory=dict)
    fitted_range: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    adsorbent: str = ""
    citation: str = ""
    source: str = ""
    loading_unit: str = "mol/kg"
    units: DisplayUnits = field(default_factory=DisplayUnits)
    notes: tuple[str, ...] = ()
    inputs: Mapping[str, str] = field(default_factory=dict)

    @property
    def components(self) -> tuple[str, ...]:
        return tuple(component.name for component in self.mixture.components)
