"""What strengthening a building saves."""

from georisk.vulnerability.hazus import building_types, tabulated_level
from georisk.vulnerability.typology import Typology


def present_worth(horizon_years: int, discount_rate: float) -> float:
    """Today's worth of one unit received at the end of each year of the horizon.

    >>> round(present_worth(30, 0.05), 3)
    15.372
    """
    if discount_rate == 0:
        return float(horizon_years)
    return (1 - (1 + discount_rate) ** -horizon_years) / discount_rate


def is_capped(typology: Typology) -> bool:
    """Whether a Hazus type stands at a level for which it has only its low-code values."""
    name, level = typology.name, typology.design_level or ""
    return name in building_types() and tabulated_level(name, level) != level
