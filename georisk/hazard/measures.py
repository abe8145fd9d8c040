"""The quantities that hazard files hold: their names, their units and their plausible range."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from georisk.arrays import Floats
from georisk.errors import InputError
from georisk.inputs.words import normal_word
from georisk.parameters import parameter_rows
from georisk.units import G_M_S2, M_PER_FT

ACCELERATIONS = ("pga", "ss", "s1", "sa03", "sa10")
LOG_G = "ln(g)"
G_PER_UNIT = {"g": 1.0, "%g": 0.01, "gal": 0.01 / G_M_S2, "m/s2": 1 / G_M_S2}
M_S_PER_UNIT = {"m/s": 1.0, "ft/s": M_PER_FT}

_SPELLINGS = {
    "%": "%g",
    "pctg": "%g",
    "percentg": "%g",
    "percent": "%g",
    "gals": "gal",
    "cm/s2": "gal",
    "cm/s/s": "gal",
    "cms-2": "gal",
    "m/s/s": "m/s2",
    "ms-2": "m/s2",
    "lng": LOG_G,
    "ms-1": "m/s",
}


@dataclass(frozen=True)
class Measure:
    names: tuple[str, ...]
    usual_most: float
    most: float


@cache
def measures() -> dict[str, Measure]:
    """Each measure, by the study key that takes it."""
    return {
        row["key"]: Measure(tuple(row["names"].split("|")), *map(float, row["most"].split()))
        for row in parameter_rows(__package__, "measures.csv")
    }


def measure_named(name: str) -> str | None:
    """The measure that a column, band or file name points to, if it points to just one.

    >>> measure_named("ss_rsa_sni_g"), measure_named("Sa(1.0)"), measure_named("pga_std")
    ('ss', 'sa10', None)
    """
    words = f" {normal_word(name)} "
    if re.search(r" (std|stdev|stddev|sigma|f|fa|fv|cr|crs|cr1) ", words):
        return None
    found = [
        key
        for key, measure in measures().items()
        if any(f" {word} " in words for word in measure.names)
    ]
    return found[0] if len(found) == 1 else None


def known_unit(text: str | None) -> str | None:
    """Our spelling of a unit, or None for any other text."""
    word = re.sub(r"[\s^*_]", "", (text or "").lower().replace("²", "2"))
    word = _SPELLINGS.get(word, word)
    return word if word in (*G_PER_UNIT, LOG_G, *M_S_PER_UNIT) else None


def unit_name(text: str) -> str:
    """Our spelling of a unit that the user gave."""
    if unit := known_unit(text):
        return unit
    raise InputError(
        f"'{text}' is not a unit. Choose from: g, %g, gal, m/s2, ln(g); for vs30, m/s, ft/s."
    )


def units_of(key: str) -> tuple[str, ...]:
    """The units that a measure may be given in."""
    if key in ACCELERATIONS:
        return (*G_PER_UNIT, LOG_G)
    return tuple(M_S_PER_UNIT) if key == "vs30" else ()


def in_our_unit(values: Floats, unit: str | None) -> Floats:
    """Accelerations in g and velocities in m/s."""
    if unit == LOG_G:
        with np.errstate(over="ignore"):
            return np.exp(values)
    return values if unit is None else values * (G_PER_UNIT | M_S_PER_UNIT)[unit]
