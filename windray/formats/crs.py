"""Keeps degrees from being taken as metres: they are projected where `crs` says how, or refused."""

import functools
import re
from typing import Any

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.errors import InputError, import_extra
from windray.formats.document import Node

_DEGREES = "OGC:CRS84"
_NAMES_FOR_DEGREES = re.compile(r"CRS:?84|EPSG:+4326", re.IGNORECASE)
_WIDEST_IN_DEGREES = 5.0
_MOST_STRETCH = 0.01  # of lengths by a projection


class CoordinateFrame:
    """The site's coordinates. The boundary is read first, and shows how to take the rest."""

    def __init__(self, crs: str | None = None, place: str = "", least_size: float = 0.0) -> None:
        """`place` is where the crs was given. No true boundary is smaller than `least_size`."""
        self.crs, self._crs_place = crs, place
        self._least_size = least_size
        self._near_origin: bool | None = None  # the site, where small numbers can be metres

    @classmethod
    def of(cls, document: Node, least_size: float) -> "CoordinateFrame":
        crs = document.get("crs")
        return cls(str(crs.value), crs.said(""), least_size) if crs else cls(least_size=least_size)

    def metres(self, points: Points, place: str, crs: str | None = None) -> Points:
        """`crs` is what the points' own file says of them. `place` begins any error."""
        if np.abs(points).max(initial=0) > 1e9:
            raise InputError(f"{place}a coordinate is beyond 1e9")
        could_be_degrees = bool(len(points)) and bool((np.abs(points) <= 180).all())
        if crs and _NAMES_FOR_DEGREES.search(crs):
            crs = _DEGREES if could_be_degrees else None  # GIS exports often say so wrongly
        elif not crs and could_be_degrees and self._suspects(points):
            crs = _DEGREES
        if crs and crs != _DEGREES and not self.crs and not _parsed(crs, place).is_geographic:
            self.crs, self._crs_place = crs, place
        if crs and crs != self.crs:
            points = self._projected(points, place, crs)
        if self._near_origin is None and len(points):
            reach = np.ptp(points, axis=0).max() + 1000
            self._near_origin = bool((np.abs(points.mean(axis=0)) < 10 * reach).all())
            self._check_scale(points.mean(axis=0))
        return points

    def centre(self, point: Floats, radius: float, place: str) -> Floats:
        """Of a circle. A small one is taken as degrees only where the site has a crs."""
        if self._near_origin is None and not self.crs:
            self._near_origin = bool((np.abs(point) < 10 * (radius + 1000)).all())
        return np.asarray(self.metres(point[None], place)[0])

    def _suspects(self, points: Points) -> bool:
        size = float(np.ptp(points, axis=0).max())
        if self._near_origin is None:
            return size < min(self._least_size, _WIDEST_IN_DEGREES) and bool(points.any())
        # Near the origin, one small point is likelier metres; a cluster of them is not.
        clustered = 0 < size < min(self._least_size, _WIDEST_IN_DEGREES) / 5
        return size < _WIDEST_IN_DEGREES and (clustered or not self._near_origin)

    def _projected(self, points: Points, place: str, crs: str) -> Points:
        if not self.crs:
            longitude, latitude = points.mean(axis=0)
            zone = (32600 if latitude >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1
            raise InputError(
                f"{place}these coordinates look like degrees, but metres are needed; "
                f"`crs: EPSG:{zone}` in the input file would project them to their UTM zone"
            )
        projected = np.column_stack(_transformer(crs, self.crs, place).transform(*points.T))
        if not np.isfinite(projected).all():
            raise InputError(f"{place}these cannot be projected to {self.crs}; is longitude first?")
        return projected

    def _check_scale(self, middle: Points) -> None:
        if not self.crs:
            return
        crs = _parsed(self.crs, self._crs_place)
        if not crs.is_projected or crs.axis_info[0].unit_name != "metre":
            raise InputError(f"{self._crs_place}{self.crs} is not a projection in metres")
        projection = import_extra("pyproj", self._crs_place).Proj(crs)
        factors = projection.get_factors(*projection(*middle, inverse=True))
        stretch = max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1))
        if not stretch <= _MOST_STRETCH:
            raise InputError(
                f"{self._crs_place}{self.crs} stretches lengths at this site by {stretch:.0%}; "
                "give the site's own UTM zone as crs, and longitude before latitude"
            )


def _parsed(crs: str, place: str) -> Any:
    pyproj = import_extra("pyproj", place.removesuffix(": "))
    pyproj.network.set_network_enabled(False)
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"{place}{crs[:60]} is not a known coordinate system") from None


@functools.cache
def _transformer(source: str, target: str, place: str) -> Any:
    ends = _parsed(source, place), _parsed(target, place)
    return import_extra("pyproj", place).Transformer.from_crs(*ends, always_xy=True)
