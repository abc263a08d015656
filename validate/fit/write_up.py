"""The report of a fit: its own sections, followed by the screen of the model."""

from collections.abc import Sequence
from dataclasses import replace

from ...datasets.model import Model
from ...report.report import Report
from ..measurements.observations import Observations
from ..screen.run import screen
from .fitted import Fitted
from .mixture_sections import comparison_section, prediction_section, ranking_section
from .pure_sections import forms_section
from .section import Section, constants_section
from .statements import caveats, headline, other_minimum


def write_up(
    model: Model, fitted: Fitted, obs: Observations | None, notes: Sequence[str]
) -> Report:
    screened = screen(model, obs.data if obs else None)
    parts = [
        constants_section(fitted, model.units),
        ranking_section(fitted),
        comparison_section(fitted, obs),
        forms_section(model, fitted, obs),
        prediction_section(model, fitted, obs),
        Section(screened.results, screened.tables, screened.figures),
    ]
    worse = [text for fit in fitted.fits for text in other_minimum(fit, model.units, as_good=False)]
    warnings = caveats(fitted, model.units)
    remedies = [finding.advice for finding in screened.findings if finding.verdict != "pass"]
    # The screen takes its gas from the finished model; only the fit knows why that gas was chosen.
    assumed = [note for note in screened.notes if not (obs and note.startswith("Gas phase"))]
    lead = headline(fitted, screened.results.get("deviations", {}))
    sentences = (screened.summary, lead) if screened.verdict == "fail" else (lead, screened.summary)
    own = [*(obs.notes if obs else ()), *(n for fit in fitted.pure for n in fit.notes), *notes]
    return replace(
        screened,
        kind="fit",
        summary=" ".join(filter(None, sentences)),
        advice=tuple(dict.fromkeys(text for text in (*warnings, *remedies) if text)),
        notes=tuple(
            note for note in dict.fromkeys([*own, *worse, *assumed]) if note not in warnings
        ),
        results={key: value for part in parts for key, value in part.results.items()},
        tables=tuple(table for part in parts for table in part.tables),
        figures=tuple(figure for part in parts for figure in part.figures),
    )
