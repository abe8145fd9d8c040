"""A pushover curve, and the tidying that turns an analysis's raw steps into one."""

from dataclasses import dataclass, field

import numpy as np

from georisk.arrays import Floats, Ints
from georisk.errors import InputError

SEVERAL_CURVES = "it holds several curves. Give each its own sheet, or add a column 'case'."
_UNLOADED = 0.02  # a first step under this share of the peak force is the state under gravity


@dataclass(frozen=True)
class PushoverCurve:
    """From the origin, with rising displacement ``x`` and positive force ``y``.

    They are roof displacement [mm] and base shear [kN], or Sd [mm] and Sa [g] if ``spectral``.
    ``steps`` gives the analysis step of each point, and ``hinges`` the count in each range there.
    """

    case: str
    x: Floats
    y: Floats
    steps: Ints
    hinges: dict[str, Ints] = field(default_factory=dict)
    spectral: bool = False
    offset_mm: float = 0.0
    backward_steps: int = 0


def tidy_curve(
    x: Floats,
    y: Floats,
    *,
    case: str = "",
    steps: Ints | None = None,
    hinges: dict[str, Ints] | None = None,
    spectral: bool = False,
) -> PushoverCurve:
    """Take off the displacement under gravity, make both axes positive, drop backward steps."""
    rows = np.arange(len(x))
    offset_mm = 0.0
    if abs(y[0]) <= _UNLOADED * np.abs(y).max():
        offset_mm, x, y = float(x[0]), x - x[0], y - y[0]
    else:
        rows, x, y = np.r_[0, rows], np.r_[0, x], np.r_[0, y]
    x = x * np.sign(x[np.abs(x).argmax()])
    y = y * np.sign(y[np.abs(y[: x.argmax() + 1]).argmax()])
    at_rest = (x < _UNLOADED * np.maximum.accumulate(x)) & (np.abs(y) < _UNLOADED * y.max())
    if (at_rest & (np.maximum.accumulate(x) > _UNLOADED * x.max()))[:-1].any():
        raise InputError(f"it starts again from zero, so {SEVERAL_CURVES}")
    kept, forward_x, forward_y = _forward(x, y)
    if len(kept) < 2 or forward_y.max() <= 0:
        raise InputError("the curve never moves under load. Check the case and the columns.")
    rows = rows[kept]
    return PushoverCurve(
        case=case,
        x=forward_x,
        y=np.r_[0, np.maximum(forward_y[1:], 1e-6 * forward_y.max())],
        steps=rows if steps is None else steps[rows],
        hinges={name: counts[rows] for name, counts in (hinges or {}).items()},
        spectral=spectral,
        offset_mm=offset_mm,
        backward_steps=int((x < np.maximum.accumulate(x)).sum()),
    )


def _forward(x: Floats, y: Floats) -> tuple[Ints, Floats, Floats]:
    """The envelope. Where steps go back, it drops straight down to the path that returns."""
    points = [(0, 0.0, 0.0)]
    for i in range(1, len(x)):
        last, reached, force = points[-1]
        drop_at = reached * (1 + 1e-6)
        if x[i] <= drop_at or (len(points) == 1 and y[i] <= 0):
            continue
        if last < i - 1 and reached > 0:
            returning = float(np.interp(reached, x[i - 1 : i + 1], y[i - 1 : i + 1]))
            if returning < force:
                points.append((i - 1, drop_at, returning))
        points.append((i, float(x[i]), float(y[i])))
    kept, forward_x, forward_y = map(np.array, zip(*points, strict=True))
    return kept, forward_x, forward_y
