"""Amounts that an OpenQuake exposure model states, and that Hazus would otherwise assume."""

from typing import Any

import numpy as np

from georisk.inputs.layer import Batch, Layer

_COLUMNS = ("structural_value", "nonstructural_value", "contents_value", "residents")


def stated_columns(buildings: Layer) -> list[str]:
    is_exposure_model = bool(buildings.files) and buildings.files[0].suffix.lower() == ".xml"
    return [name for name in _COLUMNS if is_exposure_model and name in buildings.schema.names]


def stated_amounts(buildings: Layer, batch: Batch) -> dict[str, Any]:
    """By the names of ``Portfolio``'s fields."""
    found = {name: buildings.numbers(batch, name).values for name in stated_columns(buildings)}
    structural, rest = found.pop("structural_value", None), found.pop("nonstructural_value", 0)
    if structural is not None:
        whole = structural + rest
        found["structural_share"] = np.divide(
            structural, whole, out=np.ones(len(whole)), where=whole != 0
        )
    return found
