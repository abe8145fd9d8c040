"""The 33 Hazus occupancies. Arrays refer to them by position in ``occupancies()``."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from georisk.arrays import Bools, Floats
from georisk.parameters import parameter_rows
from georisk.vulnerability.fragility import DAMAGE_STATES


@cache
def occupancies() -> tuple[str, ...]:
    return tuple(row["occupancy"] for row in parameter_rows("georisk.loss", "repair_ratios.csv"))


def in_group(occupancy: str, group: str) -> bool:
    """RES3A is in RES3A, RES3 and RES; COM10 is not in COM1."""
    return group in (occupancy, occupancy.rstrip("ABCDEF"), occupancy[:3])


def members(*groups: str) -> Bools:
    return np.array([any(in_group(name, group) for group in groups) for name in occupancies()])


def dwellings() -> Bools:
    """The occupancies that households live in."""
    return members("RES1", "RES2", "RES3")


def by_occupancy(table: float | Mapping[str, float] | None, rest: Floats | None = None) -> Floats:
    """Spread a number, or a table by occupancy, group or ``DEFAULT``, over all occupancies.

    The most specific key wins. What the table leaves out takes ``rest``, or else is NaN.
    """
    values = np.full(len(occupancies()), np.nan) if rest is None else rest.copy()
    if not isinstance(table, Mapping):
        table = {} if table is None else {"DEFAULT": table}
    for key in sorted(table, key=lambda key: 0 if key == "DEFAULT" else len(key)):
        values[slice(None) if key == "DEFAULT" else members(key)] = table[key]
    return values


def parameter(file: str, column: str) -> Floats:
    """One column of a table with a row for each occupancy. A blank means 'has none'."""
    cells = {row["occupancy"]: float(row[column] or 0) for row in parameter_rows(__package__, file)}
    return by_occupancy(cells)


def state_parameter(file: str, pattern: str) -> Floats:
    """Four columns, slight to complete, as (4, occupancies)."""
    return np.array([parameter(file, pattern.format(state)) for state in DAMAGE_STATES])
