"""One plain form for the many ways in which people type units and signs."""

import re
import unicodedata

_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "μ": "u", "·": " ", "⋅": " ", "∙": " ", "•": " "}
    | dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
)


def plain(text: str) -> str:
    """Text with ordinary digits, signs and spaces: "CO₂ (µmol·g⁻¹)" becomes "CO2 (umol g-1)"."""
    if not text.isascii():
        text = text.replace("º", "°").replace("˚", "°")
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    return " ".join(text.split())


def unit_key(text: str) -> str:
    """A unit in lower case, with "/" for every way of dividing: "mmol g^-1" becomes "mmol/g"."""
    key = re.sub(r"\*\*|[\^{}$]", "", plain(text).lower())
    key = re.sub(r"[ -]per[ -]", "/", key)
    key = re.sub(r"[ .*]+([a-z.]+)\(?-1\)?(?!\d)", r"/\1", key)
    key = re.sub(r"[ .*]+([a-z]+)\(?-([23])\)?(?!\d)", r"/\1\2", key)
    return re.sub(r" ?/ ?", "/", key).strip()
