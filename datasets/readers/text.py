"""From bytes to text, in whichever encoding a file was saved."""

import codecs
import re

from ..source import MAX_ROWS, Source, require_within
from .refusals import NotADataFile

SAMPLE_BYTES = 4096
MAX_LINES = 20 * MAX_ROWS
"""Indented JSON takes about this many lines for each row."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")
_NOISE = re.compile(r"\x1b\[[0-9;]*m|[\x00\x1a\ufeff]")
"""Terminal colours, padding, the DOS end-of-file mark, and byte-order marks."""
_DEGREES = re.compile("°[CFС]|℃")
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_NON_LATIN_WORD = re.compile("[\udc80-\udcff]{3}|[\udc81\udc8d\udc8f\udc90\udc9d]")
"""Bytes that are not UTF-8 and that no Western word has."""


def decode(source: Source) -> str:
    """The text, with "\\n" for every line end and with every line where it was."""
    text = _decoded(source.content)
    if _BINARY.search(text, 0, SAMPLE_BYTES):
        raise NotADataFile(
            f"{source.name} is neither text nor a workbook. "
            "Export the measurements as CSV, a workbook or AIF."
        )
    text = _NOISE.sub("", re.sub(r"\r+\n?", _line_ends, text))
    require_within(source.name, text.count("\n"), MAX_LINES, "lines")
    return _FENCE.sub("", text) if "```" in text else text


def _line_ends(found: re.Match[str]) -> str:
    return "\n" if found[0].endswith("\n") else "\n" * len(found[0])


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    sample = content[:SAMPLE_BYTES]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[start::2].count(0) > len(sample) / 4:
            return content.decode(encoding, "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return _legacy(content)


def _legacy(content: bytes) -> str:
    """A code page. Only names can come out wrong: a garbled unit or number is refused later."""
    escaped = content.decode("utf-8", "surrogateescape")
    if _NON_LATIN_WORD.search(escaped):
        from charset_normalizer import from_bytes

        readings = [str(match) for match in from_bytes(content)]
        if readings:
            return max(readings, key=lambda text: _DEGREES.search(text) is not None)
    # A lone ° or µ is too little for statistics, which then prefer exotic code pages.
    return re.sub("[\udc80-\udcff]", _western, escaped)


def _western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
