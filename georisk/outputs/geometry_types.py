"""A GeoPackage layer declares one geometry type; shapefiles mix single and multiple parts."""

import struct

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_NAMES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
_MULTI = 3  # added to a type's code to give its multiple
_Z, _OLD_Z_BIT = 1000, 0x80000000


def _code(header: bytes) -> int:
    code: int = struct.unpack("<I" if header[0] else ">I", header[1:])[0]
    return code - _OLD_Z_BIT + _Z if code & _OLD_Z_BIT else code


def wkb_types(wkb: pa.Array) -> set[int]:
    """The ISO type codes that occur."""
    headers = pc.binary_slice(wkb, 0, 5).unique().drop_null().to_pylist()
    return {_code(header) for header in headers if len(header) == 5}


def _needs_promotion(types: frozenset[int]) -> bool:
    return len(types) == 2 and max(types) - min(types) == _MULTI and min(types) % _Z <= _MULTI


def layer_type(types: frozenset[int]) -> str:
    """The type to declare for geometries that have been through ``promoted``."""
    if len(types) != 1 and not _needs_promotion(types):
        return "Unknown"
    dimensions, shape = divmod(max(types), _Z)
    if dimensions > 1 or not 1 <= shape <= len(_NAMES):
        return "Unknown"
    return _NAMES[shape - 1] + " Z" * dimensions


def promoted(wkb: pa.Array, types: frozenset[int]) -> pa.Array:
    """Wrap single geometries as multiples of one part, if the layer holds both."""
    wkb = wkb.cast(pa.binary())
    if not _needs_promotion(types):
        return wkb
    encoded = pc.binary_slice(wkb, 0, 5).dictionary_encode()
    wrapper = struct.pack("<BII", 1, max(types), 1)
    prefixes = [wrapper * (_code(head) == min(types)) for head in encoded.dictionary.to_pylist()]
    prefix = pa.array(np.array(prefixes, object), pa.binary()).take(encoded.indices)
    return pc.binary_join_element_wise(prefix, wkb, pa.scalar(b""))
