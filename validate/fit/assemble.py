"""From isotherms and mixture rows to the excess constants of every pair."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from ...datasets.model_file.keys import spelled_as
from ...datasets.model_file.reader import IDEAL
from ...errors import InputError
from ...gibbs.excess import EXCESS_MODELS
from ...gibbs.excess.abc_model import AbcModel
from ...gibbs.excess.base import ExcessModel
from ..measurements.observations import Observations
from .correlation import estimate_abc, obstacle
from .excess import NoFit, fit_excess
from .fitted import Fitted
from .forms import AUTO
from .groups import form_groups
from .objectives import OBJECTIVES, Loadings, Objective
from .problem import LOADING_FACTOR, Candidate, Problem
from .pure import PureFit
from .ranking import rank


@dataclass(frozen=True)
class Method:
    """What the user asked for. `excess` is a model's name, "ideal" or "auto"."""

    excess: str
    objective: type[Objective]
    loading_factor: bool

    @classmethod
    def parse(cls, excess: str, objective: str, loading_factor: bool) -> "Method":
        name = _choice("excess model", excess, [*EXCESS_MODELS, IDEAL, AUTO])
        if loading_factor and name == IDEAL:
            raise InputError("An ideal mixture has no loading factor: name an excess model.")
        return cls(name, OBJECTIVES[_choice("objective", objective, [*OBJECTIVES])], loading_factor)

    def candidate(self, temperature: float, gases: int) -> Candidate | None:
        model: type[ExcessModel] | None = EXCESS_MODELS.get(self.excess)
        if model is None:
            return None
        if gases > 2 and not model.multicomponent:
            usable = ", ".join(
                name for name, other in EXCESS_MODELS.items() if other.multicomponent
            )
            raise InputError(f"The {model.name} model is for two gases. For {gases}, use {usable}.")
        built_in = LOADING_FACTOR in model.search_ranges(temperature)
        return Candidate(model, self.loading_factor and not built_in)


def fit_pairs(
    obs: Observations, pure: tuple[PureFit, ...], method: Method, temperature: float
) -> tuple[Fitted, list[str]]:
    """The fit, and notes on the rows that it used."""
    ideal = Fitted(pure).mixture
    groups, notes = form_groups(obs, ideal, method.objective)
    candidate, ranking = method.candidate(temperature, len(pure)), None
    try:
        if groups and method.excess == AUTO:
            weighted = form_groups(obs, ideal, Loadings)[0]
            ranking = rank(weighted, temperature, len(pure), method.loading_factor)
            candidate = ranking.chosen.candidate
        fits = tuple(
            fit_excess(Problem(group, candidate, temperature), [pure[gas] for gas in group.gases])
            for group in groups
            if candidate
        )
    except NoFit as refusal:
        raise InputError(f"{obs.data.name}: {refusal}") from None
    groups = [fit.problem.group for fit in fits] or groups
    return Fitted(pure, tuple(groups), fits, ranking=ranking), notes


def complete_pairs(
    fitted: Fitted, method: Method, temperature: float, loading_unit: str
) -> tuple[Fitted, list[str]]:
    """Estimate the ABC constants of pairs that have no rows. The notes belong in the model file."""
    measured = {(group.gases[i], group.gases[j]) for group in fitted.groups for i, j in group.pairs}
    estimates, notes = {}, []
    for pair in combinations(range(len(fitted.pure)), 2):
        if pair in measured or method.excess == IDEAL:
            continue
        gases = [fitted.pure[gas].component for gas in pair]
        title = "–".join(gas.name for gas in gases)
        ideal = f"{title} is taken as ideal: it has no mixture rows"
        if method.excess != AbcModel.name:
            notes.append(f"{ideal}.")
        elif causes := [cause for gas in gases if (cause := obstacle(gas, loading_unit))]:
            notes.append(f"{ideal}, and its ABC constants cannot be estimated, since {causes[0]}.")
        else:
            estimates[pair] = estimate_abc(gases[0], gases[1], temperature)
            notes.append(
                f"The ABC constants of {title} are estimates, not fitted: the pair has no mixture "
                "rows. They come from the correlations of Siperstein and Myers (2001), Eqs. 43 to "
                "45, which rest on seven binaries on three zeolites near room temperature. A "
                "stands for A + BT. With --excess ideal they are left out."
            )
    return replace(fitted, estimates=estimates), notes


def _choice(what: str, given: str, known: Sequence[str]) -> str:
    name = spelled_as(str(given), known)
    if not name:
        raise InputError(f"Unknown {what} {given!r}. Choose one of: {', '.join(known)}.")
    return name
