"""An audit as static pages: `index.html`, and each system's report under `reports/`.

A report's name is a hash of its system's fingerprint, so a page that exists is up to date. Pages
are written before their lines, and the index last.
"""

import base64
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from ...datasets.atomic import write_file
from ...errors import InputError
from ...report import phrases
from ...report.contents import version
from ...report.report import Report
from .intervals import gas_cells
from .results import Line

# This file marks a folder as an audit's site, which is then never read as data.
MARKER = ".duhem-site"
INDEX, REPORTS = "index.html", "reports"
NAME_LENGTH = 20
PAGE = re.compile(rf"[0-9a-f]{{{NAME_LENGTH}}}\.html")


@dataclass(frozen=True)
class Site:
    root: Path

    def has(self, line: Line) -> bool:
        """Whether a line's report is there, if it has one."""
        return "report" not in line["audit"] or self._page(line["audit"]["report"]).is_file()

    def add(self, pages: Mapping[str, str]) -> None:
        self._create()
        for name, text in pages.items():
            write_file(self._page(name), text)

    def finish(self, report: Report, lines: Mapping[str, Line]) -> None:
        """Write the index, and remove the reports that it no longer links."""
        self._create()
        write_file(self.root / INDEX, _index(report, lines))
        linked = {self._page(line["audit"].get("report", "")) for line in lines.values()}
        for page in (self.root / REPORTS).iterdir():
            if PAGE.fullmatch(page.name) and page not in linked:
                page.unlink(missing_ok=True)

    def _page(self, name: str) -> Path:
        return self.root / REPORTS / f"{name}.html"

    def _create(self) -> None:
        try:
            self.root.mkdir(exist_ok=True)
            (self.root / MARKER).touch()
            (self.root / REPORTS).mkdir(exist_ok=True)
        except OSError as error:
            reason = f"Cannot write {self.root}: {error.strerror}. Choose another folder."
            raise InputError(reason) from None


def site_at(root: Path, audited: Path) -> Site:
    """A new folder, an empty one or an earlier site. Hidden files, such as .git, are let be."""
    try:
        if not root.parent.is_dir():
            raise InputError(f"Cannot write {root}: the folder {root.parent} does not exist.")
        if root.resolve() == audited.resolve() or (root.exists() and not root.is_dir()):
            raise InputError(f"{root} is no place for the site. Name a new or an empty folder.")
        other = next(_foreign(root), None) if root.exists() else None
    except OSError as error:
        raise InputError(f"Cannot write {root}: {error.strerror}. Choose another folder.") from None
    if other:
        raise InputError(
            f"{root} holds {other.relative_to(root)}, which is no part of an audit's site. It was "
            "left as it is: name a new or an empty folder."
        )
    return Site(root)


def _foreign(root: Path) -> Iterator[Path]:
    marked = (root / MARKER).is_file()
    for path in _visible(root):
        if marked and path.name == REPORTS and path.is_dir():
            yield from (page for page in _visible(path) if not PAGE.fullmatch(page.name))
        elif not (marked and path.name == INDEX and path.is_file()):
            yield path


def _visible(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith("."))


def require_outside(output: Path, site: str | os.PathLike[str] | None) -> None:
    if site is not None and output.resolve().is_relative_to(Path(site).expanduser().resolve()):
        raise InputError(f"The site's folder holds only its pages. Write {output} elsewhere.")


def _index(report: Report, lines: Mapping[str, Line]) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("duhem.report")
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["prose"] = phrases.with_minus_signs
    script = loader.get_source(environment, "site.js")[0]
    systems = report.results["systems"]
    in_systems = {name for system in systems for name in system["sources"]}
    others = [
        row | {"report": lines[row["source"]]["audit"].get("report")}
        for row in report.results["files"]
        if row["source"] not in in_systems
    ]
    page = environment.get_template("site.html").render(
        report=report,
        systems=systems,
        others=others,
        contradictions=[row for row in report.results["spanning"] if row["verdict"] == "fail"],
        gas_cells=gas_cells,
        folder=REPORTS,
        version=version(),
        script=script,
        script_hash=base64.b64encode(sha256(script.encode()).digest()).decode(),
    )
    return phrases.printable(page)
