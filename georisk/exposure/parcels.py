"""Land parcels: which one a building stands on, and what it says about its buildings."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georisk.arrays import Floats, Ints
from georisk.exposure.districts import distinct_sum
from georisk.exposure.fields import AMOUNT_FIELDS, FieldReader, Fields
from georisk.exposure.ids import IdIndex
from georisk.exposure.origin import Counts, Origin
from georisk.exposure.vocabulary import Vocabulary
from georisk.inputs.layer import Layer
from georisk.inputs.polygons import PolygonIndex
from georisk.inputs.sites import shapes
from georisk.inputs.values import as_ids
from georisk.inputs.words import normal_word
from georisk.study import exposure as sections

_BUILT = ("floor", "lantai", "bangunan", "building", "gfa")


@dataclass(frozen=True)
class Parcels:
    """Rows that share an id are parts of one parcel. ``fields`` and ``amounts`` are by parcel."""

    layer: Layer
    reader: FieldReader
    ids: pa.Array
    of_row: Ints
    fields: Fields
    amounts: dict[str, Floats]
    by_id: IdIndex
    by_place: PolygonIndex | None
    counts: Counts

    def find(self, lon: Floats, lat: Floats, named: pa.Array | None) -> Ints:
        """The parcel that a building names, else the one that it stands on; -1 for none."""
        row = self.by_place.find(lon, lat) if self.by_place else np.full(len(lon), -1)
        parcel = np.append(self.of_row, -1)[row]
        if named is not None:
            listed = self.by_id.first(named)
            parcel = np.where(listed >= 0, listed, parcel)
        return parcel.astype(np.int32)

    def ids_of(self, parcel: Ints) -> pa.Array:
        return self.ids.take(pa.array(parcel, mask=parcel < 0))


def _land_fields(layer: Layer, section: sections.Described) -> list[str]:
    """The fields not to read from parcels: a plain 'area' there is of land, not of floors."""
    area = layer.column("floor_area_m2")
    of_floors = "floor_area_m2" in section.columns or any(
        word in normal_word(area or "") for word in _BUILT
    )
    return [] if of_floors else ["floor_area_m2"]


def read_parcels(layer: Layer, section: sections.Parcels, vocabulary: Vocabulary) -> Parcels:
    batch = layer.read()
    column = layer.column("parcel_id") or layer.column("id")
    labels = pa.array(np.arange(1, layer.rows + 1)).cast(pa.string())
    if column:
        unnamed = pc.binary_join_element_wise("row ", labels, "")
        labels = pc.coalesce(as_ids(batch.table[column]), unnamed)
    encoded = labels.dictionary_encode()
    of_row = encoded.indices.to_numpy()
    counts: Counts = Counter()
    skip = [*_land_fields(layer, section), "count", "sd_mm"]
    reader = FieldReader(layer, Origin.PARCEL, vocabulary, section.area_unit, skip)
    rows = reader.read(batch, counts)
    amounts = {}
    for field in set(AMOUNT_FIELDS) & set(rows.numbers):
        amounts[field] = distinct_sum(of_row, rows.numbers.pop(field))
        del rows.origins[field]
    return Parcels(
        layer,
        reader,
        encoded.dictionary,
        of_row,
        rows.take(np.unique(of_row, return_index=True)[1]),
        amounts,
        IdIndex(encoded.dictionary),
        PolygonIndex(shapes(batch.wkb), layer.crs) if layer.crs else None,
        counts,
    )
