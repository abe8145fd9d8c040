"""Say why two layers miss each other."""

from collections.abc import Sequence

from georisk.errors import InputError

Bounds = Sequence[float]


def overlaps(one: Bounds, other: Bounds) -> bool:
    """Whether two lon/lat boxes meet. Longitudes may run past 180 degrees."""
    east = other[2] + 360 * (other[2] < other[0])
    across = any(one[0] <= east + turn and other[0] + turn <= one[2] for turn in (-360, 0, 360))
    return across and one[1] <= other[3] and other[1] <= one[3]


def no_overlap(
    finding: str, name: str, bounds: Bounds | None, other_name: str, other: Bounds | None
) -> InputError:
    if bounds is None or other is None:
        return InputError(f"{finding} Check that both are of the same area and have coordinates.")
    remedy = "Check that both are of the same area, and each one's crs."
    if not overlaps(bounds, other):
        west, south, east, north = bounds
        if overlaps((south, west, north, east), other):
            remedy = "Latitude and longitude look swapped in one of them. Exchange lon and lat."
        elif overlaps((west, -north, east, -south), other):
            remedy = "One of them seems to have lost the minus sign of its southern latitudes."
    return InputError(
        f"{finding}\n  {name}: {_box(bounds)}\n  {other_name}: {_box(other)}\n{remedy}"
    )


def _box(bounds: Bounds) -> str:
    return "longitude {0:.3f} to {2:.3f}, latitude {1:.3f} to {3:.3f}".format(*bounds)
