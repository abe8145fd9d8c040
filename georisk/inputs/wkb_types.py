"""The kinds of geometry in a column of WKB, told from the headers alone."""

from collections.abc import Set

import pyarrow as pa
import pyarrow.compute as pc

Z = 1000  # added to a type's code where it has heights
_OLD_Z_BIT = 0x80000000
_NAMES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")


def type_code(header: bytes) -> int:
    """The ISO code in the first five bytes of a geometry."""
    code = int.from_bytes(header[1:], "little" if header[0] else "big")
    return code - _OLD_Z_BIT + Z if code & _OLD_Z_BIT else code


def wkb_types(wkb: pa.Array) -> set[int]:
    """The ISO type codes that occur."""
    headers = pc.binary_slice(wkb, 0, 5).unique().drop_null().to_pylist()
    return {type_code(header) for header in headers if len(header) == 5}


def type_name(codes: Set[int]) -> str:
    """OGR's name for a layer of these types."""
    if len(codes) != 1:
        return "Unknown"
    dimensions, shape = divmod(max(codes), Z)
    if dimensions > 1 or not 1 <= shape <= len(_NAMES):
        return "Unknown"
    return _NAMES[shape - 1] + " Z" * dimensions
