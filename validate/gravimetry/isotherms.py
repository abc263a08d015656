"""The two pure isotherms at one temperature, and how their uncertainty reaches a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...datasets.model import TEMPERATURE_REACH, Model
from ...datasets.units import Unit
from ...gibbs.mixture import Mixture
from ...numeric import Array
from ..fit.pure import PureFit, pure_isotherms
from ..measurements.observations import Observations, observe
from .dilution import Limits

# With this many pure rows of each gas a temperature has its own fit, as in the paper. With fewer,
# one fit with a heat spans all temperatures.
OWN_FIT = 4


@dataclass(frozen=True, eq=False)
class Isotherms:
    fits: tuple[PureFit, ...]
    notes: tuple[str, ...]
    fitted_range: Mapping[str, tuple[float, float]]

    @property
    def mixture(self) -> Mixture:
        return Mixture(tuple(fit.component for fit in self.fits))

    @property
    def concavity_uncertainty(self) -> Array:
        """A fit's variations bend its isotherm; those of a given one only scale it.

        So a given one may also err by its uncertainty over one e-fold of the pressure.
        """
        return np.array([0.0 if fit.forms else fit.uncertainty for fit in self.fits])

    def extrapolations(self, limits: Sequence[Limits], unit: Unit) -> list[str]:
        """A note for each gas whose γ∞ rests on its isotherm beyond the fitted range."""
        notes = []
        for gas, fit in enumerate(self.fits):
            name = fit.component.name
            end = (fit.fitted_range or self.fitted_range.get(name, (0.0, np.inf)))[1]
            needed = max((ends.standard_fugacity[gas] for ends in limits), default=0.0)
            if needed > end:
                notes.append(
                    f"γ∞ of {name} needs its isotherm at {unit.text(needed)}, beyond the fitted "
                    f"range, which ends at {unit.text(end)}."
                )
        return notes

    def spread(self, result: Callable[[Mixture], Array]) -> Array:
        """The standard uncertainty of `result` that comes from the isotherms."""
        components, centre = self.mixture.components, result(self.mixture)
        variance = np.zeros_like(centre)
        for gas, fit in enumerate(self.fits):
            for variation in fit.variations:
                varied = Mixture((*components[:gas], variation.component, *components[gas + 1 :]))
                variance += (variation.scale * (result(varied) - centre)) ** 2
        return np.sqrt(variance)


def isotherms_at(seen: Observations, models: Sequence[Model], temperatures: Array) -> Isotherms:
    """From the model nearest in temperature, else fitted to the pure rows."""
    data, middle = seen.data, float(np.mean(temperatures))
    if models:
        model = min(models, key=lambda model: abs(model.temperature - middle))
        model = model.select(data.components)
        fits = pure_isotherms(replace(seen, pure=model))
    else:
        near = np.abs(data.temperature - middle) <= TEMPERATURE_REACH
        enough = all(np.count_nonzero(seen.is_pure(gas) & near) >= OWN_FIT for gas in range(2))
        fits = pure_isotherms(observe(data.take(near), gas=seen.gas.name) if enough else seen)
        mixture = Mixture(tuple(fit.component for fit in fits))
        model = Model(mixture, middle, source=data.name, units=data.units)
    notes = (*model.require_temperature(temperatures), *(n for fit in fits for n in fit.notes))
    return Isotherms(fits, notes, model.fitted_range)
