"""The fragility curves that a typology file describes, for one direction."""

from collections.abc import Sequence

import numpy as np

from georisk.errors import InputError
from georisk.structure.thresholds import (
    TrilinearRule,
    barbat_thresholds,
    total_beta,
    trilinear_rule,
)
from georisk.structure.typology_curves import LocalCurve
from georisk.structure.typology_schema import TypologyFile
from georisk.vulnerability.fragility import Fragility
from georisk.vulnerability.hazus import building_types
from georisk.vulnerability.special import special_fragility


def scaled(fragility: Fragility, median_factor: float, beta_factor: float = 1.0) -> Fragility:
    return Fragility(_times(fragility.median, median_factor), _times(fragility.beta, beta_factor))


def height_ratio(file: TypologyFile, curve: LocalCurve) -> float:
    """What keeps the base type's drifts on a building of another height."""
    if file.height_m is None:
        return 1.0
    return curve.building.modal_height_mm / building_types()[file.base].modal_height_mm


def threshold_source(file: TypologyFile, curve: LocalCurve) -> str:
    """``median_mm``, ``median_drift`` or the name of a rule."""
    for level in (curve.entry, file):
        if level.median_mm or level.median_drift:
            return "median_mm" if level.median_mm else "median_drift"
    return file.thresholds


def structural_fragility(file: TypologyFile, curve: LocalCurve, base: Fragility) -> Fragility:
    return Fragility(_medians_mm(file, curve, base), _betas(file, curve, base))


def trilinear_of(curve: LocalCurve) -> TrilinearRule:
    """The rule over a direction's dynamic curves, or else over its one capacity curve."""
    if curve.rule:
        return curve.rule
    capacity = curve.capacity
    sd_mm = np.union1d(np.linspace(0, capacity.du_mm, 200), capacity.kinks_mm)
    return trilinear_rule([(sd_mm, capacity.sa_g(sd_mm))])


def _medians_mm(file: TypologyFile, curve: LocalCurve, base: Fragility) -> tuple[float, ...]:
    for level in (curve.entry, file):
        if level.median_mm:
            return tuple(level.median_mm)
        if level.median_drift:
            return _times(level.median_drift, curve.building.modal_height_mm)
    if file.thresholds == "barbat":
        return barbat_thresholds(curve.capacity.dy_mm, curve.capacity.du_mm)
    if file.thresholds == "trilinear":
        return trilinear_of(curve).medians(file.collapse_rule)
    if file.thresholds == "special":
        base = special_fragility(file.base, file.design_level)
    return _times(base.median, height_ratio(file, curve))


def _betas(file: TypologyFile, curve: LocalCurve, base: Fragility) -> tuple[float, ...]:
    beta = curve.entry.beta or file.beta or ("special" if file.thresholds == "special" else "hazus")
    if isinstance(beta, list):
        return tuple(beta)
    if beta == "special":
        return special_fragility(file.base, file.design_level).beta
    if beta == "hazus":
        return base.beta
    if not (curve.rule and curve.rule.scatter):
        raise InputError('beta = "scatter" needs two or more dynamic curves. Give them as ida.')
    betas = total_beta(curve.rule.scatter, file.model_beta)
    if min(betas) < 1e-3:
        raise InputError("the dynamic curves show no scatter. Give model_beta above zero.")
    return betas


def _times(values: Sequence[float], factor: float) -> tuple[float, ...]:
    return tuple(value * factor for value in values)
