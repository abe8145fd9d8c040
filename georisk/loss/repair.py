"""The cost of repair, as shares of value."""

from functools import cache
from typing import NamedTuple

import numpy as np

from georisk.arrays import Floats, Ints
from georisk.loss.expectation import expected, steps
from georisk.loss.occupancy import parameter, state_parameter
from georisk.vulnerability.typology import Damage


class RepairRatios(NamedTuple):
    """The first three are shares of the building's value; ``contents`` is of the contents' own."""

    structural: Floats
    nonstructural: Floats
    building: Floats
    contents: Floats


@cache
def repair_steps(part: str) -> Floats:
    return steps(state_parameter("repair_ratios.csv", part + "_{}_pct") / 100)


@cache
def contents_share() -> Floats:
    """The value of contents over that of the building, by occupancy."""
    return parameter("repair_ratios.csv", "contents_value_pct") / 100


def repair_ratios(damage: Damage, occupancy: Ints) -> RepairRatios:
    """Expected repair cost. A typology's own loss ratio is not split into parts."""
    contents = damage.contents_ratio
    if contents is None:
        contents = expected(damage.nsa, repair_steps("contents"), occupancy)
    if damage.loss_ratio is not None:
        unsplit = np.full(len(occupancy), np.nan)
        return RepairRatios(unsplit, unsplit, damage.loss_ratio, contents)
    structural = expected(damage.structural, repair_steps("structural"), occupancy)
    nonstructural = expected(damage.nsd, repair_steps("nsd"), occupancy)
    nonstructural += expected(damage.nsa, repair_steps("nsa"), occupancy)
    return RepairRatios(structural, nonstructural, structural + nonstructural, contents)


def inventory_ratio(damage: Damage, occupancy: Ints) -> Floats:
    """The share of a business's stock that is lost.

    It follows the acceleration-sensitive damage (from memory, unconfirmed), at the contents'
    ratios, which Hazus repeats for every trade that has stock.
    """
    return expected(damage.nsa, repair_steps("contents"), occupancy)
