"""The capacity curves that a typology file describes, in spectral terms."""

from dataclasses import dataclass

import numpy as np

from georisk.arrays import Floats
from georisk.errors import InputError, listing
from georisk.messages import Note
from georisk.structure.conversion import ModalFactors, capacity_spectrum, modal_factors
from georisk.structure.fits import fit_bilinear, up_to_ultimate
from georisk.structure.pushover_curve import PushoverCurve, tidy_curve
from georisk.structure.pushover_file import read_pushover
from georisk.structure.thresholds import TrilinearRule, trilinear_rule
from georisk.structure.typology_schema import CapacityEntry, Shared, TypologyFile
from georisk.units import G_M_S2
from georisk.vulnerability.capacity import CurveCapacity, TwoPointCapacity
from georisk.vulnerability.hazus import building_types


@dataclass(frozen=True)
class Building:
    """What links the spectrum to the building. ``weight_kn`` is None where it is not given."""

    height_m: float
    weight_kn: float | None
    factors: ModalFactors
    borrowed: tuple[str, ...]

    @property
    def modal_height_mm(self) -> float:
        """Spectral displacement over roof drift."""
        return self.height_m * 1000 / self.factors.participation_factor

    def spectrum(self, curve: PushoverCurve) -> tuple[Floats, Floats]:
        if curve.spectral:
            return curve.x, curve.y
        if self.weight_kn is None:
            raise InputError("a base shear needs the building's weight. Add weight_kn or masses_t.")
        return capacity_spectrum(curve.x, curve.y, self.weight_kn, self.factors)


@dataclass(frozen=True)
class LocalCurve:
    """One direction. ``pushover`` is the whole curve as read, and ``dynamic`` those of an IDA."""

    name: str
    entry: Shared
    building: Building
    capacity: TwoPointCapacity | CurveCapacity
    pushover: PushoverCurve | None = None
    dynamic: tuple[tuple[Floats, Floats], ...] = ()
    rule: TrilinearRule | None = None


def describe_building(file: TypologyFile, entry: Shared) -> Building:
    """The direction's own values, else the file's, else the base type's."""
    base = building_types()[file.base]
    weighed = entry if entry.weight_kn or entry.masses_t else file
    weight_kn = sum(weighed.masses_t) * G_M_S2 if weighed.masses_t else weighed.weight_kn
    given: dict[str, float] = {}
    for level in (file, entry):
        given |= level.model_dump(
            include={"participation_factor", "modal_mass_ratio"}, exclude_none=True
        )
        if level.mode_shape:
            masses_t = entry.masses_t or file.masses_t or []
            if len(masses_t) != len(level.mode_shape):
                raise InputError("mode_shape needs masses_t. Give one of each for every floor.")
            given |= vars(modal_factors(masses_t, level.mode_shape))
    typical = {"participation_factor": 1 / base.alpha2, "modal_mass_ratio": base.alpha1}
    return Building(
        height_m=file.height_m or base.roof_height_m,
        weight_kn=weight_kn,
        factors=ModalFactors(**typical | given),
        borrowed=tuple(key for key in typical if key not in given),
    )


def local_curves(file: TypologyFile, entry: CapacityEntry, fallback_name: str) -> list[LocalCurve]:
    """One curve for an entry, or one for each case of an export that names none."""
    building = describe_building(file, entry)
    dynamic: tuple[tuple[Floats, Floats], ...] = ()
    if entry.ida and entry.ida.path:
        dynamic = tuple(map(building.spectrum, read_pushover(entry.ida.path, entry.ida)))
    rule = trilinear_rule(dynamic) if dynamic else None
    name = entry.direction or fallback_name
    if entry.dy_mm and entry.ay_g and entry.du_mm and entry.au_g:
        points = TwoPointCapacity(entry.dy_mm, entry.ay_g, entry.du_mm, entry.au_g)
        return [LocalCurve(name, entry, building, points, None, dynamic, rule)]
    if rule and not (entry.path or entry.sd_mm):
        capacity = curve_capacity(*rule.curve.points)
        return [LocalCurve(name, entry, building, capacity, None, dynamic, rule)]
    curves = []
    for pushover in _pushovers(entry):
        capacity = curve_capacity(*up_to_ultimate(*building.spectrum(pushover), file.strength_loss))
        name = entry.direction or pushover.case or fallback_name
        curves.append(LocalCurve(name, entry, building, capacity, pushover, dynamic, rule))
    return curves


def _pushovers(entry: CapacityEntry) -> list[PushoverCurve]:
    if not entry.path:
        return [tidy_curve(np.array(entry.sd_mm), np.array(entry.sa_g), spectral=True)]
    curves = read_pushover(entry.path, entry)
    if entry.direction and len(curves) > 1:
        raise InputError(
            f"{entry.path} holds the cases {listing(curve.case for curve in curves)}. "
            'Choose one with case = "...", or remove direction to use them all.'
        )
    return curves


def curve_capacity(sd_mm: Floats, sa_g: Floats) -> CurveCapacity:
    """A capacity spectrum from the origin to its ultimate point, with its equal-area yield."""
    fit = fit_bilinear(sd_mm, sa_g)
    points = tuple(sd_mm[1:].tolist()), tuple(sa_g[1:].tolist())
    return CurveCapacity(*points, fit.yield_x, fit.yield_y)


def reading_notes(file: TypologyFile, curve: LocalCurve) -> list[Note]:
    """What was done to a curve on the way in."""
    names = {"name": file.name, "direction": curve.name}
    pushover, notes = curve.pushover, []
    if curve.dynamic or (pushover and not pushover.spectral):
        for key in curve.building.borrowed:
            value = getattr(curve.building.factors, key)
            values = {"name": file.name, "key": key, "value": value, "base": file.base}
            notes.append(Note("typology.borrowed_factor", values, warning=True))
    if pushover and pushover.offset_mm:
        notes.append(Note("typology.offset", names | {"offset_mm": pushover.offset_mm}))
    if pushover and pushover.backward_steps:
        notes.append(Note("typology.backward", names | {"steps": pushover.backward_steps}))
    if pushover and curve.capacity.du_mm < curve.building.spectrum(pushover)[0][-1]:
        values = {"loss": file.strength_loss, "du_mm": curve.capacity.du_mm}
        notes.append(Note("typology.cut", names | values))
    return notes
