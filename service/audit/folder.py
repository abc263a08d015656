"""The files of an audited folder: their names, what each holds, and which are checked together."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path, PurePosixPath

import numpy as np

from ...datasets.companions import Classification, classify, companions
from ...datasets.hints import Hints
from ...datasets.load import load_data
from ...datasets.source import Source, read_source
from ...datasets.thresholds import ISODB_TEMPERATURE_ROUNDING
from ...eos.substances import identify
from ...errors import InputError
from .results import is_results
from .summary import is_summary

# This many pure rows of a gas are an isotherm; fewer are the end points of an isobar.
ISOTHERM_ROWS = 4


@dataclass(frozen=True)
class FolderIndex:
    """Files by their path within the folder. `closed` says why a subfolder cannot be listed."""

    paths: dict[str, Path]
    closed: dict[str, str]

    def read(self, name: str) -> Source:
        return replace(read_source(self.paths[name]), name=name)


def list_folder(root: Path, results: Path) -> FolderIndex:
    """Every file but the results, hidden ones such as .git, and a spreadsheet's lock files."""
    if not root.is_dir():
        hint = "Use 'duhem check' for one file." if root.exists() else "Check the name."
        raise InputError(f"{root} is not a folder. {hint}")
    errors: list[OSError] = []
    own = results.resolve()
    paths = {
        _name(path, root): path
        for path in _walk(root, errors)
        if (path.is_file() or not path.exists())
        and not (path.name == own.name and path.resolve() == own)
    }
    closed = {
        _name(Path(error.filename), root): f"The folder cannot be read: {error.strerror}."
        for error in errors
    }
    return FolderIndex(dict(sorted(paths.items())), closed)


def _walk(root: Path, errors: list[OSError]) -> Iterator[Path]:
    """Links to folders are followed, but no folder is entered twice."""
    seen = set()
    for parent, folders, files in os.walk(root, onerror=errors.append, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, name) for name in files if not name.startswith((".", "~$")))


def _name(path: Path, root: Path) -> str:
    return os.fsencode(path.relative_to(root).as_posix()).decode("utf-8", "backslashreplace")


@dataclass(frozen=True)
class IndexedFile:
    """What is known of a file before it is checked: enough to tell which files belong together.

    Files of one `system` hold the same adsorbent, in one folder and from one paper; it is None
    where the adsorbent is not named. `isotherms` are the gases with pure isotherms in the file.
    `scale` is the unit and basis of the loadings, which two files must share to be compared.
    """

    content: Classification
    digest: str = ""
    system: tuple[str, ...] | None = None
    category: str = ""
    scale: tuple[str, ...] = ()
    gases: frozenset[str] = frozenset()
    isotherms: frozenset[str] = frozenset()
    temperatures: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        return self.content.name

    @property
    def kind(self) -> str:
        return self.content.kind

    @property
    def folder(self) -> str:
        return _folder(self.name)


def _folder(name: str) -> str:
    return str(PurePosixPath(name).parent)


def index_file(source: Source, hints: Hints) -> IndexedFile:
    if is_results(source.content) or is_summary(source.content):
        return IndexedFile(Classification(source.name, "other"))
    found = classify(source, hints)
    folder = _folder(source.name)
    if record := found.record:
        return IndexedFile(
            found,
            source.digest,
            system=(folder, record.doi.casefold(), record.adsorbent_key),
            category=record.category,
            scale=(record.molar_unit, record.basis),
            gases=frozenset(record.keys),
            isotherms=frozenset(record.keys if record.is_undiluted else ()),
            temperatures=(record.temperature,),
        )
    if found.kind not in ("mixture", "pure"):
        return IndexedFile(found, source.digest)
    try:
        data = load_data((source, hints))
    except InputError as error:
        return unreadable(source.name, str(error), source.digest)
    keys = [known.key if (known := identify(name)) else name for name in data.components]
    pure_rows = (data.y == 1).sum(axis=0)
    return IndexedFile(
        found,
        source.digest,
        system=(folder, data.adsorbent.casefold()) if data.adsorbent else None,
        category=data.category,
        scale=(data.loading_unit,),
        gases=frozenset(keys),
        isotherms=frozenset(
            key for key, rows in zip(keys, pure_rows, strict=True) if rows >= ISOTHERM_ROWS
        ),
        temperatures=tuple(np.unique(data.temperature.round(1)).tolist()),
    )


def unreadable(name: str, why: str, digest: str = "") -> IndexedFile:
    return IndexedFile(Classification(name, "unreadable", why), digest)


def files_to_check(files: Mapping[str, IndexedFile]) -> dict[str, list[IndexedFile]]:
    """For each file that gets a line: that file, then the pure isotherms that go with it."""
    listed = ("mixture", "liquid", "unreadable")
    together = {name: [item] for name, item in files.items() if item.kind in listed}
    pure = defaultdict(list)
    for item in files.values():
        if item.kind == "pure":
            pure[item.folder].append(item)
    for mixture in (item for item in files.values() if item.kind == "mixture"):
        beside = pure[mixture.folder]
        if mixture.content.record:
            chosen = companions(mixture.content, [item.content for item in beside])
            together[mixture.name] += [files[item.name] for item in chosen]
        else:
            together[mixture.name] += _laboratory_isotherms(mixture, beside)
    return together


def _laboratory_isotherms(mixture: IndexedFile, beside: Sequence[IndexedFile]) -> list[IndexedFile]:
    """Those of the same adsorbent. Where none is named, a gas's isotherm if it is the only one."""
    fitting = [item for item in beside if not item.content.record and _completes(mixture, item)]
    named = [item for item in fitting if mixture.system and item.system == mixture.system]
    possible = [item for item in fitting if not (mixture.system and item.system)]
    presumed = [
        item
        for item in possible
        if not any(_overlap(item, other) for other in (*named, *possible) if other is not item)
    ]
    return named + presumed


def _overlap(one: IndexedFile, other: IndexedFile) -> bool:
    """Whether two files hold an isotherm of the same gas at the same temperature."""
    return bool(one.isotherms & other.isotherms) and _share_a_temperature(one, other)


def _completes(mixture: IndexedFile, pure: IndexedFile) -> bool:
    """Whether a laboratory's file has an isotherm that its mixture file lacks."""
    return (
        bool(pure.isotherms & (mixture.gases - mixture.isotherms))
        and pure.scale == mixture.scale
        and (pure.category == "simulated") == (mixture.category == "simulated")
        and _share_a_temperature(pure, mixture)
    )


def _share_a_temperature(one: IndexedFile, other: IndexedFile) -> bool:
    pairs = product(one.temperatures, other.temperatures)
    return any(abs(first - second) <= ISODB_TEMPERATURE_ROUNDING for first, second in pairs)
