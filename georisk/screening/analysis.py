"""Storey shears and displacements from the user's own analysis."""

import numpy as np

from georisk.arrays import Floats
from georisk.screening.building import Building, Response
from georisk.screening.check import Analysed

_SHEARS = ("shear_kn", "wall_shear_kn", "column_shear_kn")


def read_analysis(building: Building) -> Analysed:
    return {
        (earthquake, direction): _scaled(response, {})
        for earthquake, direction, response in building.analysis.responses()
    }


def _scaled(response: Response, exported: dict[str, Floats]) -> dict[str, Floats]:
    """Typed lists come before exported ones. Shears lose their sign."""
    typed = response.model_dump(include={*_SHEARS, "displacement_mm"}, exclude_none=True)
    return {
        key: response.scale * (np.abs(values) if key in _SHEARS else np.array(values))
        for key, values in (exported | typed).items()
    }
