"""Read the parameter tables that ship in each package's ``data`` folder."""

import csv
from functools import cache
from importlib import resources


@cache
def parameter_rows(package: str, name: str) -> tuple[dict[str, str], ...]:
    """The rows of ``<package>/data/<name>``. Lines that start with ``#`` give its source."""
    text = (resources.files(package) / "data" / name).read_text(encoding="utf-8")
    return tuple(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))
