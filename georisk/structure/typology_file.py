"""Read a typology file into a typology that a regional run can use, and write one."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from georisk.errors import InputError, located
from georisk.messages import Note
from georisk.settings import load_settings, validate
from georisk.structure.plausibility import check_plausible
from georisk.structure.typology_curves import (
    LocalCurve,
    describe_building,
    local_curves,
    reading_notes,
)
from georisk.structure.typology_fragility import (
    height_ratio,
    scaled,
    structural_fragility,
    threshold_source,
    trilinear_of,
)
from georisk.structure.typology_schema import Shared, TypologyFile
from georisk.vulnerability.capacity import CurveCapacity, TwoPointCapacity
from georisk.vulnerability.fema440 import FITTED_PERIODS_S
from georisk.vulnerability.hazus import hazus_typology
from georisk.vulnerability.spectral import secant_period_s
from georisk.vulnerability.typology import CapacityTypology, Direction

__all__ = ["LoadedTypology", "TypologyFile", "build_typology", "load_typology", "typology_toml"]


@dataclass(frozen=True)
class LoadedTypology:
    """``files`` are all that were read. ``curves`` tell where each direction came from, and
    ``default`` is the Hazus type that the typology replaces.
    """

    typology: CapacityTypology
    files: list[Path]
    notes: list[Note]
    settings: TypologyFile
    curves: tuple[LocalCurve, ...]
    default: CapacityTypology


def load_typology(path: Path | str, edition: str = "6.1") -> LoadedTypology:
    """Read a typology file. ``edition`` is that of Hazus, unless the file names its own."""
    path = Path(path)
    file = load_settings(path, TypologyFile)
    with located(str(path)):
        loaded = build_typology(file, edition)
    return replace(loaded, files=[path.absolute(), *loaded.files])


def build_typology(file: TypologyFile, edition: str = "6.1") -> LoadedTypology:
    default = hazus_typology(file.base, file.design_level, file.edition or edition)
    curves = _curves(file, default)
    notes = [Note("typology.assumed", {"name": file.name, "text": text}) for text in file.assumed]
    notes += [
        Note("typology.warned", {"name": file.name, "text": text}, warning=True)
        for text in file.warnings
    ]
    directions = []
    for curve in curves:
        with located(f"direction {curve.name}"):
            direction, complete_mm = _direction(file, curve, default.directions[0])
        if file.capacity or file.median_mm or file.median_drift:
            notes += check_plausible(file, curve, complete_mm, default.directions[0].capacity.ay_g)
        notes += reading_notes(file, curve) + _method_notes(file, curve, direction)
        directions.append(direction)
    typology = replace(
        default,
        name=file.name,
        directions=tuple(directions),
        damping=replace(default.damping, behaviour=file.behaviour),
        method=file.method,
        checked=file.checked,
    )
    sources = [source for entry in file.capacity for source in (entry, entry.ida) if source]
    files = list(dict.fromkeys(source.path for source in sources if source.path))
    distinct = [note for i, note in enumerate(notes) if note not in notes[:i]]
    return LoadedTypology(typology, files, distinct, file, curves, default)


def _curves(file: TypologyFile, default: CapacityTypology) -> tuple[LocalCurve, ...]:
    if not file.capacity:
        base = default.directions[0]
        assert isinstance(base.capacity, TwoPointCapacity)
        return (LocalCurve(base.name, Shared(), describe_building(file, Shared()), base.capacity),)
    curves: list[LocalCurve] = []
    for number, entry in enumerate(file.capacity, 1):
        with located(f"capacity[{number}]"):
            curves += local_curves(file, entry, "any" if len(file.capacity) == 1 else str(number))
    names = [curve.name for curve in curves]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"direction '{repeated[0]}' is given twice. Give each its own name.")
    return tuple(curves)


def _direction(file: TypologyFile, curve: LocalCurve, base: Direction) -> tuple[Direction, float]:
    """A direction, and its threshold of complete damage before ``median_factor``."""
    structural = structural_fragility(file, curve, base.structural)
    complete_mm, capacity = structural.median[-1], curve.capacity
    # Only Hazus's own methods carry a two-point curve on, flat, beyond its ultimate point.
    if isinstance(capacity, CurveCapacity) or file.method in ("fema440", "atc40"):
        capacity = replace(capacity, failure_mm=complete_mm)
    nsd = scaled(base.nsd, height_ratio(file, curve))
    factors = file.median_factor, file.beta_factor
    direction = Direction(curve.name, capacity, scaled(structural, *factors), scaled(nsd, *factors))
    return direction, complete_mm


def _method_notes(file: TypologyFile, curve: LocalCurve, direction: Direction) -> list[Note]:
    capacity, notes = direction.capacity, []
    names = {"name": file.name, "direction": curve.name}
    if capacity.failure_mm and capacity.failure_mm > capacity.du_mm:
        values = {"du_mm": capacity.du_mm, "complete_mm": capacity.failure_mm}
        notes.append(Note("typology.ends_early", names | values))
    period_s = float(secant_period_s(capacity.dy_mm, capacity.ay_g))
    shortest_s, longest_s = FITTED_PERIODS_S
    if file.method == "fema440" and not shortest_s <= round(period_s, 2) <= longest_s:
        notes.append(Note("typology.fema440_range", names | {"period_s": period_s}, warning=True))
    source = threshold_source(file, curve)
    if source == "trilinear" and isinstance(capacity, TwoPointCapacity) and not curve.dynamic:
        values = {"yield_mm": trilinear_of(curve).curve.yield_x, "dy_mm": capacity.dy_mm}
        notes.append(Note("typology.trilinear_points", names | values, warning=True))
    if file.height_m:
        parts = "height_scaled" if source in ("hazus", "special") else "height_scaled_nsd"
        values = {"height_m": file.height_m}
        notes.append(Note(f"typology.{parts}", {"name": file.name, "base": file.base} | values))
    elif source == "median_drift":
        values = {"height_m": curve.building.height_m}
        borrowed = {"name": file.name, "base": file.base} | values
        notes.append(Note("typology.borrowed_height", borrowed, warning=True))
    return notes


def typology_toml(settings: Mapping[str, Any], comment: str = "") -> str:
    """The text of a typology file, once its keys are validated. None values are left out.

    Give paths relative to where the file will be saved.
    """
    data = _plain({"format_version": 1, **settings})
    validate(data, TypologyFile, source="the typology to be written")
    hazard, capacity = data.pop("hazard", None), data.pop("capacity", [])
    lines = [*(f"# {line}".rstrip() for line in comment.splitlines()), *_pairs(data)]
    for entry in capacity:
        lines += ["", "[[capacity]]", *_pairs(entry)]
    if hazard:
        lines += ["", "[hazard]", *_pairs(hazard)]
    return "\n".join(lines) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, float | np.floating):
        return float(f"{value:.8g}")
    if isinstance(value, np.integer):
        return int(value)
    return value.as_posix() if isinstance(value, Path) else value


def _pairs(table: dict[str, Any]) -> list[str]:
    """JSON's strings, numbers and lists are also TOML's."""
    return [
        f"{key} = {{ {', '.join(_pairs(value))} }}"
        if isinstance(value, dict)
        else f"{key} = {json.dumps(value, ensure_ascii=False)}"
        for key, value in table.items()
    ]
