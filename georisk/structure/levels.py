"""FEMA 356 performance levels: Immediate Occupancy, Life Safety, Collapse Prevention."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from georisk.parameters import parameter_rows

LEVELS = ("IO", "LS", "CP", "beyond CP")


def _ranges() -> dict[str, str]:
    rows = parameter_rows("georisk.structure", "hinge_ranges.csv")
    return {row["range"]: row["level"] for row in rows}


def hinge_range(header: str) -> str | None:
    """Our name for a column of hinge counts, if it is one.

    >>> [hinge_range(name) for name in ("IOtoLS", "BeyondE", "b_io", "Total")]
    ['IO-LS', '>E', 'B-IO', None]
    """
    bare = re.sub(r"hinges?|to|[^a-z>]", "", header.lower()).replace("beyond", ">")
    return next((name for name in _ranges() if name.lower().replace("-", "") == bare), None)


def hinge_level(counts: Mapping[str, int]) -> str | None:
    """The best level that every hinge meets; None if the counts cannot say."""
    if "B-C" in counts and "A-IO" not in counts and counts["B-C"]:
        return None
    levels = [_ranges()[name] for name, count in counts.items() if count]
    return max(filter(None, levels), key=LEVELS.index, default=None)


@dataclass(frozen=True)
class DriftLevels:
    system: str
    limits_pct: tuple[float, ...]
    confirmed: bool

    def level(self, drift_pct: float) -> str:
        return LEVELS[sum(drift_pct > limit for limit in self.limits_pct)]


def drift_levels(family: str) -> DriftLevels | None:
    """The typical drifts of a Hazus family such as ``C1``, if FEMA 356 gives any."""
    for row in parameter_rows("georisk.structure", "drift_levels.csv"):
        if family in row["families"].split("|"):
            limits = tuple(float(row[f"{level}_pct"]) for level in ("io", "ls", "cp"))
            return DriftLevels(row["system"], limits, row["confirmed"] == "yes")
    return None
