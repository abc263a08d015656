"""Can these measurements be true?"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from os import PathLike

import numpy as np

from ..datasets.dataset import Dataset
from ..datasets.limits import require_within
from ..datasets.load import load_data
from ..datasets.model import Model
from ..datasets.model_reader import load_model
from ..datasets.stated import with_uncertainty
from .checks.registry import run_checks
from .checks.signals import percent
from .checks.triangle import closures
from .evidence import Evidence, gather
from .observe import observe
from .potential.pure_fit import ASSUMED_OFFSET, MODEL_UNCERTAINTY
from .report.figure import Table
from .report.report import Report
from .verdict import exhibits
from .verdict.activity import activities
from .verdict.advice import measurements_needed
from .verdict.decision import decide
from .verdict.diagnosis import diagnose
from .verdict.sensitivity import UNCERTAINTY_RANGE, detectable_bias, smallest_uncertainty

# Scatter beyond this multiple of the uncertainty is worth a note.
NOTABLE_SCATTER = 1.3
# A thousand times a usual data set. It takes minutes, and a few gigabytes.
MOST_ROWS = 50_000


# Absurd rows give infinite ratios in pictures and side results, which are then left out.
@np.errstate(all="ignore")
def check(
    data: Dataset | str | PathLike[str],
    pure: Model | str | PathLike[str] | None = None,
    gas: str = "auto",
    *,
    uncertainty: str | Sequence[str] | Mapping[str, str] | None = None,
) -> Report:
    """Test measurements against thermodynamics and arithmetic.

    `pure` is a model whose isotherms stand in for pure-gas rows. `gas` is "auto", "ideal",
    "virial", "srk" or "pr". `uncertainty`, such as "n=2%", replaces what the data state.
    """
    rows = with_uncertainty(load_data(data), uncertainty)
    require_within(rows.name, len(rows), MOST_ROWS, "rows for one check")
    obs = observe(rows, None if pure is None else load_model(pure), gas)
    evidence = gather(obs)
    findings = run_checks(evidence)
    verdict, summary = decide(evidence, findings)

    diagnoses = diagnose(evidence, findings, gas)
    advice = [diagnosis.message for diagnosis in diagnoses]
    advice += [f.advice for f in findings if f.advice and f.verdict in ("fail", verdict)]
    if verdict == "inconclusive":
        advice += measurements_needed(evidence)

    smallest, bias = smallest_uncertainty(evidence), detectable_bias(evidence)
    gammas = activities(evidence)
    shown = gammas[: exhibits.MOST_GROUPS]
    return Report(
        kind="check",
        source=rows.name,
        components=rows.components,
        verdict=verdict,
        summary=summary,
        findings=findings,
        advice=tuple(dict.fromkeys(advice)),
        notes=tuple(dict.fromkeys([*rows.notes, *obs.notes, *_notes(evidence)])),
        data=rows,
        results={
            "smallest_uncertainty": smallest,
            "detectable_bias": bias,
            "diagnosis": [asdict(diagnosis) for diagnosis in diagnoses],
            "closures": [asdict(closure) for closure in closures(evidence)],
            "activity_coefficients": [
                record for found in gammas for record in exhibits.activity_records(evidence, found)
            ],
        },
        tables=(
            _sensitivity_table(smallest, bias),
            *(exhibits.activity_table(evidence, found) for found in shown),
        ),
        figures=(
            *exhibits.diagrams(evidence),
            *(exhibits.activity_figure(evidence, found) for found in shown),
        ),
        loading_unit=rows.loading_unit,
        units=rows.units,
        options=_options(evidence, gas, uncertainty),
        inputs={**rows.inputs, **(obs.pure.inputs if obs.pure else {})},
    )


def _sensitivity_table(smallest: float | None, bias: float) -> Table:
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


def _options(evidence: Evidence, gas: str, uncertainty: object) -> dict[str, str]:
    pure = evidence.obs.pure
    if isinstance(uncertainty, Mapping):
        uncertainty = [f"{key}={value}" for key, value in uncertainty.items()]
    if isinstance(uncertainty, list | tuple):
        uncertainty = ", ".join(uncertainty)
    options = {"gas": gas, "pure": pure and pure.source, "uncertainty": uncertainty}
    return {key: str(value) for key, value in options.items() if value}


def _notes(evidence: Evidence) -> list[str]:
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
