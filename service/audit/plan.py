"""Which files are checked together, and the fingerprint that tells whether that was done."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from hashlib import sha256

from ...datasets.hints import Hints
from ...datasets.survey import SAME_TEMPERATURE, companions
from ...validate.report.report import version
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
    for system in systems(profiles.values()):
        pure = [item for item in system if item.survey.kind == "pure"]
        for mixture in (item for item in system if item.survey.kind == "mixture"):
            if mixture.survey.record:
                chosen = companions(mixture.survey, [item.survey for item in pure])
                jobs[mixture.name] += [profiles[item.name] for item in chosen]
            else:
                jobs[mixture.name] += [item for item in pure if _completes(mixture, item)]
    return jobs


def _completes(mixture: Profile, pure: Profile) -> bool:
    """Whether a laboratory's file has an isotherm that its mixture file lacks."""
    return (
        bool(pure.isotherms & (mixture.gases - mixture.isotherms))
        and pure.scale == mixture.scale
        and (pure.category == "simulated") == (mixture.category == "simulated")
        and any(
            abs(one - other) <= SAME_TEMPERATURE
            for one in pure.temperatures
            for other in mixture.temperatures
        )
    )
