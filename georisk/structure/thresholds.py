"""Rules that place the four damage states on a capacity curve. Any length or drift unit serves."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from georisk.arrays import Floats
from georisk.errors import InputError
from georisk.structure.fits import Trilinear, fit_trilinear

CollapseRule = Literal["deviation", "fraction"]

COLLAPSE_FRACTION = 0.65  # Kristiawan et al. (KoNTekS 17), equation 1
THRESHOLD_BETA = 0.4  # Hazus: the uncertainty in where a structural damage state begins


def rising(medians: Sequence[float], remedy: str) -> tuple[float, ...]:
    """The thresholds, if each is above the one before."""
    if not all(milder < worse for milder, worse in pairwise([0, *medians])):
        shown = ", ".join(f"{median:.4g}" for median in medians)
        raise InputError(f"the thresholds {shown} do not rise from slight to complete. {remedy}")
    return tuple(float(median) for median in medians)


def barbat_thresholds(dy: float, du: float) -> tuple[float, ...]:
    """Barbat et al. (2008), from the yield and ultimate displacements.

    >>> barbat_thresholds(10, 50)
    (7.0, 10.0, 20.0, 50.0)
    """
    remedy = 'The curve does not yield: push the model further, or use thresholds = "hazus".'
    return rising([0.7 * dy, dy, dy + 0.25 * (du - dy), du], remedy)


def trilinear_thresholds(
    elastic: float, yielding: float, collapse: float, collapse_deviation: float | None = None
) -> tuple[float, ...]:
    """Kristiawan et al.: the elastic limit, midway to yield, yield, and short of mean collapse.

    The last is one standard deviation short where that is given, and else 0.65 of the mean.
    """
    complete = COLLAPSE_FRACTION * collapse
    if collapse_deviation is not None:
        complete = collapse - collapse_deviation
    remedy = (
        "The trilinear rule needs curves with two bends that go on well beyond yield. "
        'Use thresholds = "barbat", or give median_drift.'
    )
    return rising([elastic, (elastic + yielding) / 2, yielding, complete], remedy)


@dataclass(frozen=True)
class TrilinearRule:
    """``curve`` is the mean of ``fits``. ``scatter`` is each state's log standard deviation among
    the curves; it and ``collapse_deviation`` are None for a single curve.
    """

    fits: tuple[Trilinear, ...]
    curve: Trilinear
    collapse_deviation: float | None
    scatter: tuple[float, ...] | None

    def medians(self, collapse_rule: CollapseRule = "deviation") -> tuple[float, ...]:
        deviation = self.collapse_deviation if collapse_rule == "deviation" else None
        mean = self.curve
        return trilinear_thresholds(mean.elastic_x, mean.yield_x, mean.ultimate_x, deviation)


def trilinear_rule(curves: Sequence[tuple[Floats, Floats]]) -> TrilinearRule:
    """One trilinear curve for a set of dynamic pushover curves, (displacement, force) each.

    Every curve starts at the origin, rises in displacement and ends at collapse.
    """
    fits = tuple(fit_trilinear(x, y) for x, y in curves)
    values = np.array([astuple(fit) for fit in fits])
    mean = Trilinear(*map(float, values.mean(axis=0)))
    if len(fits) == 1:
        return TrilinearRule(fits, mean, None, None)
    elastic, yielding, collapse = values[:, ::2].T
    states = np.log([elastic, (elastic + yielding) / 2, yielding, collapse])
    scatter = tuple(map(float, states.std(axis=1, ddof=1)))
    return TrilinearRule(fits, mean, float(collapse.std(ddof=1)), scatter)


def total_beta(scatter: Sequence[float], model_beta: float = THRESHOLD_BETA) -> tuple[float, ...]:
    """Scatter among records and the model's own uncertainty, taken as independent."""
    return tuple(float(np.hypot(value, model_beta)) for value in scatter)
