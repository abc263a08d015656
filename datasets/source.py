"""A file's name and bytes, wherever they came from."""

from dataclasses import dataclass
from hashlib import sha256


@dataclass(frozen=True)
class Source:
    """Readers see only this, so an upload or a cluster worker needs no disk.

    `name` is a label for messages and is never opened as a path.
    """

    name: str
    content: bytes

    @property
    def digest(self) -> str:
        return sha256(self.content).hexdigest()
