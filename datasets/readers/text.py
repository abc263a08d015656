"""From bytes to text in any encoding, and from text to JSON with its numbers as printed."""

import codecs
import json
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ..source import MAX_NESTING, MAX_ROWS, Source, require_within
from .table import NotADataFile

SAMPLE_BYTES = 4096
# Indented JSON takes about this many lines for each row.
MAX_LINES = 20 * MAX_ROWS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")
# Terminal colours, padding, the DOS end-of-file mark, and byte-order marks.
_NOISE = re.compile(r"\x1b\[[0-9;]*m|[\x00\x1a\ufeff]")
_DEGREES = re.compile("°[CFС]|℃")
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
# Bytes that are not UTF-8 and that no Western word has.
_NON_LATIN_WORD = re.compile("[\udc80-\udcff]{3}|[\udc81\udc8d\udc8f\udc90\udc9d]")

Json = Mapping[str, object]

_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')


def decode(source: Source) -> str:
    """The text, with "\\n" for every line end. Line numbers are preserved."""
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
    # A lone ° or µ is too little evidence for charset_normalizer, which would pick a rare page.
    return re.sub("[\udc80-\udcff]", _western, escaped)


def _western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def parse_json(name: str, text: str) -> object:
    """The document. Every number in it is a string."""
    brackets = np.frombuffer(_STRING.sub("", text).encode("ascii", "ignore"), dtype=np.uint8)
    brackets = brackets[np.isin(brackets, list(b"[]{}"))]
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1)), dtype="i4")
    require_within(name, int(depth.max(initial=0)), MAX_NESTING, "levels of nesting")
    try:
        return json.loads(
            text.replace("\xa0", " "),
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            strict=False,
            object_pairs_hook=lambda pairs: _unique(name, pairs),
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: the JSON is broken ({error.msg}). "
            "Correct it, or fetch the file again."
        ) from None


def text_of(record: object, key: str) -> str:
    """A key's number or string; "" if it is missing, null or not a single value."""
    value = record.get(key) if isinstance(record, dict) else None
    return " ".join(str(value).split()) if isinstance(value, str | bool) else ""


def cell_of(record: Json, key: str) -> str:
    """A key's value as a cell, so that one that is not a number is refused as such."""
    value = record.get(key)
    return "" if value is None else str(value).strip()


def objects_of(name: str, record: Json, key: str) -> Sequence[Json]:
    """The list of objects under a key."""
    items = record.get(key)
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f"{name}: {key!r} is missing, or is not a list of objects.")
    return items


def point_lines(text: str, count: int) -> list[int]:
    """The line of each point's "pressure"; its position in the list if the two do not pair up."""
    lines, line, position = [], 1, 0
    for found in re.finditer(r'"pressure"\s*:', text):
        line += text.count("\n", position, found.start())
        position = found.start()
        lines.append(line)
    return lines if len(set(lines)) == len(lines) == count else list(range(1, count + 1))


def _unique(name: str, pairs: list[tuple[str, object]]) -> Json:
    record: dict[str, object] = {}
    for key, value in pairs:
        if record.setdefault(key, value) != value:
            raise InputError(f"{name}: the key {key!r} is given twice, with different values.")
    return record
