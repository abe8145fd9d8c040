"""Catch slips of unit: a period, strength or drift that no such building has.

Inches taken for millimetres change a period 5 times and a drift 25 times; metres, 32 and 1,000.
Tonnes taken for kN, or m/s² for g, change a period only 3 times, but a strength 10 times.
The limits are georisk's own, wide enough for stiff infilled houses and for slender bare frames.
"""

from georisk.errors import InputError
from georisk.messages import Note
from georisk.structure.typology_curves import LocalCurve
from georisk.structure.typology_schema import TypologyFile
from georisk.vulnerability.hazus import building_types
from georisk.vulnerability.spectral import secant_period_s

_ODD_PERIOD_RATIO, _IMPLAUSIBLE_PERIOD_RATIO = 3.0, 4.5
_ODD_STRENGTH_G, _ODD_STRENGTH_RATIO = 1.0, 4.0
_DRIFTS = (0.001, 0.25)
_PERIOD_HEIGHT_POWER = 0.75  # as in the codes' approximate period


def check_plausible(
    file: TypologyFile, curve: LocalCurve, complete_mm: float, base_ay_g: float
) -> list[Note]:
    """Warn of an odd curve. Refuse an implausible one, unless the file allows it."""
    base, building = building_types()[file.base], curve.building
    usual_s = base.period_s * (building.height_m / base.roof_height_m) ** _PERIOD_HEIGHT_POWER
    period_s = float(secant_period_s(curve.capacity.dy_mm, curve.capacity.ay_g))
    ratio = max(period_s / usual_s, usual_s / period_s)
    names = {"name": file.name, "direction": curve.name, "height_m": building.height_m}
    notes = []
    if ratio > _ODD_PERIOD_RATIO:
        values = {"period_s": period_s, "usual_s": usual_s, "base": file.base}
        notes.append(Note("typology.odd_period", names | values, warning=True))
    ay_g = curve.capacity.ay_g
    if ay_g > max(_ODD_STRENGTH_G, _ODD_STRENGTH_RATIO * base_ay_g):
        values = {"ay_g": ay_g, "times": ay_g / base_ay_g, "base": file.base}
        notes.append(Note("typology.odd_strength", names | values, warning=True))
    refused = ratio > _IMPLAUSIBLE_PERIOD_RATIO
    for key, sd_mm in (("odd_drift", curve.capacity.du_mm), ("odd_threshold", complete_mm)):
        drift = sd_mm / building.modal_height_mm
        if not _DRIFTS[0] <= drift <= _DRIFTS[1]:
            notes.append(Note(f"typology.{key}", names | {"drift": drift}, warning=True))
            refused = True
            break
    if refused and not file.allow_implausible:
        raise InputError(
            " ".join(note.text() for note in notes)
            + " Check the units (mm, m, inches; kN, kgf), the weight and height_m."
            " If they are right, add allow_implausible = true at the top of the file."
        )
    return notes
