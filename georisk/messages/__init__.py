"""The one catalogue of English and Indonesian text, kept as a TOML file for each topic.

``hazard.toml`` holds the keys ``hazard.*``; each entry has ``en`` and ``id`` format strings.
"""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from importlib import resources
from typing import Any, Literal

Language = Literal["en", "id"]

_SWAP_MARKS = str.maketrans(",.", ".,")


@cache
def topic(name: str) -> dict[str, dict[str, str]]:
    """Every entry of one topic, as key to language to text."""
    return tomllib.loads((resources.files(__name__) / f"{name}.toml").read_text(encoding="utf-8"))


def local_marks(number: str, language: str) -> str:
    """Turn ``1,234.5`` into ``1.234,5`` for Indonesian."""
    return number.translate(_SWAP_MARKS) if language == "id" else number


class _LocalNumber:
    def __init__(self, value: float, language: str) -> None:
        self.value, self.language = value, language

    def __format__(self, spec: str) -> str:
        default = "," if isinstance(self.value, int) else ",g"
        return local_marks(format(self.value, spec or default), self.language)


def say(key: str, language: str = "en", /, **values: Any) -> str:
    """The text of ``topic.name``, filled in. Numbers get the language's marks."""
    name, _, entry = key.partition(".")
    local = {
        field: _LocalNumber(value, language) if isinstance(value, int | float) else value
        for field, value in values.items()
    }
    return topic(name)[entry][language].format(**local)


@dataclass(frozen=True)
class Note:
    """An assumption or warning, kept as key and JSON values so that it shows in any language."""

    key: str
    values: dict[str, Any] = field(default_factory=dict)
    warning: bool = False

    def text(self, language: str = "en") -> str:
        return say(self.key, language, **self.values)
