"""A request's fields, as plain data that can be sent to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...datasets.source import Source
from ...errors import InputError

# As on common file systems.
LONGEST_NAME = 255
TRUE, FALSE = ("true", "on", "yes", "1"), ("false", "off", "no", "0")


@dataclass(frozen=True)
class Form:
    """Uploads and texts by field name, in the order in which they were sent."""

    fields: Mapping[str, tuple[Source | str, ...]]

    def items(self, name: str) -> tuple[Source | str, ...]:
        return self.fields.get(name, ())

    def texts(self, name: str) -> list[str]:
        texts = [item for item in self.items(name) if isinstance(item, str)]
        if len(texts) < len(self.items(name)):
            raise InputError(f"The field {name!r} takes text, not a file.")
        return texts

    def text(self, name: str) -> str | None:
        texts = self.texts(name)
        if len(texts) > 1:
            raise InputError(f"The field {name!r} is given {len(texts)} times. Give it once.")
        return texts[0] if texts else None

    def given(self, *names: str) -> dict[str, str]:
        """The texts of those fields that were sent, so that the others keep their defaults."""
        return {name: text for name in names if (text := self.text(name)) is not None}

    def flag(self, name: str) -> bool:
        text = self.text(name) or "false"
        if text.lower() not in TRUE + FALSE:
            raise InputError(f"The field {name!r} is {text!r}. Give true or false.")
        return text.lower() in TRUE
