"""Which rows fit which pairs of gases."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...errors import InputError
from ...gibbs.mixture import Mixture
from ...numeric import Index
from ..measurements.observations import Observations
from .mixture_points import MixturePoints
from .objectives import Objective, stable_states
from .problem import TYPICAL_PSI, Group, Pair
from .rows import left_out_note, rows_to_fit

# With fewer binary rows than this, a pair needs the rows of three or more gases as well.
FEWEST_BINARY_ROWS = 3


def form_groups(
    obs: Observations, ideal: Mixture, kind: type[Objective]
) -> tuple[list[Group], list[str]]:
    """Each pair by its own binary rows, so that rows of more gases test the prediction.

    Only if some pair of those rows has too few binary ones are all pairs fitted together.
    """
    measured = obs.is_mixture & ((obs.loading > 0).any(axis=1) | (obs.total > 0))
    if ((obs.data.y > 0).sum(axis=1) > 1).any() and not measured.any():
        raise InputError(
            f"{obs.data.name}: too few points to fit the mixture. None of its rows has a loading "
            "above zero, in a possible state of the gas. `duhem check` says what is wrong."
        )
    rows = rows_to_fit(obs, measured)
    notes = list(left_out_note("mixtures", measured, rows))
    if empty := int((obs.is_mixture & ~measured).sum()):
        notes.append(f"{empty} mixture rows are not fitted: they have no loading above zero.")
    present = obs.present[rows]
    binary = present.sum(axis=1) == 2
    pairs = [
        pair
        for pair in combinations(range(present.shape[1]), 2)
        if present[:, pair].all(axis=1).any()
    ]
    own = {pair: binary & present[:, pair].all(axis=1) for pair in pairs}
    lacking = [
        pair
        for pair in pairs
        if own[pair].sum() < FEWEST_BINARY_ROWS and present[~binary][:, pair].all(axis=1).any()
    ]
    if lacking:
        notes.append("Some pairs lack binary rows, so all pairs are fitted together to every row.")
        return [_group(obs, ideal, kind, rows, pairs, notes)], notes
    if not binary.all():
        notes.append(
            f"The {(~binary).sum()} rows of three or more gases are not fitted: they test what the "
            "binaries predict."
        )
    return [_group(obs, ideal, kind, rows[own[pair]], [pair], notes) for pair in pairs], notes


def _group(
    obs: Observations,
    ideal: Mixture,
    kind: type[Objective],
    rows: Index,
    pairs: Sequence[Pair],
    notes: list[str],
) -> Group:
    gases = tuple(sorted({gas for pair in pairs for gas in pair}))
    reference = ideal.subset(gases)
    title = "–".join(obs.data.components[gas] for gas in gases)
    points = MixturePoints.of(obs, rows, gases)
    psi = stable_states(reference, points.fugacity, points.temperature).psi
    suitable = kind.terms(points).any(axis=1)
    # A model's own constants can bring a loading within reach, but not a fugacity past a pole.
    reached = np.isfinite(psi)
    if not suitable.all():
        notes.append(f"{(~suitable).sum()} {title} rows are not fitted: they lack {kind.needs}.")
    if not reached.all():
        notes.append(
            f"{(~reached).sum()} {title} rows are not fitted: the isotherms end below them."
        )
    if not (suitable & reached).any():
        raise InputError(
            f"{obs.data.name}: too few points to fit {title}. The {kind.name} objective needs rows "
            f"with {kind.needs}, within the range of the isotherms, and there are none."
        )
    on_mass = obs.data.loading_unit == "mol/kg"
    return Group(
        gases=gases,
        pairs=tuple((gases.index(i), gases.index(j)) for i, j in pairs),
        objective=kind(points.take(suitable & reached), reference),
        psi_scale=1.0 if on_mass else float(np.nanmedian(psi)) / TYPICAL_PSI,
    )
