"""What the checks made of the rows, for the list of assumptions."""

import numpy as np

from ..checks.signals import percent
from ..evidence import Evidence
from ..potential.pure_trials import ASSUMED_OFFSET, MODEL_UNCERTAINTY

# Scatter beyond this multiple of the uncertainty is worth a note.
NOTABLE_SCATTER = 1.3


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
            f"{name} {percent(error or MODEL_UNCERTAINTY)}{' (assumed)' * (error is None)}"
            for name, error in zip(data.components, errors, strict=True)
        ]
        notes.append(f"The pure isotherms are a model's, uncertain by: {', '.join(sizes)}.")
    elif any(obs.assumed[pure.rows].any() for pure in evidence.pure):
        notes.append(
            f"Each pure isotherm as a whole is assumed uncertain by {percent(ASSUMED_OFFSET)}."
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
        "for a bias use the larger value."
        for which, scale in scales
        if scale > NOTABLE_SCATTER
    ]
    if data.desorption.any() and not data.desorption.all():
        notes.append("Desorption rows are left out of the thermodynamic tests.")
    notes.append(
        "A factor on all loadings, such as a wrong sample mass, is invisible to every test."
    )
    return notes
