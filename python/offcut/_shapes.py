"""Turns what users give as a shape into the keys of a job file."""

import io
import os
from collections.abc import Iterable, Sequence
from typing import Any

import shapely

from ._errors import InputError

Rings = list[list[list[float]]]


def rings_of(polygon: shapely.Polygon) -> Rings:
    """The outline and holes of `polygon`, in two dimensions and without their closing points."""
    if isinstance(polygon, shapely.MultiPolygon) and len(polygon.geoms) == 1:
        polygon = polygon.geoms[0]
    if not isinstance(polygon, shapely.Polygon) or polygon.is_empty:
        raise InputError(f"a shape must be one polygon with an area, not {polygon!r}")
    return [shapely.get_coordinates(ring)[:-1].tolist() for ring in (polygon.exterior, *polygon.interiors)]


def polygon_of(rings: Sequence[Sequence[Sequence[float]]]) -> shapely.Polygon:
    """The polygon with this outline and these holes."""
    return shapely.Polygon(rings[0], rings[1:])


def points_of(points: Iterable[Iterable[float]]) -> list[list[float]]:
    """Points as lists of x, y and perhaps a bulge."""
    try:
        return [[float(number) for number in point] for point in points]
    except (TypeError, ValueError) as error:
        raise InputError(f"points must be (x, y) or (x, y, bulge): {error}") from None


def keys_of(shape: Any) -> dict[str, Any]:
    """The keys that give `shape`. A drawing from ezdxf is given as the bytes of its `file`."""
    if isinstance(shape, str | os.PathLike):
        return {"file": os.path.abspath(shape)}
    if isinstance(shape, shapely.Geometry) or hasattr(shape, "__geo_interface__"):
        outline, *holes = rings_of(shapely.geometry.shape(shape))  # type: ignore[arg-type]
        return {"outline": outline, "holes": holes}
    if _is_from_ezdxf(shape) and hasattr(shape, "modelspace"):
        return {"file": _dxf_bytes(shape)}
    if not hasattr(shape, "dxftype") and not isinstance(shape, Iterable):
        raise InputError(f"a shape must be a polygon, points, ezdxf entities or a path, not {shape!r}")
    items = [shape] if hasattr(shape, "dxftype") else list(shape)
    if items and all(hasattr(item, "dxftype") for item in items):
        return {"file": _dxf_bytes(_document_of(items)), "in_job_units": True}
    return {"outline": points_of(items)}


def _is_from_ezdxf(value: object) -> bool:
    return type(value).__module__.partition(".")[0] == "ezdxf"


def _document_of(entities: list[Any]) -> Any:
    """A new document with copies of `entities`, and of the layers and blocks that they use."""
    from ezdxf.addons.importer import Importer
    from ezdxf.filemanagement import new

    document = new(units=0)
    importers: dict[int, Importer] = {}
    for entity in entities:
        if entity.doc is None:
            document.modelspace().add_entity(entity.copy())
            continue
        if id(entity.doc) not in importers:
            importers[id(entity.doc)] = Importer(entity.doc, document)
        importers[id(entity.doc)].import_entity(entity)
    for importer in importers.values():
        importer.finalize()
    if lost := len(entities) - len(document.modelspace()):
        raise InputError(f"ezdxf cannot copy {lost} of the entities; give the whole document instead")
    return document


def _dxf_bytes(document: Any) -> bytes:
    text = io.StringIO()
    document.write(text)
    return bytes(document.encode(text.getvalue()))
