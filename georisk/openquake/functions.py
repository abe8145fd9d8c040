"""Read the functions of a fragility or vulnerability model as curves."""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from georisk.errors import InputError, listing
from georisk.inputs.files import File
from georisk.openquake.nrml import attribute, child, number, numbers, read_model, words
from georisk.shaking import measure_name
from georisk.vulnerability.curve_checks import check_scale, check_table
from georisk.vulnerability.curves import CurveSet, Lognormal, Tabulated

_CATEGORIES = {"economic": "structural", "economic_loss": "structural", "fatalities": "occupants"}
_MOST_LOSS_RATIO = 1.25
"""Some models add demolition to the cost of replacement. More than this is a percentage."""


@dataclass(frozen=True)
class Functions:
    """One file's curves by function id. ``category`` is what they damage, such as ``contents``."""

    path: Path
    is_fragility: bool
    category: str
    curves: dict[str, CurveSet]


def read_functions(path: Path) -> Functions:
    model = read_model(File(path), "fragilityModel", "vulnerabilityModel")
    is_fragility = model.tag == "fragilityModel"
    states = tuple(words(model.find("limitStates")))
    curves: dict[str, CurveSet] = {}
    for element in model.findall(model.tag.replace("Model", "Function")):
        try:
            name = attribute(element, "id")
            if name in curves:
                raise InputError("it is given twice. Keep one.")
            curves[name] = _fragility(element, states) if is_fragility else _vulnerability(element)
            check_scale(curves[name])
        except InputError as error:
            raise InputError(f"{path}, function '{element.get('id', '')}': {error}") from None
    if not curves:
        raise InputError(
            f"{path}: holds no functions in the form of NRML 0.5. Convert an older file with "
            "OpenQuake's `oq upgrade_nrml`."
        )
    category = attribute(model, "lossCategory", "structural").lower()
    return Functions(path, is_fragility, _CATEGORIES.get(category, category), curves)


def _fragility(element: Element, states: tuple[str, ...]) -> CurveSet:
    form, levels = attribute(element, "format").lower(), child(element, "imls")
    if form not in ("continuous", "discrete"):
        raise InputError(f"its format is '{form}'. Write continuous or discrete.")
    rows = element.findall("params" if form == "continuous" else "poes")
    named = tuple(attribute(row, "ls") for row in rows)
    if not named or named != states:
        raise InputError(
            f"it has curves for {listing(named) or 'no state'}, but the limitStates are "
            f"{listing(states) or 'missing'}. Give one curve for each, in that order."
        )
    measure, limit = measure_name(attribute(levels, "imt")), number(levels, "noDamageLimit", "0")
    if form == "discrete":
        tables = tuple(_from_limit(numbers(levels), numbers(row), limit) for row in rows)
        # Here, unlike in the continuous form, shaking at the limit itself does damage.
        return CurveSet(measure, tables, states, harmless=math.nextafter(limit, 0))
    if attribute(element, "shape", "logncdf").lower() != "logncdf":
        raise InputError(f"its shape is '{element.get('shape')}'. Only logncdf is read.")
    least, most = number(levels, "minIML", "0"), number(levels, "maxIML", "0") or math.inf
    if least >= most:
        raise InputError("minIML is not below maxIML. Correct them.")
    return CurveSet(measure, tuple(map(_lognormal, rows)), states, least, most, limit)


def _lognormal(row: Element) -> Lognormal:
    mean, deviation = number(row, "mean"), number(row, "stddev")
    if not mean or not deviation:
        raise InputError(f"'{row.get('ls')}' has a mean or stddev of zero. Give values above it.")
    return Lognormal.from_moments(mean, deviation)


def _from_limit(levels: tuple[float, ...], values: tuple[float, ...], limit: float) -> Tabulated:
    """A discrete curve rises from nothing at its no-damage limit."""
    check_table(levels, values)
    if limit < levels[0]:
        return Tabulated((limit, *levels), (0.0, *values))
    return Tabulated(levels, values)


def _vulnerability(element: Element) -> CurveSet:
    imls = child(element, "imls")
    levels = numbers(imls)
    if attribute(element, "dist", "LN").upper() == "PM":
        means = _mean_of_masses(element, levels)
    else:
        means = numbers(child(element, "meanLRs"))
    check_table(levels, means, _MOST_LOSS_RATIO)
    return CurveSet(measure_name(attribute(imls, "imt")), (Tabulated(levels, means),), ("loss",))


def _mean_of_masses(element: Element, levels: tuple[float, ...]) -> tuple[float, ...]:
    rows = element.findall("probabilities")
    for row in rows:
        check_table(levels, numbers(row))
    masses = np.array([numbers(row) for row in rows])
    if not rows or np.abs(masses.sum(axis=0) - 1).max() > 0.02:
        raise InputError("its probabilities do not add up to 1 at every level. Correct them.")
    return tuple(np.minimum(np.array([number(row, "lr") for row in rows]) @ masses, 1).tolist())
