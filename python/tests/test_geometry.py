import random

import pytest
from shapely import Point, Polygon, affinity, box

import offcut
from offcut.geometry import collision_free_region, inner_fit_polygon, no_fit_polygon

FORK = Polygon([(0, 0), (30, 0), (30, 30), (20, 30), (20, 10), (10, 10), (10, 30), (0, 30)])
WEDGE = Polygon([(0, 0), (8, 1), (2, 6)])


def test_the_no_fit_polygon_of_two_boxes():
    assert no_fit_polygon(box(0, 0, 4, 3), box(0, 0, 2, 1)).area.equals(box(-2, -1, 4, 3))


def test_exact_fits_are_lines_and_points():
    assert no_fit_polygon(FORK, box(0, 0, 10, 10)).lines.length == pytest.approx(20, abs=1e-3)
    assert inner_fit_polygon(box(0, 0, 5, 5), box(1, 1, 6, 6)).vertices == [(-1, -1)]
    assert not inner_fit_polygon(box(0, 0, 5, 5), box(0, 0, 4, 4), margin=1)


def test_the_free_region_agrees_with_shapely():
    sheet = box(-20, -20, 50, 50).difference(Point(40, 40).buffer(3))
    area = collision_free_region(sheet, [FORK], WEDGE, spacing=1, margin=2).area
    generator, seen = random.Random(1), set()
    for _ in range(500):
        position = Point(generator.uniform(-25, 50), generator.uniform(-25, 50))
        moved = affinity.translate(WEDGE, position.x, position.y)
        fits = sheet.contains(moved) and moved.distance(sheet.boundary) >= 2 and moved.distance(FORK) >= 1
        if position.distance(area.boundary) > 0.1:
            assert area.contains(position) == fits
            seen.add(fits)
    assert seen == {False, True}


def test_an_invalid_polygon_is_refused():
    with pytest.raises(offcut.InputError, match="cross"):
        no_fit_polygon(Polygon([(0, 0), (9, 9), (9, 0), (0, 8)]), WEDGE)
