"""Standard output, standard error and the exit status."""

import codecs
import io
import json
import os
import sys
import unicodedata
from enum import IntEnum

SPELLED = {"–": "-", "−": "-", "±": "+/-", "°": "deg", "≤": "<=", "≥": ">=", "×": "x", "→": "->"}


class Status(IntEnum):
    FAILED = 1
    UNUSABLE = 2
    BROKEN = 3
    INTERRUPTED = 130


def prepare_streams() -> None:
    """On a terminal that is not Unicode, spell out what it cannot show: σ becomes sigma."""
    codecs.register_error("duhem-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="duhem-spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(sign: str) -> str:
    name = unicodedata.name(sign, "")
    if name.startswith("GREEK"):
        word = name.split()[-1]
        return word.title() if sign.isupper() else word.lower()
    plain = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode()
    return SPELLED.get(sign, plain or "?")


def say(text: str) -> None:
    """Print a result. A reader that has gone, as `head` does, changes nothing, not the status."""
    try:
        print(text.removesuffix("\n"), flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


def say_file(text: str) -> None:
    """Print the text of a file, which is UTF-8 whatever the terminal is."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="")
    say(text)


def say_json(document: object) -> None:
    say(json.dumps(document, indent=2, allow_nan=False))


def remark(text: str) -> None:
    """Print what is no part of the result. File names and cells cannot steer the terminal."""
    shown = (sign if sign == "\n" or sign.isprintable() else " " for sign in text)
    print("".join(shown), file=sys.stderr)


def complain(text: str) -> None:
    remark(f"Error: {text}")
