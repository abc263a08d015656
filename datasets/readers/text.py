"""From bytes to text in any encoding, and from text to JSON with its numbers as printed."""

import codecs
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from ...errors import InputError
from ..source import MAX_NESTING, MAX_ROWS, Source, require_within
from .table import NotADataFile

SAMPLE_BYTES = 4096
# In Cyrillic text more than this share of the letters are small ones, bytes E0 to FF. The East
# Asian pages seldom start a character with those.
SMALL_LETTERS = 0.65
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
_PAGES = {"cp1252": "Western", "cp1251": "Cyrillic", "cp1250": "Central European"}
_PAGES |= {"cp932": "Japanese", "gb18030": "Chinese", "cp949": "Korean", "cp950": "Big5 Chinese"}
_PAGES |= {"cp1253": "Greek", "cp850": "DOS", "cp866": "DOS Cyrillic", "mac_roman": "Macintosh"}
# Units, and words of instruments, that come out only in the right code page.
_LEGIBLE = re.compile(r"°[CFС]|℃|[µμ](?:mol|g)|m[²³]|кПа|МПа|бар|моль|吸[着附]|[压圧]力|温度")
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
# Bytes that are not UTF-8 and that no Western word has.
_NON_LATIN_WORD = re.compile("[\udc80-\udcff]{3}|[\udc81\udc8d\udc8f\udc90\udc9d]")

Json = Mapping[str, object]

_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')


def decode(source: Source) -> str:
    """The text, with "\\n" for every line end. Line numbers are preserved."""
    return decode_with_notes(source)[0]


def decode_with_notes(source: Source) -> tuple[str, list[str]]:
    """The text, and a note on its code page if that had to be chosen."""
    text, page = _decoded(source.content)
    if _BINARY.search(text, 0, SAMPLE_BYTES):
        raise NotADataFile(
            f"{source.name} is neither text nor a workbook. "
            "Export the measurements as CSV, a workbook or AIF."
        )
    text = _NOISE.sub("", re.sub(r"\r+\n?", _line_ends, text))
    require_within(source.name, text.count("\n"), MAX_LINES, "lines")
    note = f"The file is not in UTF-8, and is read in the code page {page} ({_PAGES.get(page)})."
    return _FENCE.sub("", text) if "```" in text else text, [note] if page else []


def _line_ends(found: re.Match[str]) -> str:
    return "\n" if found[0].endswith("\n") else "\n" * len(found[0])


def _decoded(content: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace"), ""
    sample = content[:SAMPLE_BYTES]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[start::2].count(0) > len(sample) / 4:
            return content.decode(encoding, "replace"), ""
    try:
        return content.decode("utf-8"), ""
    except UnicodeDecodeError:
        page = _code_page(content)
    if page == "cp1252":  # which may be a few stray bytes in UTF-8
        return re.sub("[\udc80-\udcff]", _western, content.decode("utf-8", "surrogateescape")), page
    return content.decode(page, "replace"), page


def _code_page(content: bytes) -> str:
    """The page in which most units can be read, and among those the likeliest by its letters.

    Only names can come out wrong: a garbled unit or number is refused later.
    """
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:SAMPLE_BYTES]
    legible = {}
    for page in _PAGES:
        with suppress(UnicodeDecodeError):
            legible[page] = len(
                _LEGIBLE.findall(codecs.getincrementaldecoder(page)().decode(sample))
            )
    pages = [page for page, count in legible.items() if count == max(legible.values())]
    # A lone ° or ü is too little evidence for charset_normalizer, which would pick a rare page.
    if not _NON_LATIN_WORD.search(sample.decode("utf-8", "surrogateescape")):
        return pages[0]
    high = [byte for byte in sample if byte >= 0xC0]
    if "cp1251" in pages and sum(byte >= 0xE0 for byte in high) > SMALL_LETTERS * len(high):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(content, cp_isolation=pages).best()
    return next((page for page in pages if best and page in best.could_be_from_charset), pages[0])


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
