"""Can these measurements be true?"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from os import PathLike

import numpy as np

from ...datasets.dataset import Dataset
from ...datasets.load import load_data
from ...datasets.model import Model
from ...datasets.model_file.reader import load_model
from ...datasets.reported import with_uncertainty
from ...datasets.source import require_within
from ...report.report import Report
from . import results
from .advice import measurements_needed
from .diagnosis import diagnose
from .evidence import Evidence
from .laws.triangle import closures
from .results import activities, method_notes
from .verdict import detectable_bias, judge, smallest_uncertainty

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
    judged = judge(rows, None if pure is None else load_model(pure), gas)
    evidence, findings, verdict, summary = (
        judged.evidence,
        judged.findings,
        judged.verdict,
        judged.summary,
    )
    obs = evidence.obs

    diagnoses = diagnose(evidence, findings, gas)
    advice = [diagnosis.message for diagnosis in diagnoses]
    advice += [f.advice for f in findings if f.advice and f.verdict in ("fail", verdict)]
    if verdict == "inconclusive":
        advice += measurements_needed(evidence)

    smallest, bias = smallest_uncertainty(evidence), detectable_bias(evidence)
    gammas = activities(evidence)
    shown = gammas[: results.MOST_GROUPS]
    return Report(
        kind="check",
        source=rows.name,
        components=rows.components,
        verdict=verdict,
        summary=summary,
        findings=findings,
        advice=tuple(dict.fromkeys(advice)),
        notes=tuple(dict.fromkeys([*rows.notes, *obs.notes, *method_notes(evidence)])),
        data=rows,
        results={
            "smallest_uncertainty": smallest,
            "detectable_bias": bias,
            "diagnosis": [asdict(diagnosis) for diagnosis in diagnoses],
            "closures": [asdict(closure) for closure in closures(evidence)],
            "activity_coefficients": [
                record for found in gammas for record in results.activity_records(evidence, found)
            ],
        },
        tables=(
            results.sensitivity_table(smallest, bias),
            *(results.activity_table(evidence, found) for found in shown),
        ),
        figures=(
            *results.diagrams(evidence),
            *(results.activity_figure(evidence, found) for found in shown),
        ),
        loading_unit=rows.loading_unit,
        units=rows.units,
        options=_options(evidence, gas, uncertainty),
        inputs={**rows.inputs, **(obs.pure.inputs if obs.pure else {})},
    )


def _options(evidence: Evidence, gas: str, uncertainty: object) -> dict[str, str]:
    pure = evidence.obs.pure
    if isinstance(uncertainty, Mapping):
        uncertainty = [f"{key}={value}" for key, value in uncertainty.items()]
    if isinstance(uncertainty, list | tuple):
        uncertainty = ", ".join(uncertainty)
    options = {"gas": gas, "pure": pure and pure.source, "uncertainty": uncertainty}
    return {key: str(value) for key, value in options.items() if value}
