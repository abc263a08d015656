"""Which files are checked together, and the fingerprint that tells whether that was done."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from hashlib import sha256
from itertools import product

from ...datasets.companions import SAME_TEMPERATURE, companions
from ...datasets.hints import Hints
from ...report.report import version
from .profile import Profile

Uncertainty = str | Sequence[str] | Mapping[str, str] | None


@dataclass(frozen=True)
class Options:
    """What `check` is told for every file, and the `hints` of `load_data`."""

    gas: str
    uncertainty: Uncertainty
    hints: Hints


def fingerprint(digests: Mapping[str, str], options: Options) -> str:
    """It changes with any byte of the files, with an option, and with Duhem's version."""
    text = json.dumps([version(), asdict(options), digests], sort_keys=True, default=str)
    return sha256(text.encode()).hexdigest()


def systems(profiles: Iterable[Profile]) -> list[list[Profile]]:
    grouped = defaultdict(list)
    for profile in profiles:
        if profile.system:
            grouped[profile.system].append(profile)
    return list(grouped.values())


def plan(profiles: Mapping[str, Profile]) -> dict[str, list[Profile]]:
    """For each file that gets a line: that file, then the pure isotherms that go with it."""
    listed = ("mixture", "liquid", "unreadable")
    jobs = {name: [item] for name, item in profiles.items() if item.survey.kind in listed}
    pure = defaultdict(list)
    for item in profiles.values():
        if item.survey.kind == "pure":
            pure[item.folder].append(item)
    for mixture in (item for item in profiles.values() if item.survey.kind == "mixture"):
        beside = pure[mixture.folder]
        if mixture.survey.record:
            chosen = companions(mixture.survey, [item.survey for item in beside])
            jobs[mixture.name] += [profiles[item.name] for item in chosen]
        else:
            jobs[mixture.name] += _laboratory_isotherms(mixture, beside)
    return jobs


def _laboratory_isotherms(mixture: Profile, beside: Sequence[Profile]) -> list[Profile]:
    """Those of the same adsorbent. Where a file names none, a gas's isotherm if it has no rival."""
    fitting = [item for item in beside if not item.survey.record and _completes(mixture, item)]
    named = [item for item in fitting if mixture.system and item.system == mixture.system]
    possible = [item for item in fitting if not (mixture.system and item.system)]
    presumed = [
        item
        for item in possible
        if not any(_are_rivals(item, other) for other in (*named, *possible) if other is not item)
    ]
    return named + presumed


def _are_rivals(one: Profile, other: Profile) -> bool:
    return bool(one.isotherms & other.isotherms) and _share_a_temperature(one, other)


def _completes(mixture: Profile, pure: Profile) -> bool:
    """Whether a laboratory's file has an isotherm that its mixture file lacks."""
    return (
        bool(pure.isotherms & (mixture.gases - mixture.isotherms))
        and pure.scale == mixture.scale
        and (pure.category == "simulated") == (mixture.category == "simulated")
        and _share_a_temperature(pure, mixture)
    )


def _share_a_temperature(one: Profile, other: Profile) -> bool:
    pairs = product(one.temperatures, other.temperatures)
    return any(abs(first - second) <= SAME_TEMPERATURE for first, second in pairs)
