"""The vertices of WKB geometry as flat arrays."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely

from georisk.arrays import Floats, Ints, Objects


@dataclass(frozen=True)
class Rings:
    """Ring ``r`` is ``xy[ring_offsets[r]:ring_offsets[r + 1]]``, and geometry ``g`` has the rings
    from ``geometry_offsets[g]`` up to ``geometry_offsets[g + 1]``."""

    xy: Floats
    ring_offsets: Ints
    geometry_offsets: Ints


def rings(wkb: pa.Array) -> Rings:
    return shape_rings(decode(wkb))


def decode(wkb: pa.Array) -> Objects:
    if isinstance(wkb.type, pa.BaseExtensionType):
        wkb = wkb.storage
    with np.errstate(invalid="ignore"):
        return shapely.from_wkb(wkb.to_numpy(zero_copy_only=False), on_invalid="fix")


def shape_rings(shapes: Objects) -> Rings:
    parts, owner = shapely.get_parts(shapes, return_index=True)
    polygon = shapely.get_type_id(parts) == 3
    outlines, part = shapely.get_rings(parts, return_index=True)
    lines = np.concatenate([outlines, parts[~polygon]])
    owner = np.concatenate([owner[part], owner[~polygon]])
    order = np.argsort(owner, kind="stable")
    lines = lines[order]
    return Rings(
        shapely.get_coordinates(lines),
        np.r_[0, np.cumsum(shapely.get_num_coordinates(lines))],
        np.r_[0, np.cumsum(np.bincount(owner, minlength=len(shapes)))],
    )
