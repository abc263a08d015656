"""The screens, in the order of the report."""

from collections.abc import Callable
from dataclasses import dataclass

from ...report.finding import Finding
from . import (
    activity,
    agreement,
    end_point,
    extrapolation,
    gibbs_duhem,
    henry_limit,
    herington,
    multiple_roots,
    pure_isotherm,
    stability,
    zero_loading,
)
from .outcome import Outcome
from .survey import Survey

Judge = Callable[[Survey], Finding | Outcome]


@dataclass(frozen=True)
class Screen:
    """`of_activity` replaces `of_states` for a function ln γ(x)."""

    check: str
    of_states: Judge
    of_activity: Judge | None = None

    def run(self, survey: Survey) -> Outcome:
        if survey.subject.ln_gamma and self.of_activity:
            found = self.of_activity(survey)
        elif survey.subject.solve:
            found = self.of_states(survey)
        else:
            message = "It needs the pure isotherms: give a model beside ln_gamma."
            found = Finding(self.check, "not-applicable", message)
        return found if isinstance(found, Outcome) else Outcome(found)


SCREENS = (
    Screen(henry_limit.CHECK, henry_limit.henry_limit),
    Screen(pure_isotherm.CHECK, pure_isotherm.pure_isotherm),
    Screen(gibbs_duhem.CHECK, gibbs_duhem.gibbs_duhem, activity.of_gibbs_duhem),
    Screen(herington.CHECK, herington.herington, activity.of_herington),
    Screen(end_point.CHECK, end_point.end_point, activity.of_end_point),
    Screen(zero_loading.CHECK, zero_loading.zero_loading, activity.of_zero_loading),
    Screen(stability.CHECK, stability.stability, activity.of_stability),
    Screen(multiple_roots.CHECK, multiple_roots.multiple_roots, activity.of_multiple_roots),
    Screen(extrapolation.CHECK, extrapolation.extrapolation),
    Screen(agreement.CHECK, agreement.agreement),
)
