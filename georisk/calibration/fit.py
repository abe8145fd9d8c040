"""Fit factors on the medians, the dispersions and the spacing of states of each typology.

The likelihood is binomial in the number of buildings that reach each reported state, averaged
over the states because they count the same buildings. Buildings of one area share their errors of
shaking, construction and grading: with correlation rho, N of them weigh as N / (1 + (N - 1) rho)
independent ones (Williams, 1982). The logarithms of the factors have a normal prior about zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import brentq

from georisk.arrays import Bools, Floats, Ints
from georisk.calibration.response import Response
from georisk.parameters import parameter_rows

FACTORS = ("median_factor", "beta_factor", "spacing_factor")
AREAS_FOR_CORRELATION = 5
AREAS_FOR_LEAVING_OUT = 3
MOST_FOLDS = 20
_DIFFERENCE = 1e-4
_TOLERANCE = 2e-4
_MOST_ROUNDS = 100
_LONGEST_STEP = 0.5
_RAREST_SHARE = 0.01  # Pearson's statistic is unstable where hardly any damage is expected


@cache
def priors() -> dict[str, float]:
    return {row["name"]: float(row["value"]) for row in parameter_rows(__package__, "priors.csv")}


@dataclass(frozen=True)
class Evidence:
    """Of the ``total`` buildings in each cell, ``reached`` (4, cells) are in each state or a worse
    one; NaN is unreported. ``area`` numbers, from 0, the places whose cells share their errors."""

    total: Floats
    reached: Floats
    area: Ints

    @cached_property
    def known(self) -> Bools:
        return ~np.isnan(self.reached)

    @property
    def areas(self) -> int:
        return int(self.area.max()) + 1

    def by_area(self, values: Floats) -> Floats:
        """Sum (4, cells) to (4, areas), over the cells that report each state."""
        return np.array([np.bincount(self.area, row) for row in np.where(self.known, values, 0)])

    def without(self, cells: Bools) -> Self:
        return replace(self, reached=np.where(cells, np.nan, self.reached))


@dataclass(frozen=True)
class Model:
    """Responses whose weights are shares of a cell. ``held`` (4, cells) is the part of the
    typologies that are not fitted."""

    responses: Sequence[Response]
    held: Floats | float = 0.0

    def shares(self, log_factors: Floats) -> Floats:
        """The share of each cell that reaches each state, for ``log_factors`` (3, typologies)."""
        factors = zip(self.responses, np.exp(log_factors).T, strict=True)
        return self.held + np.sum([response.reached(*own) for response, own in factors], axis=0)

    def slopes(self, log_factors: Floats, known: Bools) -> Floats:
        """The derivatives of the ``known`` shares, (3 x typologies, known)."""
        slopes = np.empty((*log_factors.shape, known.sum()))
        for index, (response, logs) in enumerate(zip(self.responses, log_factors.T, strict=True)):
            here = response.reached(*np.exp(logs))
            for which, step in enumerate(_DIFFERENCE * np.eye(len(FACTORS))):
                slopes[which, index] = (response.reached(*np.exp(logs + step)) - here)[known]
        return slopes.reshape(log_factors.size, -1) / _DIFFERENCE


class Fit(NamedTuple):
    """``log_factors`` is (3, typologies), in the order of ``FACTORS``. ``covariance`` is theirs,
    flattened, by Laplace's approximation. ``independent`` is what the buildings weigh as."""

    log_factors: Floats
    covariance: Floats
    correlation: float
    independent: float
    converged: bool

    @property
    def deviations(self) -> Floats:
        return np.sqrt(np.diag(self.covariance)).reshape(self.log_factors.shape)


def prior_covariance(typologies: int) -> Floats:
    """A shift that all share keeps their order where the data cannot tell them apart."""
    return block_diag(
        *(
            priors()[f"{name}_shared"] ** 2 + priors()[f"{name}_own"] ** 2 * np.eye(typologies)
            for name in FACTORS
        )
    )


def fit(model: Model, evidence: Evidence) -> Fit:
    """The most probable factors, by Fisher scoring, with rho re-estimated each round."""
    known, slip = evidence.known, priors()["misrecorded"]
    observed = (evidence.reached / evidence.total)[known]
    precision = np.linalg.inv(prior_covariance(len(model.responses)))

    def recorded(shares: Floats) -> Floats:
        return slip + (1 - 2 * slip) * shares[known]

    def cost(shares: Floats, point: Floats, weight: Floats) -> float:
        p = recorded(shares)
        likelihood = weight @ (observed * np.log(p) + (1 - observed) * np.log1p(-p))
        return float(point.ravel() @ precision @ point.ravel() / 2 - likelihood)

    point = np.zeros((len(FACTORS), len(model.responses)))
    shares = model.shares(point)
    for _ in range(_MOST_ROUNDS):
        rho = correlation(evidence, shares)
        weight, p = _weights(evidence, rho)[known], recorded(shares)
        slopes = model.slopes(point, known)
        scaled = slopes * (weight / (p * (1 - p)))
        information = scaled @ slopes.T + precision
        gradient = scaled @ (observed - p) - precision @ point.ravel()
        step = np.linalg.solve(information, gradient).reshape(point.shape)
        step /= max(np.abs(step).max() / _LONGEST_STEP, 1)
        before = cost(shares, point, weight)
        while np.abs(step).max() > _TOLERANCE:
            trial = model.shares(point + step)
            if cost(trial, point + step, weight) < before:
                point, shares = point + step, trial
                break
            step /= 2
        if converged := bool(np.abs(step).max() <= _TOLERANCE):
            break
    return Fit(point, np.linalg.inv(information), rho, float(weight.sum()), converged)


def _weights(evidence: Evidence, rho: float) -> Floats:
    states = evidence.known.sum(axis=0)
    in_area = np.bincount(evidence.area, evidence.total * (states > 0))[evidence.area]
    independent = evidence.total / (1 + np.maximum(in_area - 1, 0) * rho)
    return evidence.known * independent / np.maximum(states, 1)


def correlation(evidence: Evidence, shares: Floats) -> float:
    """The rho at which Pearson's statistic over the areas equals its degrees of freedom.

    Two of those go to the shift and the dispersion that all typologies share.
    """
    total = evidence.by_area(evidence.total)
    states = (total > 0).sum(axis=0)
    areas, least = np.count_nonzero(states), priors()["least_correlation"]
    if areas < AREAS_FOR_CORRELATION:
        return priors()["assumed_correlation"]
    divisor = np.where(total > 0, total, 1)
    expected = evidence.by_area(shares * evidence.total)
    p = np.clip(expected / divisor, _RAREST_SHARE, 1 - _RAREST_SHARE)
    pearson = (evidence.by_area(evidence.reached) - expected) ** 2 / (divisor * p * (1 - p))

    def excess(rho: float) -> float:
        inflation = 1 + np.maximum(total - 1, 0) * rho
        return float(np.sum(pearson / inflation / np.maximum(states, 1)) - (areas - 2))

    if excess(least) <= 0:
        return least
    return 1.0 if excess(1) >= 0 else float(brentq(excess, least, 1))


def left_out_shares(model: Model, evidence: Evidence) -> Floats | None:
    """Each cell's shares by a fit that never saw its area, or None with too few areas.

    Beyond ``MOST_FOLDS`` areas, they are dealt into that many groups, each left out in turn.
    """
    if evidence.areas < AREAS_FOR_LEAVING_OUT:
        return None
    shares, fold = np.empty_like(evidence.reached), evidence.area % MOST_FOLDS
    for number in np.unique(fold):
        unseen = fold == number
        fitted = fit(model, evidence.without(unseen))
        shares[:, unseen] = model.shares(fitted.log_factors)[:, unseen]
    return shares


def told_apart(fitted: Fit, buildings: Floats) -> Bools:
    """Whether the data at least halve the variance of each typology's shift of median against
    the mean shift of the others, weighted by their ``buildings``."""
    size = len(buildings)
    if size == 1:
        return np.ones(1, bool)
    others = buildings * (1 - np.eye(size))
    contrast = np.eye(size) - others / others.sum(axis=1, keepdims=True)
    after, before = (
        np.diag(contrast @ covariance[:size, :size] @ contrast.T)
        for covariance in (fitted.covariance, prior_covariance(size))
    )
    return after <= before / 2
