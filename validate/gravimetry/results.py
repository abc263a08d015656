"""The results of gravimetry as JSON, in SI. Lists of two are in the order of the gases."""

from ...gibbs.parameters import constants_of
from .analysis import PREDICTED_Y, Analysis
from .isobars import Dilute, Isobar


def results(analysis: Analysis) -> dict[str, object]:
    return {
        "uptake": analysis.uptake.name,
        "isobars": [_isobar(analysis, isobar) for isobar in analysis.isobars],
        "excess_enthalpy": [vars(enthalpy) for enthalpy in analysis.enthalpies],
        "van_ness": [
            {"row": row, "loading": loading, "uncertainty": uncertainty}
            for split in analysis.splits
            for row, loading, uncertainty in zip(
                split.rows, split.loading, split.uncertainty, strict=True
            )
        ],
    }


def _isobar(analysis: Analysis, isobar: Isobar) -> dict[str, object]:
    models = [
        {
            "excess": candidate.name,
            "constants": constants_of(candidate.pair) if candidate.pair else {},
            "rms_deviation": candidate.rms,
            "mean_deviation": candidate.mean,
        }
        for candidate in isobar.candidates
    ]
    return {
        "temperature": isobar.temperature,
        "pressure": isobar.pressure,
        "slope": isobar.slope,
        "slope_uncertainty": isobar.slope_uncertainty,
        "ideal_slope": isobar.limits.ideal_slope,
        "ras": _dilute(isobar.ras),
        "isac": isobar.isac and _dilute(isobar.isac),
        "models": models,
        "prediction": {
            "excess": isobar.candidates[0].name,
            "y": [[y, 1 - y] for y in PREDICTED_Y],
            "loading": analysis.predict(isobar),
        },
    }


def _dilute(dilute: Dilute) -> dict[str, object]:
    return {"gamma": dilute.gamma, "uncertainty": dilute.uncertainty}
