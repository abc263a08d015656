"""Which files are checked together: the mixture files of one system, and their pure isotherms."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from ...datasets.companions import companions
from ...datasets.thresholds import ISODB_TEMPERATURE_ROUNDING, MOVED_REACH
from ...validate.measurements.shapes import same_temperature
from .folder import IndexedFile


@dataclass(frozen=True, eq=False)
class System:
    """The work of one call. Each of the `members` gets a line; several are siblings.

    `companions` holds the pure files of each member, by its name. `note` goes into the reports.
    """

    members: tuple[IndexedFile, ...]
    companions: Mapping[str, Sequence[IndexedFile]] = field(default_factory=dict)
    note: str = ""

    @property
    def names(self) -> list[str]:
        return [item.name for item in self.members]

    def companions_of(self, members: Iterable[IndexedFile]) -> list[IndexedFile]:
        """Each pure file once."""
        found = (pure for item in members for pure in self.companions.get(item.name, ()))
        return list({pure.name: pure for pure in found}.values())

    def only(self, item: IndexedFile, note: str) -> "System":
        return System((item,), {item.name: self.companions_of([item])}, note)


def systems_of(files: Mapping[str, IndexedFile]) -> list[System]:
    """Every mixture is in one. A liquid or unreadable file is one by itself."""
    pure = defaultdict(list)
    for item in files.values():
        if item.kind == "pure":
            pure[item.folder].append(item)
    systems = [System((item,)) for item in files.values() if item.kind in ("liquid", "unreadable")]
    for members in _siblings(item for item in files.values() if item.kind == "mixture"):
        found = {item.name: _pure_isotherms(item, pure[item.folder]) for item in members}
        systems.append(System(tuple(members), found))
    return systems


def _siblings(mixtures: Iterable[IndexedFile]) -> list[list[IndexedFile]]:
    """Different temperatures share no fit, so each is a system of its own."""
    alike: dict[object, list[list[IndexedFile]]] = defaultdict(list)
    for item in mixtures:
        key = item.sample, item.gases, item.category, item.scale, item.basis
        groups = alike[key if item.sample and item.scale[0] else item.name]
        for group in groups:
            if all(_same_temperatures(item, other) for other in group):
                group.append(item)
                break
        else:
            groups.append([item])
    return [group for groups in alike.values() for group in groups]


def _same_temperatures(one: IndexedFile, other: IndexedFile) -> bool:
    with np.errstate(invalid="ignore"):
        same = same_temperature(np.array(one.temperatures)[:, None], np.array(other.temperatures))
    return bool(same.any(axis=0).all() and same.any(axis=1).all())


def _pure_isotherms(mixture: IndexedFile, beside: Sequence[IndexedFile]) -> list[IndexedFile]:
    if not mixture.content.record:
        return _laboratory_isotherms(mixture, beside)
    by_name = {item.name: item for item in beside}
    chosen = companions(mixture.content, [item.content for item in beside])
    return [by_name[item.name] for item in chosen]


def _laboratory_isotherms(mixture: IndexedFile, beside: Sequence[IndexedFile]) -> list[IndexedFile]:
    """Those of the same adsorbent. Where none is named, a gas's isotherm if it is the only one."""
    suitable = [item for item in beside if _suits(mixture, item)]
    nearest = {
        item.name
        for gas, temperature in product(mixture.gases - mixture.isotherms, mixture.temperatures)
        for item in _nearest([item for item in suitable if gas in item.isotherms], temperature)
    }
    fitting = [item for item in suitable if item.name in nearest]
    named = [item for item in fitting if mixture.sample and item.sample]
    presumed = [
        item
        for item in fitting
        if not (mixture.sample and item.sample)
        and not any(_overlap(item, other) for other in fitting if other is not item)
    ]
    return named + presumed


def _suits(mixture: IndexedFile, pure: IndexedFile) -> bool:
    return (
        not pure.content.record
        and (pure.sample == mixture.sample or not (pure.sample and mixture.sample))
        and pure.scale == mixture.scale
        and (pure.category == "simulated") == (mixture.category == "simulated")
    )


def _nearest(files: Sequence[IndexedFile], temperature: float) -> list[IndexedFile]:
    """The isotherms at a temperature, or else those at the two nearest within reach."""
    if own := [item for item in files if _holds(item, temperature)]:
        return own
    every = {value for item in files for value in item.temperatures}
    near = sorted(
        (value for value in every if abs(value - temperature) <= MOVED_REACH * temperature),
        key=lambda value: (abs(value - temperature), value),
    )
    two = near[:1] + [value for value in near if not same_temperature(value, near[0])][:1]
    return [item for item in files if any(_holds(item, value) for value in two)]


def _holds(item: IndexedFile, temperature: float) -> bool:
    return any(abs(own - temperature) <= ISODB_TEMPERATURE_ROUNDING for own in item.temperatures)


def _overlap(one: IndexedFile, other: IndexedFile) -> bool:
    """Whether two files hold an isotherm of the same gas at the same temperature."""
    shared = any(_holds(one, temperature) for temperature in other.temperatures)
    return shared and bool(one.isotherms & other.isotherms)
