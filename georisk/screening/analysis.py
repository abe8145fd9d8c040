"""Storey shears and displacements from the user's own analysis."""

from functools import cache

import numpy as np

from georisk.arrays import Floats
from georisk.errors import InputError
from georisk.inputs.export_tables import export_tables
from georisk.screening.building import Building, Response
from georisk.screening.check import Analysed
from georisk.screening.exports import exported_results

_SHEARS = ("shear_kn", "wall_shear_kn", "column_shear_kn")


def read_analysis(building: Building) -> Analysed:
    # One workbook usually serves every earthquake and direction.
    read = cache(export_tables)
    analysed = {}
    for earthquake, direction, response in building.analysis.responses():
        try:
            tables = [
                table
                for path in response.path
                for table in read(path, encoding=response.encoding, decimal=response.decimal)
            ]
            found = exported_results(tables, building, response, direction) if response.path else {}
        except InputError as error:
            raise InputError(f"analysis.{earthquake}.{direction}: {error}") from None
        analysed[earthquake, direction] = _scaled(response, found)
    return analysed


def _scaled(response: Response, exported: dict[str, Floats]) -> dict[str, Floats]:
    """Typed and exported results together. Shears lose their sign."""
    typed = response.model_dump(include={*_SHEARS, "displacement_mm"}, exclude_none=True)
    return {
        key: response.scale * (np.abs(values) if key in _SHEARS else np.array(values))
        for key, values in (exported | typed).items()
    }
