"""Amounts that an OpenQuake exposure model states, and that Hazus would otherwise assume."""

from collections.abc import Container, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from georisk.arrays import Floats
from georisk.inputs.layer import Batch, Layer

_COLUMNS = ("structural_value", "nonstructural_value", "contents_value", "residents")


def stated_among(file: PurePath, columns: Container[str]) -> list[str]:
    """Only an exposure model's columns have these meanings."""
    return [name for name in _COLUMNS if file.suffix.lower() == ".xml" and name in columns]


def stated_columns(buildings: Layer) -> list[str]:
    return stated_among(buildings.files[0], buildings.schema.names) if buildings.files else []


def stated_amounts(buildings: Layer, batch: Batch) -> dict[str, Any]:
    names = stated_columns(buildings)
    return portfolio_fields({name: buildings.numbers(batch, name).values for name in names})


def portfolio_fields(stated: Mapping[str, Floats]) -> dict[str, Any]:
    """The stated columns, by the names of ``Portfolio``'s fields."""
    found = dict(stated)
    structural, rest = found.pop("structural_value", None), found.pop("nonstructural_value", 0)
    if structural is not None:
        whole = structural + rest
        found["structural_share"] = np.divide(
            structural, whole, out=np.ones(len(whole)), where=whole != 0
        )
    return found
