"""What a chemist must be told about a fit, in sentences."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ...datasets.units import DisplayUnits, Unit
from ...report.phrases import number
from .constants import Constant, excess_constants, isotherm_constants
from .excess import TEMPERATURE_SPAN
from .excess_fit import ExcessFit
from .fitted import Fitted
from .heats import measured_heats
from .objectives import stable_states
from .problem import LOADING_FACTOR
from .pure import PureFit

# Two solutions whose ψ agree to this share are one state.
SAME_PSI = 1e-6


def headline(fitted: Fitted, deviations: Mapping[str, Mapping[str, float]]) -> str:
    """What was fitted and, from the screen's `deviations`, how well."""
    sentences = []
    if forms := [
        f"{fit.forms[0].form} for {fit.component.name}" for fit in fitted.pure if fit.forms
    ]:
        sentences.append(f"Fitted isotherms: {', '.join(forms)}.")
    if fitted.ranking:
        chosen = fitted.ranking.chosen.label
        sentences.append(f"By leave-one-out error, the excess model chosen is {chosen}.")
    ours, ideal = (_mean_miss(deviations.get(key, {})) for key in ("model", "iast"))
    if fitted.fits and ours:
        label = fitted.fits[0].problem.candidate.label
        sentences.append(
            f"The fitted {label} model misses the mixture rows on average by {ours}; "
            f"IAST by {ideal}."
        )
    elif len(fitted.pure) > 1 and not fitted.mixture.excess.pairs:
        miss = f", which misses its rows on average by {ideal}" if ideal else ""
        sentences.append(f"The mixture is taken as ideal{miss}.")
    for pair in fitted.estimates:
        title = "–".join(fitted.names[gas] for gas in pair)
        sentences.append(f"The ABC constants of {title} are estimates, from no mixture data.")
    return " ".join(sentences)


def caveats(fitted: Fitted, units: DisplayUnits) -> list[str]:
    """Each constant that the rows cannot determine, and each other minimum that fits as well."""
    sentences = [text for fit in fitted.pure for text in _loose_isotherm(fit)]
    for fit in fitted.fits:
        constants = excess_constants(fit).constants
        for gases in dict.fromkeys(constant.gases for constant in constants):
            own = [constant for constant in constants if constant.gases == gases]
            sentences += [_held(fit, constant) for constant in own if constant.status == "held"]
            if loose := [constant for constant in own if constant.status == "undetermined"]:
                sentences.append(_undetermined(fit, loose, units))
        sentences += [*other_minimum(fit, units, as_good=True), *_inside_a_gap(fit)]
    return sentences


def other_minimum(fit: ExcessFit, units: DisplayUnits, *, as_good: bool) -> list[str]:
    if fit.rival is None or fit.rival.as_good != as_good:
        return []
    problem = fit.problem
    lowest = problem.group.objective.value(problem.misfit.values(fit.point))
    parts = zip(excess_constants(fit).constants, problem.coordinates, fit.rival.point, strict=True)
    values = ", ".join(
        f"{constant.name} = {constant.dimension.unit(units).text(coordinate.decode(position))}"
        for constant, coordinate, position in parts
        if constant.status != "held"
    )
    verdict = "which the rows cannot rule out" if as_good else "which is worse"
    return [
        f"The objective of {problem.group.title} has another minimum at {values}, {verdict}: "
        f"{number(fit.rival.objective, 3)} against {number(lowest, 3)}."
    ]


def interval_text(interval: tuple[float, float], unit: Unit) -> str:
    low, high = (number(end / unit.factor, 3) for end in interval)
    if math.isnan(interval[0]):
        return ""
    return f"{low} to {high}"


def _mean_miss(deviations: Mapping[str, float]) -> str:
    x, total = (deviations.get(key, math.nan) for key in ("x", "total"))
    parts = (x, f"{x:.3f} in x"), (total, f"{100 * total:.1f} % in total loading")
    return " and ".join(text for size, text in parts if math.isfinite(size))


def _loose_isotherm(fit: PureFit) -> Iterator[str]:
    constants = isotherm_constants(fit.forms[0]).constants if fit.forms else ()
    if loose := [constant.name for constant in constants if constant.status == "undetermined"]:
        yield (
            f"The pure rows cannot determine {', '.join(loose)} of {fit.component.name}. Its "
            "isotherm holds within their range; rows over a wider range would fix each constant."
        )


def _inside_a_gap(fit: ExcessFit) -> Iterator[str]:
    """An objective at the measured loadings can be met by states that the model would not keep."""
    group = fit.problem.group
    states = group.objective.solve(fit.problem.mixture_at(fit.point))
    stable = stable_states(states.mixture, states.fugacity, states.temperature)
    if count := int((stable.psi > (1 + SAME_PSI) * states.psi).sum()):
        yield (
            f"The fitted model would split the adsorbed phase of {count} {group.title} rows in "
            "two, so it does not predict them. --objective loadings fits the stable state."
        )


def _held(fit: ExcessFit, constant: Constant) -> str:
    group = fit.problem.group
    remedy = f"Mixture heats, or rows at temperatures {TEMPERATURE_SPAN:g} K apart, would give it."
    lacking = [component.name for component in group.components if not component.heat]
    if measured_heats(group.objective.points).any() and lacking:
        remedy = f"The mixture heats would give it, with the heat of pure {' and '.join(lacking)}."
    return (
        f"The rows cannot determine {constant.name} of {'–'.join(constant.gases)}, since they are "
        f"at about one temperature. It is held at zero, and A stands for A + BT. {remedy}"
    )


def _undetermined(fit: ExcessFit, constants: Sequence[Constant], units: DisplayUnits) -> str:
    names, spans = [constant.name for constant in constants], []
    for constant in constants:
        unit = constant.dimension.unit(units)
        spans.append(f"{constant.name} from {interval_text(constant.interval, unit)} {unit.label}")
    text = (
        f"The rows cannot determine {', '.join(names)} of {'–'.join(constants[0].gases)}. With "
        f"the other constants adjusted, they allow any {', '.join(map(str.strip, spans))}."
    )
    if LOADING_FACTOR not in names:
        return text
    psi = fit.problem.group.objective.solve(fit.problem.mixture_at(fit.point)).psi
    low, high = (units.loading.text(float(end)) for end in (np.min(psi), np.max(psi)))
    return (
        f"{text} They cover ψ from {low} to {high}: do not use the model far outside that, and add "
        "rows at much lower and higher pressures."
    )
