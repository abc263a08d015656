"""The files of a folder, named by their path within it."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ...datasets.source import Source, read_source
from ...errors import InputError


@dataclass(frozen=True)
class Folder:
    """`closed` holds, with the reason, the folders within it that could not be listed."""

    paths: dict[str, Path]
    closed: dict[str, str]

    def read(self, name: str) -> Source:
        return replace(read_source(self.paths[name]), name=name)


def list_folder(root: Path, results: Path) -> Folder:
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
    return Folder(dict(sorted(paths.items())), closed)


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
