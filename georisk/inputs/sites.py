"""Where each building stands, and how much ground it covers."""

import zlib
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyproj
import shapely

from georisk.arrays import Bools, Floats, Ints, Objects
from georisk.inputs.crs import lon_difference, metres_per_degree, to_lon_lat
from georisk.inputs.wkb import decode
from georisk.status import Status


@dataclass(frozen=True)
class Sites:
    lon: Floats
    lat: Floats
    area_m2: Floats
    status: Ints
    repaired: Bools
    key: Ints
    reach_m: Floats


def locate(wkb: pa.Array, crs: pyproj.CRS) -> Sites:
    raw, found = decode(wkb), shapes(wkb)
    x, y = shapely.bounds(shapely.point_on_surface(found))[:, :2].T
    lon, lat = to_lon_lat(x, y, crs)
    step = 1e-5 if crs.is_geographic else 1.0
    east, north = metres_per_degree(lat)
    a, b = (
        (lon_difference(p, lon) * east + 1j * (q - lat) * north) / step
        for p, q in (to_lon_lat(x + step, y, crs), to_lon_lat(x, y + step, crs))
    )
    area = shapely.area(found) * np.abs((a.conj() * b).imag)
    box = shapely.bounds(found)
    reach = np.hypot(
        np.abs(a) * np.maximum(x - box[:, 0], box[:, 2] - x),
        np.abs(b) * np.maximum(y - box[:, 1], box[:, 3] - y),
    )
    status = np.where(np.isnan(lon), Status.INVALID_GEOMETRY, Status.OK).astype(np.int8)
    status[np.asarray(wkb.is_null()) | shapely.is_empty(raw)] = Status.NO_GEOMETRY
    key = np.zeros(len(wkb), np.uint64)
    key[area > 0] = [
        zlib.crc32(w) << 32 | zlib.adler32(w)
        for w in shapely.to_wkb(shapely.normalize(found[area > 0]))
    ]
    repaired = (status == Status.OK) & ~shapely.is_valid(raw)
    return Sites(
        lon, lat, np.where(area > 0, area, np.nan), status, repaired, key, reach.astype(np.float32)
    )


def shapes(wkb: pa.Array) -> Objects:
    found = shapely.force_2d(decode(wkb))
    xy, owner = shapely.get_coordinates(found, return_index=True)
    found[owner[~np.isfinite(xy).all(axis=1)]] = None
    bad = ~shapely.is_valid(found)
    found[bad] = shapely.make_valid(found[bad], method="structure", keep_collapsed=False)
    found[shapely.is_empty(found)] = None
    return found


def distance_m(shapes: Objects, crs: pyproj.CRS, lon: Floats, lat: Floats) -> Floats:
    xy, owner = shapely.get_coordinates(shapes, return_index=True)
    p, q = to_lon_lat(xy[:, 0], xy[:, 1], crs)
    east, north = metres_per_degree(lat)
    local = np.c_[lon_difference(p, lon[owner]) * east[owner], (q - lat[owner]) * north[owner]]
    return shapely.distance(shapely.set_coordinates(shapes.copy(), local), shapely.Point(0, 0))
