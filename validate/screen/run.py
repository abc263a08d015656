"""`screen`: is this model thermodynamically sound, and how far can it be trusted?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...datasets.dataset import Dataset
from ...datasets.load import Item, load_data
from ...datasets.merge import widened
from ...datasets.model import ADSORBED_SOLUTION, Model
from ...datasets.model_file.reader import ModelLike, load_model
from ...datasets.stated import Statements, with_uncertainty
from ...errors import InputError
from ...gibbs.mixture import Mixture
from ...gibbs.solution import Reason
from ...report.finding import Finding, Verdict
from ...report.report import Report
from .explicit import explicit_states
from .functions import UserFunction, activity_states, batched
from .measured import measure
from .outcome import overall_verdict
from .registry import SCREENS
from .subject import States, Subject, stable_states
from .survey import Survey, fractions
from .window import choose_window

# A function n(f) is first tried at this fugacity of each gas, in Pa, unless a range is given.
TRIAL_FUGACITY = 1e3


def screen(
    model: ModelLike | None = None,
    data: "Item | None" = None,
    *,
    pressure: ArrayLike | None = None,
    y: ArrayLike | None = None,
    temperature: ArrayLike | None = None,
    loading: UserFunction | None = None,
    ln_gamma: UserFunction | None = None,
    components: Sequence[str] | None = None,
    uncertainty: Statements | None = None,
) -> Report:
    """Judge a model over a range of states: the one given, else the data's, else its whole range.

    `pressure` (Pa) and `temperature` (K) are one value or the two ends of a range. `y` is one
    composition, or several between which to screen. `uncertainty` states that of the data.

    A Python function is screened as `loading`, from an array of fugacities (Pa) to loadings
    (mol/kg), or as `ln_gamma`, from an array of adsorbed mole fractions to ln γ. With it `model`
    supplies the pure isotherms; without a model, `components` names the gases.
    """
    if callable(model):
        raise InputError("Say what the function gives: screen(loading=f) or screen(ln_gamma=f).")
    loaded = None if model is None else load_model(model)
    rows = None if data is None else with_uncertainty(load_data(data), uncertainty)
    if rows is None and uncertainty:
        raise InputError("An uncertainty applies to data, and none were given.")
    # Screens go to the edges of a model, where it may overflow; they judge only finite results.
    with np.errstate(all="ignore"):
        subject = _subject(loaded, _names(loaded, rows, components), loading, ln_gamma)
        measured = None if rows is None else measure(subject, rows)
        survey = Survey(
            subject, choose_window(subject, measured, pressure, y, temperature), measured
        )
        return _report(survey, rows)


def _names(
    model: Model | None, data: Dataset | None, components: Sequence[str] | None
) -> tuple[str, ...]:
    if components is None:
        return model.components if model else data.components if data is not None else ()
    if model:
        raise InputError("The model names its gases: give components only with a function alone.")
    is_list = isinstance(components, list | tuple)
    if not is_list or len(set(map(str, components))) < len(components):
        raise InputError('components must list each gas once, such as ["CO2", "N2"].')
    return tuple(map(str, components))


def _subject(
    model: Model | None,
    names: tuple[str, ...],
    loading: UserFunction | None,
    ln_gamma: UserFunction | None,
) -> Subject:
    if loading is None and ln_gamma is None:
        if model is None:
            raise InputError(
                "Nothing to screen: give a model, or a function as loading or ln_gamma."
            )
        if model.rule != ADSORBED_SOLUTION:
            return Subject(names, model.rule, explicit_states(model), model)
        excess = model.mixture.excess.name
        return Subject(names, excess, stable_states(model.mixture), model, model.mixture)
    if loading is not None and ln_gamma is not None:
        raise InputError("Give either loading or ln_gamma, not both.")
    if len(names) < (1 if ln_gamma is None else 2):
        raise InputError('Name the gases of the function, such as components=["CO2", "N2"].')
    if loading is not None:
        function = batched(loading, "loading", np.full(len(names), TRIAL_FUGACITY))
        return Subject(names, "function n(f)", lambda f, _: States.of_loadings(function(f)), model)
    assert ln_gamma is not None
    function = batched(ln_gamma, "ln_gamma", np.full(len(names), 1 / len(names)))
    model = model and replace(model, mixture=Mixture(model.mixture.components))
    solve = activity_states(model.mixture, function) if model else None
    return Subject(names, "function ln γ(x)", solve, model, ln_gamma=function)


def _report(survey: Survey, data: Dataset | None) -> Report:
    subject, model, window = survey.subject, survey.subject.model, survey.window
    notes = [*_range_notes(survey), *(survey.measured.notes if survey.measured else ())]
    outcomes = [screen.run(survey) for screen in SCREENS]
    findings = tuple(outcome.finding for outcome in outcomes)
    verdict = overall_verdict(findings)
    span = {"pressure": window.pressure, "temperature": window.temperature, "y": window.corners}
    return Report(
        kind="screen",
        source=(model and model.source) or subject.description,
        components=subject.components,
        verdict=verdict,
        summary=f"{_summary(findings, verdict)} Screened: {_range_text(survey)}.",
        findings=findings,
        notes=tuple(dict.fromkeys(notes)),
        data=None if data is None else widened(data, subject.components),
        results={"range": span} | {k: v for o in outcomes for k, v in o.results.items()},
        tables=tuple(table for outcome in outcomes for table in outcome.tables),
        loading_unit=(model or data or Model).loading_unit,
        units=subject.units,
        options={"model": subject.description, "gas": subject.gas.name},
        inputs={**(model.inputs if model else {}), **(data.inputs if data is not None else {})},
    )


def _summary(findings: Sequence[Finding], verdict: Verdict) -> str:
    """The first sentence of each message that bears out the verdict."""
    if verdict == "pass":
        return "The model passes every screen that applies."
    openings = [f.message.split(". ")[0].rstrip(".") for f in findings if f.verdict == verdict]
    reasons = " ".join(f"{opening}." for opening in openings)
    return reasons if verdict == "fail" else f"The model breaks no law. {reasons}"


def _range_text(survey: Survey) -> str:
    window, units = survey.window, survey.subject.units
    if survey.subject.solve is None:
        return "every adsorbed composition"
    pressures = dict.fromkeys(units.pressure.text(value) for value in window.pressure)
    temperatures = dict.fromkeys(units.temperature.text(value, 5) for value in window.temperature)
    parts = [f"{' to '.join(pressures)} ({window.origin})"]
    if survey.subject.model:
        parts.append(" to ".join(temperatures))
    if window.corners is not None:
        ends = dict.fromkeys(fractions(y) for y in (window.corners[0], window.corners[-1]))
        few = len(window.corners) <= 2 or window.count == 2
        parts.append(f"y = {' to '.join(ends)}" if few else "y between the given compositions")
    elif window.count > 1:
        parts.append("every y")
    return ", ".join(parts)


def _range_notes(survey: Survey) -> list[str]:
    """Refuses a range in which nothing can be screened."""
    subject, model = survey.subject, survey.subject.model
    temperatures = list(survey.window.temperature)
    if measured := survey.measured:
        temperatures += measured.temperature[np.isfinite(measured.total)].tolist()
    notes = list(model.notes_at(temperatures) if model else ())
    if subject.solve is None:
        return notes
    asked, grid = len(survey.conditions[0]), survey.grid
    beyond = np.count_nonzero(grid.states.reason == Reason.BEYOND_DOMAIN)
    if len(grid) == beyond:
        cause = "the isotherms diverge" if beyond else "the gas condenses"
        raise InputError(f"Throughout {_range_text(survey)}, {cause}. Screen lower pressures.")
    if len(grid) < asked:
        notes.append(f"{asked - len(grid)} of {asked} states are left out: the gas would condense.")
    if beyond:
        notes.append(
            f"{beyond} of {asked} states are left out: {Reason.BEYOND_DOMAIN.explanation}."
        )
    return notes
