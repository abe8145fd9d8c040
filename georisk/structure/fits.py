"""Equal-area fits to a force-displacement curve, in whatever units it comes in.

A curve starts at the origin, and its displacements ``x`` rise.
"""

from dataclasses import dataclass

import numpy as np

from georisk.arrays import Floats
from georisk.vulnerability.bilinear import area_under, equal_area_yield

_NOISE = 0.02  # below this share of the peak force, a step's slope is mostly rounding
_SAMPLES = 200
_GRID = 24
_ONE_BEND = 0.002  # a bilinear fit this close, as a share of the peak, leaves no second bend


@dataclass(frozen=True)
class Bilinear:
    yield_x: float
    yield_y: float
    ultimate_x: float
    ultimate_y: float


@dataclass(frozen=True)
class Trilinear:
    """Three straight lines: to the elastic limit, to yield, to the ultimate point."""

    elastic_x: float
    elastic_y: float
    yield_x: float
    yield_y: float
    ultimate_x: float
    ultimate_y: float

    @property
    def points(self) -> tuple[Floats, Floats]:
        return (
            np.array([0, self.elastic_x, self.yield_x, self.ultimate_x]),
            np.array([0, self.elastic_y, self.yield_y, self.ultimate_y]),
        )


def initial_slope(x: Floats, y: Floats) -> float:
    """The steepest secant from the origin, so that a slack first step does not count."""
    loaded = y > _NOISE * y.max()
    return float((y[loaded] / x[loaded]).max())


def up_to_ultimate(x: Floats, y: Floats, strength_loss: float = 0.2) -> tuple[Floats, Floats]:
    """Cut a curve where it has lost ``strength_loss`` of its peak force for good."""
    floor = (1 - strength_loss) * y.max()
    last = np.flatnonzero(y >= floor)[-1]
    if last == len(y) - 1 or y[last] == floor:
        return x[: last + 1], y[: last + 1]
    end = np.interp(floor, y[[last + 1, last]], x[[last + 1, last]])
    return np.r_[x[: last + 1], end], np.r_[y[: last + 1], floor]


def fit_bilinear(x: Floats, y: Floats) -> Bilinear:
    """Keep the initial slope, the last point and the area. A straight curve yields at its end."""
    slope = initial_slope(x, y)
    yield_x = float(equal_area_yield(slope, x[-1:], y[-1:], area_under(x, y, x[-1:]))[0])
    return Bilinear(yield_x, slope * yield_x, float(x[-1]), float(y[-1]))


def fit_trilinear(x: Floats, y: Floats) -> Trilinear:
    """Keep the initial slope, the last point and the area; place both bends by least squares.

    A curve with only one bend has its elastic limit at yield.
    """
    two = fit_bilinear(x, y)
    at = np.union1d(np.linspace(0, x[-1], _SAMPLES), np.linspace(0, two.yield_x, _SAMPLES // 4))
    target = np.interp(at, x, y)
    straight = np.interp(at, [0, two.yield_x, x[-1]], [0, two.yield_y, y[-1]])
    if np.abs(straight - target).max() < _ONE_BEND * y.max():
        return Trilinear(two.yield_x, two.yield_y, two.yield_x, two.yield_y, x[-1], y[-1])

    slope, area = initial_slope(x, y), float(np.trapezoid(y, x))
    # The bilinear yield point lies between the two bends. Zoom a grid in on the best pair.
    spans = np.log([[two.yield_x / 20, two.yield_x], [two.yield_x, x[-1]]])
    low, high = spans.T
    for _ in range(8):
        grid = np.exp(np.linspace(low, high, _GRID + 2)[1:-1])
        first, second = (bend.reshape(-1, 1) for bend in np.meshgrid(*grid.T))
        level = (2 * area - slope * first * second - y[-1] * (x[-1] - second)) / (x[-1] - first)
        fitted = np.where(
            at <= second,
            np.where(
                at <= first,
                slope * at,
                slope * first + (level - slope * first) * (at - first) / _gap(first, second),
            ),
            level + (y[-1] - level) * (at - second) / _gap(second, x[-1]),
        )
        best = np.argmin(((fitted - target) ** 2).sum(axis=1))
        bends = np.r_[first[best], second[best]]
        reach = (high - low) / 6
        low, high = np.clip([np.log(bends) - reach, np.log(bends) + reach], *spans.T)
    values = bends[0], slope * bends[0], bends[1], level[best, 0], x[-1], y[-1]
    return Trilinear(*map(float, values))


def _gap(start: Floats, end: Floats) -> Floats:
    return np.maximum(end - start, 1e-12 * end)
