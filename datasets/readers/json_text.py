"""JSON with its numbers kept as they are printed, and with the lines of its points."""

import json
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ..source import MAX_NESTING, require_within

Json = Mapping[str, object]

_STRING = re.compile(r'"(?:[^"\\\n]++|\\.)*+"?')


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
