"""Any text as LaTeX source in plain ASCII, which pdfLaTeX sets with no further package."""

import re
import textwrap
import unicodedata

from .phrases import printable, with_minus_signs

# fmt: off
TEXT = {
    "\\": r"\textbackslash{}", "{": r"\{", "}": r"\}", "$": r"\$", "&": r"\&", "#": r"\#",
    "%": r"\%", "_": r"\_", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
    "*": "{*}", "`": r"\textasciigrave{}", '"': "''", "‘": "`", "’": "'",
    "–": r"\textendash{}", "—": r"\textemdash{}",
    "“": "``", "”": "''", "…": r"\ldots{}", "°": r"\textdegree{}", "ß": r"\ss{}", "ø": r"\o{}",
    "Ø": r"\O{}", "ł": r"\l{}", "æ": r"\ae{}", "\N{NO-BREAK SPACE}": "~",
}
MATHEMATICS = {
    "−": "-", "±": r"\pm", "×": r"\times", "·": r"\cdot", "≈": r"\approx", "≠": r"\neq",
    "≤": r"\leq", "≥": r"\geq", "→": r"\to", "∞": r"\infty", "∫": r"\int", "∮": r"\oint",
    "∂": r"\partial", "√": r"\surd", "∑": r"\Sigma", "′": "'", "⁄": "/",
}
ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0308": '"',
    "\u030a": "r", "\u030c": "v", "\u0327": "c",
}
# fmt: on
# The Greek letters that have a command, which is their name; the other capitals look Latin.
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}
# A longer word, such as a file's name or hash, may be broken between any of its short pieces.
LONGEST_WORD, PIECE = 24, 4


def prose(text: str, longest: int = LONGEST_WORD) -> str:
    """Escaped text that can be set in lines of `longest` letters."""

    def breakable(word: str) -> str:
        pieces = textwrap.wrap(word, PIECE) if len(word) > longest else [word]
        return r"\allowbreak{}".join(map(escape, pieces))

    return " ".join(map(breakable, with_minus_signs(text).split()))


def escape(text: str) -> str:
    """A character that LaTeX's standard fonts lack is given by its code point."""
    composed = unicodedata.normalize("NFC", " ".join(printable(text).split()))
    return re.sub("-(?=-)", "-{}", "".join(map(_character, composed)))  # no dash from hyphens


def _character(character: str) -> str:
    if character in TEXT:
        return TEXT[character]
    if character.isascii():
        return character
    if character in MATHEMATICS:
        return f"${MATHEMATICS[character]}$"
    if character in GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.capitalize() if character.isupper() else name.lower()}$"
    plain = unicodedata.normalize("NFKD", character)
    if plain == character:
        return f"(U+{ord(character):04X})"
    if len(plain) == 2 and plain[0].isascii() and plain[1] in ACCENTS:
        return f"\\{ACCENTS[plain[1]]}{{{plain[0]}}}"
    parts = "".join(map(_character, plain))
    script = SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0])
    return f"{script}{{{parts}}}" if script else parts
