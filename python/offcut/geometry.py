"""No-fit polygons, inner-fit polygons and collision-free regions, on shapely polygons.

Each is a set of positions for the origin of the `moving` polygon, which is moved but not turned. The polygons may be
concave and have holes. A position at which the polygons only touch is allowed.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

import shapely

from . import _native
from ._errors import InputError
from ._shapes import polygon_of, rings_of

if TYPE_CHECKING:
    from ._native import _Region

__all__ = ["Region", "collision_free_region", "inner_fit_polygon", "no_fit_polygon"]


class Region:
    """A set of positions, with the lines and points at which a polygon fits exactly.

    The polygon may always lie on `lines`, on `points` and on the boundary of `area`. It may lie inside the area of an
    inner-fit polygon or a collision-free region, and outside that of a no-fit polygon.
    """

    def __init__(self, lists: _Region) -> None:
        self._areas, self._segments, self._points = lists

    @cached_property
    def area(self) -> shapely.MultiPolygon:
        """The part of the region that has an area."""
        return shapely.MultiPolygon([polygon_of(rings) for rings in self._areas])

    @cached_property
    def lines(self) -> shapely.MultiLineString:
        """Slots along which the polygon slides without play."""
        return shapely.MultiLineString(self._segments)

    @cached_property
    def points(self) -> shapely.MultiPoint:
        """Places where the polygon cannot move at all."""
        return shapely.MultiPoint(self._points)

    @cached_property
    def vertices(self) -> list[tuple[float, float]]:
        """The corners of the area, the ends of the lines, and the points. Every one is an allowed position."""
        rings = [ring for rings in self._areas for ring in rings]
        return [(x, y) for points in (*rings, *self._segments, self._points) for x, y in points]

    def __bool__(self) -> bool:
        return bool(self._areas or self._segments or self._points)

    def __repr__(self) -> str:
        return f"<Region of {len(self._areas)} areas, {len(self._segments)} lines and {len(self._points)} points>"

    def _repr_svg_(self) -> str:
        return shapely.GeometryCollection([self.area, self.lines, self.points])._repr_svg_()


def no_fit_polygon(fixed: shapely.Polygon, moving: shapely.Polygon, spacing: float = 0) -> Region:
    """Where `moving` would overlap `fixed`, or be nearer to it than `spacing`."""
    try:
        return Region(_native.no_fit(rings_of(fixed), rings_of(moving), spacing))
    except ValueError as error:
        raise InputError(str(error)) from None


def inner_fit_polygon(container: shapely.Polygon, moving: shapely.Polygon, margin: float = 0) -> Region:
    """Where `moving` lies within `container`, at least `margin` from its outline and its holes."""
    return collision_free_region(container, [], moving, margin=margin)


def collision_free_region(
    container: shapely.Polygon,
    placed: Iterable[shapely.Polygon],
    moving: shapely.Polygon,
    spacing: float = 0,
    margin: float = 0,
) -> Region:
    """Where `moving` lies `margin` within `container`, and at least `spacing` from each of `placed`."""
    others = [rings_of(polygon) for polygon in placed]
    try:
        return Region(_native.free_region(rings_of(container), others, rings_of(moving), spacing, margin))
    except ValueError as error:
        raise InputError(str(error)) from None
