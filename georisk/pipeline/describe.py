"""Bring every source's word on a batch of buildings together."""

import numpy as np

from georisk.arrays import Ints
from georisk.exposure.origin import Counts, Flag, Origin
from georisk.exposure.stock import Stock, reject_unusable
from georisk.loss.occupancy import dwellings
from georisk.pipeline.places import Placed
from georisk.pipeline.plan import Plan
from georisk.status import Status, mark


def start_stock(plan: Plan, placed: Placed, counts: Counts) -> Stock:
    """The survey wins over the footprints, and those over the parcels."""
    batch, places = placed
    fields = plan.reader.read(batch, counts)
    if plan.survey and plan.joins.matches:
        row, share = plan.joins.matches.of_batch(batch.start, len(places))
        fields = plan.survey.fields.take(row, share).over(fields)
    if plan.parcels:
        fields = fields.over(plan.parcels.fields.take(places["parcel"]))
    stock = plan.describer.start(fields, places["footprint_m2"], places["status"], counts)
    _flag_outlines(plan, placed, stock)
    return stock


def _flag_outlines(plan: Plan, placed: Placed, stock: Stock) -> None:
    batch, places = placed
    section, repeats = plan.settings.buildings, plan.joins.duplicates
    first, last = np.searchsorted(repeats, [batch.start, batch.start + len(places)])
    duplicate = np.zeros(len(places), bool)
    duplicate[repeats[first:last] - batch.start] = True
    too_large = places["footprint_m2"] > section.max_footprint_m2 * np.fmax(stock["count"], 1)
    stock.flag(places["repaired"], Flag.REPAIRED_GEOMETRY)
    for rows, reason in ((duplicate, Status.DUPLICATE), (too_large, Status.IMPLAUSIBLE_AREA)):
        stock.flag(rows, Flag[reason.name])
        if reason.word in section.leave_out:
            mark(stock.status, rows, reason)


def parcel_of(placed: Placed, stock: Stock) -> Ints:
    """The parcel whose amounts each row shares in. A duplicate that is left out takes no share."""
    return np.where(stock.status == Status.DUPLICATE, -1, placed.places["parcel"])


def home_district(placed: Placed, stock: Stock) -> Ints:
    """The district whose population each row shares in: homes only."""
    is_home = np.append(dwellings(), False)[stock.occupancy] & (stock.status != Status.DUPLICATE)
    return np.where(is_home, placed.places["district"], -1)


def finish_stock(plan: Plan, placed: Placed, stock: Stock) -> None:
    """Add the amounts that are shared out by floor area, then those that are derived."""
    joins, size_m2 = plan.joins, stock.size_m2
    if joins.home_floors and joins.residents is not None:
        district = home_district(placed, stock)
        share = joins.home_floors.share(district, size_m2, stock["count"])
        stock.fill("occupants", joins.residents[district] * share, Origin.POPULATION)
    if plan.parcels and joins.parcel_floors:
        parcel = parcel_of(placed, stock)
        share = joins.parcel_floors.share(parcel, size_m2, stock["count"])
        for name, amounts in plan.parcels.amounts.items():
            stock.fill(name, amounts[parcel] * share, Origin.PARCEL)
            reject_unusable(stock, name)
    plan.describer.finish(stock)
