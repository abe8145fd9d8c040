"""Share a parcel's value, or a district's people, among its buildings by floor area."""

from dataclasses import dataclass

import numpy as np

from georisk.arrays import Floats, Ints
from georisk.sums import Sums, Totals


def measure(group: Ints, size_m2: Floats, count: Floats, **more: Floats) -> Sums:
    """What one batch adds to each group's floor area."""
    known = size_m2 > 0
    return Sums.of(
        group,
        {
            "area_m2": np.where(known, size_m2, 0),
            "measured": count * known,
            "unmeasured": count * ~known,
            **more,
        },
    )


@dataclass(frozen=True)
class Apportioner:
    """A building of unknown size counts as the mean of the others in its group."""

    typical_m2: Floats
    total_m2: Floats

    @classmethod
    def of(cls, totals: Totals) -> "Apportioner":
        area_m2, measured, unmeasured = (
            np.nan_to_num(totals.columns[name]) for name in ("area_m2", "measured", "unmeasured")
        )
        typical_m2 = np.divide(area_m2, measured, out=np.ones(totals.size), where=measured > 0)
        return cls(typical_m2, area_m2 + typical_m2 * unmeasured)

    def share(self, group: Ints, size_m2: Floats, count: Floats) -> Floats:
        """Each row's share of its group, adding to 1 over all batches; NaN in group -1."""
        own_m2 = np.where(size_m2 > 0, size_m2, self.typical_m2[group] * count)
        total_m2 = self.total_m2[group]
        unknown = np.full(len(group), np.nan)
        return np.divide(own_m2, total_m2, out=unknown, where=(group >= 0) & (total_m2 > 0))
