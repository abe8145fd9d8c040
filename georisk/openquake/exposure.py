"""Read an exposure model as a table of buildings, with every amount for the whole row."""

import re
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from georisk.arrays import Floats
from georisk.errors import InputError, listing
from georisk.exposure.cells import amounts
from georisk.inputs.crs import WGS84
from georisk.inputs.files import File
from georisk.inputs.headers import unique_names
from georisk.inputs.layer import Layer, open_layer
from georisk.inputs.pieces import MemoryPiece, record_batch
from georisk.inputs.source import Source
from georisk.messages import Note
from georisk.openquake.nrml import read_model, words
from georisk.openquake.tables import column_of
from georisk.units import M2_PER_FT2

_AS_GIVEN = {"id": "id", "lon": "lon", "lat": "lat", "taxonomy": "type"}
_PERIODS = ("day", "night", "transit")
_BUILDING_COSTS = ("structural", "nonstructural")


class _Assets:
    """The table of assets, whose columns are asked for by OpenQuake's names."""

    def __init__(self, model: Element, layer: Layer) -> None:
        self.layer, self.batch = layer, layer.read()
        self._inputs = {f.get("oq"): f.get("input") for f in model.findall("exposureFields/field")}
        self.used: set[str] = set()

    def column(self, name: str) -> str | None:
        """Tables that the engine exported have a prefix on their amounts."""
        found = column_of(
            self.layer, self._inputs.get(name) or name, name, f"value-{name}", f"occupants_{name}"
        )
        self.used |= {found} if found else set()
        return found

    def required(self, name: str) -> str:
        if found := self.column(name):
            return found
        raise InputError(
            f"{self.layer.name}: has no column '{self._inputs.get(name) or name}', which the "
            f"exposure model needs. It has: {listing(self.layer.schema.names, 30)}. Add it, or "
            "name it under <exposureFields>."
        )

    def amounts(self, name: str) -> Floats:
        return amounts(self.layer, self.batch, self.required(name))


def open_exposure(file: File, source: Source, role: str) -> MemoryPiece:
    model = read_model(file, "exposureModel")
    assets = _Assets(model, _asset_layer(model, file, source, role))
    table = assets.batch.table
    ours = {name: table[assets.required(theirs)] for theirs, name in _AS_GIVEN.items()}
    figures = _sizes_and_costs(model, assets, file) | _people(model, assets)
    ours |= {name: pa.array(values, from_pandas=True) for name, values in figures.items()}
    theirs = [name for name in table.schema.names if name not in assets.used]
    names = unique_names([*ours, *theirs])
    columns = dict(zip(names, [*ours.values(), *(table[name] for name in theirs)], strict=True))
    piece = MemoryPiece(file.name, record_batch(columns, table.num_rows), None)
    piece.files, piece.crs = [file.path, *assets.layer.files], WGS84
    piece.notes = assets.layer.notes + _notes(model, file.name, source, list(figures))
    if not assets.column("number"):
        piece.notes.append(Note("curves.no_number", {"file": file.name}, warning=True))
    return piece


def _asset_layer(model: Element, file: File, source: Source, role: str) -> Layer:
    plain = source.model_copy(update={"columns": {}, "layer": None})
    if inline := [_inline(asset) for asset in model.findall("assets/asset")]:
        names = dict.fromkeys(name for asset in inline for name in asset)
        cells = {name: pa.array([a.get(name) for a in inline], pa.string()) for name in names}
        piece = MemoryPiece(file.name, record_batch(cells, len(inline)), None)
        return Layer([piece], plain.model_copy(update={"decimal": "."}), role)
    text = model.findtext("assets", "").replace("\\", "/")
    listed = re.findall(r"\S.*?\.csv(?:\.gz)?(?=\s|$)", text, re.IGNORECASE) or text.split()
    if not listed:
        raise InputError(f"{file}: <assets> holds no assets and names no CSV file. Add them.")
    paths = [file.path.parent / name for name in listed]
    return open_layer(plain.model_copy(update={"path": paths}), role=role, geometry="none")


def _inline(asset: Element) -> dict[str, str | None]:
    """One asset, as the row of a CSV file would hold it."""
    cells: dict[str, str | None] = {}
    for part in (*asset.findall("tags"), *asset.findall("location"), asset):
        cells |= part.attrib
    for cost in asset.findall("costs/cost"):
        cells[cost.get("type", "cost")] = cost.get("value")
    for people in asset.findall("occupancies/occupancy"):
        cells[people.get("period", "occupants")] = people.get("occupants")
    return cells


def _sizes_and_costs(model: Element, assets: _Assets, file: File) -> dict[str, Floats]:
    count = assets.amounts("number") if assets.column("number") else np.ones(assets.layer.rows)
    figures, times = {"count": count}, {"aggregated": np.ones(len(count)), "per_asset": count}
    declared = next(iter(model.findall("conversions/area")), Element("area"))
    if assets.column("area"):
        times["per_area"] = assets.amounts("area") * _factor(declared, times, file)
        in_feet = re.search("ft|feet|foot", declared.get("unit", ""), re.IGNORECASE)
        figures["floor_area_m2"] = times["per_area"] * (M2_PER_FT2 if in_feet else 1)
    for cost in model.findall("conversions/costTypes/costType"):
        name = cost.get("name", "").lower()
        if name in (*_BUILDING_COSTS, "contents"):
            figures[f"{name}_value"] = assets.amounts(name) * _factor(cost, times, file)
    if parts := [figures[f"{c}_value"] for c in _BUILDING_COSTS if f"{c}_value" in figures]:
        figures["value"] = np.sum(parts, axis=0)
    return figures


def _factor(element: Element, times: dict[str, Floats], file: File) -> Floats:
    """What turns a figure of the element's type into one for the whole row."""
    kind = element.get("type", "aggregated").strip().lower()
    if kind not in times:
        remedy = "Add the assets' area" if kind == "per_area" else f"Choose from: {listing(times)}"
        raise InputError(f"{file}: {element.get('name', 'area')} has the type '{kind}'. {remedy}.")
    return times[kind]


def _people(model: Element, assets: _Assets) -> dict[str, Floats]:
    periods = [period.lower() for period in words(model.find("occupancyPeriods"))]
    periods = periods or [period for period in _PERIODS if assets.column(period)]
    people = {period: assets.amounts(period) for period in periods}
    if people:
        people["occupants"] = np.mean(list(people.values()), axis=0)
    if assets.column("residents"):
        people["residents"] = assets.amounts("residents")
    return people


def _notes(model: Element, name: str, source: Source, figures: list[str]) -> list[Note]:
    notes = []
    costs = [c for c in model.iter("costType") if f"{c.get('name', '').lower()}_value" in figures]
    units = sorted({cost.get("unit", "?") for cost in costs})
    if len(units) > 1:
        raise InputError(f"{name}: its costs are in {listing(units)}. Give them in one currency.")
    if "value" in figures:
        parts = " + ".join(part for part in _BUILDING_COSTS if f"{part}_value" in figures)
        notes.append(Note("curves.value", {"file": name, "parts": parts, "unit": units[0]}))
    periods = [period for period in _PERIODS if period in figures]
    if len(periods) > 1 and "occupants" not in source.columns:
        notes.append(Note("curves.occupants", {"file": name, "periods": ", ".join(periods)}))
    return notes
