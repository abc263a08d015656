"""The tags and loops of a CIF text, on which AIF is built, with the line of every row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from ..source import MAX_ROWS, require_shape, require_within
from .grid import HEADER_SEARCH

_TOKEN = re.compile(r"""#.*|'.*?'(?=\s|$)|".*?"(?=\s|$)|\S+""")
_TAG_AND_VALUE = re.compile(r"""\s*(_\S+)\s+([^\s'"#].*?)(?:\s#.*)?""")


@dataclass(frozen=True)
class Loop:
    """The cells under each tag."""

    columns: dict[str, list[str]]
    lines: list[int]


@dataclass(frozen=True)
class Block:
    """One `data_` block. Tags are in lower case, without their first underscore."""

    values: dict[str, str]
    loops: list[Loop]


def read_blocks(name: str, text: str) -> list[Block]:
    """Every block of a text."""
    from gemmi import cif

    require_within(name, text.count("\n"), MAX_ROWS + HEADER_SEARCH, "rows")
    lines = _repaired(text)
    try:
        document = cif.read_string("\n".join(lines))
    except (ValueError, RuntimeError) as error:
        place = re.match(r"\w+:(\d+)\S*:? ?(?:in \S+ )?(.*)", str(error))
        where, problem = (f", line {place[1]}", place[2]) if place else ("", str(error))
        raise InputError(f"{name}{where}: the AIF cannot be read ({problem}).") from None
    blocks = []
    for block in document:
        values, loops = {}, []
        for item in block:
            if isinstance(pair := item.pair, tuple | list):
                values[_tag(pair[0])] = " ".join(cif.as_string(pair[1]).split())
            elif item.loop is not None and item.loop.length():
                tags, cells = item.loop.tags, item.loop.values
                require_shape(name, item.loop.length(), len(tags))
                columns = {
                    _tag(tag): [cif.as_string(cell).strip() for cell in cells[at :: len(tags)]]
                    for at, tag in enumerate(tags)
                }
                starts = _row_lines(name, lines, item.line_number, len(tags), len(cells))
                loops.append(Loop(columns, starts))
        blocks.append(Block(values, loops))
    return blocks


def _tag(text: str) -> str:
    return text.lower().removeprefix("_").replace(".", "_")


def _repaired(text: str) -> list[str]:
    """Quote the values that people and instruments leave bare, such as °C and 'cm3 STP/g'."""
    lines, in_text = [], False
    for line in text.split("\n"):
        in_text ^= line.startswith(";")
        if not in_text and not line.startswith(";"):
            line = _quoted(line.replace("\xa0", " ").rstrip())
        lines.append(line)
    return lines


def _quoted(line: str) -> str:
    if line.lstrip().lower().startswith("data_"):
        return re.sub(r"[^!-~]", "_", line.strip())
    pair = _TAG_AND_VALUE.fullmatch(line)
    if pair and pair[2] not in ("?", ".") and not pair[2].startswith("_"):
        quote = '"' if "' " in pair[2] else "'"
        return f"{pair[1]} {quote}{pair[2].strip('‘’“”')}{quote}"
    if line.isascii():
        return line
    return _TOKEN.sub(lambda word: word[0] if _is_safe(word[0]) else f"'{word[0]}'", line)


def _is_safe(word: str) -> bool:
    return word.isascii() or word[0] in "#'\""


def _row_lines(name: str, lines: Sequence[str], start: int, width: int, count: int) -> list[int]:
    """The line on which each row starts. A short row would shift every later value: refuse it."""
    starts: list[int] = []
    seen, in_text, one_row_a_line = -1 - width, False, False  # "loop_" and the tags come first
    for number in range(start, len(lines) + 1):
        line = lines[number - 1]
        in_text ^= line.startswith(";")
        words = [] if in_text else [word for word in _TOKEN.findall(line) if word[0] != "#"]
        one_row_a_line |= seen == 0 and len(words) == width
        beside_text = any(near.startswith(";") for near in lines[number - 2 : number + 1])
        if one_row_a_line and len(words) % width and not beside_text:
            raise InputError(
                f"{name}, line {number}: there are {len(words)} values for {width} tags. "
                "Write ? for a value that is missing."
            )
        starts += [number for at in range(max(seen, 0), seen + len(words)) if at % width == 0]
        seen += len(words)
        if seen >= count:
            break
    return starts[: count // width]
