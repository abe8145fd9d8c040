"""Which polygon holds each point."""

import numpy as np
import pyproj
import shapely

from georisk.arrays import Floats, Ints, Objects
from georisk.inputs.crs import WGS84, to_lon_lat, transform


class PolygonIndex:
    def __init__(self, shapes: Objects, crs: pyproj.CRS) -> None:
        self._shapes, self._crs = np.asarray(shapes, dtype=object), crs
        lon, lat = to_lon_lat(*shapely.get_coordinates(self._shapes).T, crs)
        self.bounds = (lon.min(), lat.min(), lon.max(), lat.max())

    def find(self, lon: Floats, lat: Floats) -> Ints:
        points = shapely.points(*transform(lon, lat, WGS84, self._crs))
        polygon, point = shapely.STRtree(points).query(self._shapes, predicate="intersects")
        order = np.lexsort((polygon, shapely.area(self._shapes)[polygon]))[::-1]
        found = np.full(len(points), -1)
        found[point[order]] = polygon[order]
        return found
