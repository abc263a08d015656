"""The formats in which the service answers."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...report.report import FORMS, Report


@dataclass(frozen=True)
class Format:
    name: str
    media_type: str
    extension: str


JSON = Format("json", "application/json", ".json")
HTML = Format("html", "text/html", ".html")
MARKDOWN = Format("markdown", "text/markdown", ".md")
LATEX = Format("latex", "application/x-latex", ".tex")
TOML = Format("toml", "application/toml", ".toml")
CSV = Format("csv", "text/csv", ".csv")
REPORT_FORMATS = (JSON, HTML, MARKDOWN, LATEX)


@dataclass(frozen=True)
class Reply:
    format: Format
    body: bytes


def json_bytes(document: object) -> bytes:
    return json.dumps(document, allow_nan=False).encode()


def text_reply(wanted: Format, text: str) -> Reply:
    return Reply(wanted, text.encode("utf-8", "replace"))


def report_reply(report: Report, wanted: Format) -> Reply:
    return text_reply(wanted, FORMS[wanted.extension](report))


def choose_format(name: str | None, accept: str | None, offered: Sequence[Format]) -> Format:
    """The format that is named, else the one that the Accept header prefers, else the first."""
    if name is None:
        return max(offered, key=lambda candidate: _preference(candidate, accept or ""))
    for candidate in offered:
        if name.lower() in (candidate.name, candidate.extension[1:]):
            return candidate
    names = ", ".join(candidate.name for candidate in offered)
    raise InputError(f"There is no format {name!r} here. Use one of {names}.")


def _preference(candidate: Format, accept: str) -> float:
    for item in accept.lower().split(","):
        media_type, _, parameters = item.partition(";")
        if media_type.strip() == candidate.media_type:
            quality = re.search(r"q=(\d(?:\.\d*)?)", parameters)
            return float(quality.group(1)) if quality else 1.0
    return 0.0
