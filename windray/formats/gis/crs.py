"""Takes every file's coordinates to the site's metres, and keeps degrees from passing for them."""

import functools
import re
from typing import Any

import numpy as np

from windray.core.arrays import Floats, Points
from windray.core.errors import InputError, import_extra
from windray.formats.context import ReadContext
from windray.formats.document import Node

DEGREES = "OGC:CRS84"

_NAMES_FOR_DEGREES = re.compile(r"(urn:\S*)?((OGC:)?CRS:?84|EPSG:+4326)", re.IGNORECASE)
_WIDEST_IN_DEGREES = 5.0
_MOST_STRETCH = 0.01  # of lengths by a projection


class CoordinateFrame:
    """The site's coordinates. The boundary is read first, and shows how to take the rest."""

    def __init__(
        self, context: ReadContext, crs: str | None = None, place: str = "", least_size: float = 0.0
    ) -> None:
        """`place` is where the crs was given. No true boundary is smaller than `least_size`."""
        self.context, self.crs, self._crs_place = context, crs, place
        self._least_size = least_size
        self._near_origin: bool | None = None  # the site, where small numbers can be metres

    @classmethod
    def of(cls, document: Node, least_size: float) -> "CoordinateFrame":
        if crs := document.get("crs"):
            return cls(document.context, str(crs.value), crs.said(""), least_size)
        return cls(document.context, least_size=least_size)

    def metres(
        self, points: Points, place: str, crs: str | None = None, *, usually_degrees: bool = False
    ) -> Points:
        """`crs` is what the points' own file says of them. `place` begins any error."""
        if not np.abs(points).max(initial=0) <= 1e9:
            raise InputError(f"{place}a coordinate is not a number, or is beyond 1e9")
        if not len(points):
            return points
        crs = _believed(crs, points, place) if crs else None
        if not crs and (np.abs(points) <= 180).all() and self._suspects(points):
            if not (self.crs or usually_degrees):
                raise self._unplaced(
                    points, place, DEGREES, "these coordinates look like degrees or km"
                )
            crs = DEGREES
        if crs and not self.crs:
            self._adopt(points, place, crs)
        if crs and crs != self.crs:
            points = self._projected(points, place, crs)
        if self._near_origin is None:
            reach = np.ptp(points, axis=0).max() + 1000
            self._near_origin = bool((np.abs(points.mean(axis=0)) < 10 * reach).all())
            if self.crs and (flaw := _flaw(self.crs, points.mean(axis=0), self._crs_place)):
                raise InputError(f"{self._crs_place}{name_of(self.crs)} {flaw}")
        return points

    def centre(self, point: Floats, radius: float, place: str) -> Floats:
        """Of a circle. A small one is taken as degrees only where the site has a crs."""
        if self._near_origin is None and not self.crs:
            self._near_origin = bool((np.abs(point) < 10 * (radius + 1000)).all())
        return np.asarray(self.metres(point[None], place)[0])

    def to_other(self, points: Points, crs: str, place: str) -> Points:
        """From the site's metres."""
        assert self.crs
        if not np.isfinite(found := _transformed(points, self.crs, crs, place)).all():
            raise InputError(f"{place}the site cannot be projected to {name_of(crs)}")
        return found

    def _suspects(self, points: Points) -> bool:
        size = float(np.ptp(points, axis=0).max())
        if self._near_origin is None:
            return size < min(self._least_size, _WIDEST_IN_DEGREES) and bool(points.any())
        # Near the origin, one small point is likelier metres; a cluster of them is not.
        clustered = 0 < size < min(self._least_size, _WIDEST_IN_DEGREES) / 5
        return size < _WIDEST_IN_DEGREES and (clustered or not self._near_origin)

    def _adopt(self, points: Points, place: str, crs: str) -> None:
        """A site that names no crs takes its first file's, or else that file's UTM zone."""
        if not _flaw(crs, points.mean(axis=0), place):
            self.crs, self._crs_place = crs, place
        elif self._near_origin is None:
            self.crs, self._crs_place = _utm_zone(points, crs, place), place
            self.context.note(
                f"{place}this is in {name_of(crs)}, and the input names no crs; "
                f"all metres are taken as those of its UTM zone, {self.crs}"
            )
        else:
            raise self._unplaced(points, place, crs, f"these coordinates are in {name_of(crs)}")

    def _unplaced(self, points: Points, place: str, crs: str, finding: str) -> InputError:
        if self._near_origin:
            return InputError(
                f"{place}{finding}, but the site is in metres from an origin of its own; "
                "give them in those"
            )
        return InputError(
            f"{place}{finding}, but metres are needed; "
            "name the site's projection in the input file, "
            f"where `crs: {_utm_zone(points, crs, place)}` would be their UTM zone"
        )

    def _projected(self, points: Points, place: str, crs: str) -> Points:
        assert self.crs
        _parsed(self.crs, self._crs_place)
        projected = _transformed(points, crs, self.crs, place)
        if not np.isfinite(projected).all():
            raise InputError(
                f"{place}these cannot be projected to {name_of(self.crs)}; is longitude first?"
            )
        return projected


def to_degrees(points: Points, crs: str) -> Points:
    return _transformed(points, crs, DEGREES, "")


def name_of(crs: str) -> str:
    if _NAMES_FOR_DEGREES.fullmatch(crs):
        return "degrees"
    return crs if len(crs) < 40 else str(_parsed(crs, "").name)


def identified(crs: str, place: str) -> str:
    """Its EPSG code, if it has one."""
    code = _parsed(crs, place).to_epsg(min_confidence=90)
    return f"EPSG:{code}" if code else crs


def metres_per_unit(crs: str, place: str) -> float | None:
    """None if it is no projection."""
    parsed = _parsed(crs, place)
    return float(parsed.axis_info[0].unit_conversion_factor) if parsed.is_projected else None


def _believed(crs: str, points: Points, place: str) -> str | None:
    """GIS exports often say wrongly that they are in degrees, or name a system that is none."""
    could_be_degrees = bool((np.abs(points) <= (360, 180)).all())
    if _NAMES_FOR_DEGREES.fullmatch(crs):
        return DEGREES if could_be_degrees else None
    parsed = _parsed(crs, place)
    return crs if parsed.is_projected or (parsed.is_geographic and could_be_degrees) else None


def _utm_zone(points: Points, crs: str, place: str) -> str:
    first = points[:1] if crs == DEGREES else _transformed(points[:1], crs, DEGREES, place)
    if not np.isfinite(first).all() or abs(first[0, 1]) > 90:
        raise InputError(f"{place}these coordinates are not on the Earth; is longitude first?")
    # By the middle, unless the site lies across the date line.
    longitude, latitude = (
        points.mean(axis=0) if crs == DEGREES and np.ptp(points[:, 0]) < 180 else first[0]
    )
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1}"


def _flaw(crs: str, middle: Floats, place: str) -> str | None:
    """Why lengths cannot be measured in it at this point, if they cannot."""
    if metres_per_unit(crs, place) != 1:
        return "is not a projection in metres"
    projection = import_extra("pyproj", place).Proj(_parsed(crs, place))
    factors = projection.get_factors(*projection(*middle, inverse=True))
    stretch = max(abs(factors.meridional_scale - 1), abs(factors.parallel_scale - 1))
    if stretch <= _MOST_STRETCH:
        return None
    return (
        f"stretches lengths at this site by {stretch:.0%}; "
        "give the site's own UTM zone as crs, and longitude before latitude"
    )


def _transformed(points: Points, source: str, target: str, place: str) -> Points:
    return np.column_stack(_transformer(source, target, place).transform(*points.T.tolist()))


@functools.cache
def _parsed(crs: str, place: str) -> Any:
    pyproj = import_extra("pyproj", place.removesuffix(": "))
    pyproj.network.set_network_enabled(False)
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"{place}{crs[:60]} is not a known coordinate system") from None


@functools.cache
def _transformer(source: str, target: str, place: str) -> Any:
    ends, pyproj = (_parsed(source, place), _parsed(target, place)), import_extra("pyproj", place)
    try:
        return pyproj.Transformer.from_crs(*ends, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{place}there is no way from {name_of(source)} to {name_of(target)}"
        ) from None
