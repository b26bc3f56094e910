//! Offsets and simplified outlines are on the safe side of what they stand for, and near it.

use offcut_geometry::simplify::enclose;
use offcut_geometry::{Bounds, Path, Point, Polygon, Shape, Vertex, boolean, offset};
use proptest::prelude::*;

use crate::{seeded, sides, signed_distance, star};

const ROUNDING: f64 = 1e-9;

/// A star with bulging sides, and a round and an angular hole.
fn curved_shape() -> impl Strategy<Value = Shape> {
    let bulges = prop::collection::vec(prop_oneof![Just(0.0), -0.2..0.25], 12);
    (star(6..12, 30.0..50.0), bulges, 0.1..6.0, star(4..8, 2.0..6.0)).prop_map(|(ring, bulges, radius, hole)| {
        let vertices = ring.into_iter().zip(bulges).map(|(point, bulge)| Vertex { point, bulge }).collect();
        let angular = Path::from_points(hole.into_iter().map(|point| point + Point::new(7.0, 0.0)), true);
        Shape::new(Path { vertices, closed: true }, vec![Path::circle(Point::new(-7.0, 0.0), radius), angular])
    })
}

/// How far `point` is outside the true curves; negative inside.
fn true_distance(shape: &Shape, fine: &Polygon, point: Point) -> f64 {
    let distances = shape.contours().flat_map(Path::segments).map(|segment| point.distance(segment.nearest(point)));
    let distance = distances.fold(f64::INFINITY, f64::min);
    if fine.contains(point) { -distance } else { distance }
}

fn along_sides(polygon: &Polygon) -> impl Iterator<Item = Point> {
    sides(polygon).flat_map(|(start, end)| [0.0, 0.23, 0.5, 0.81].map(|share| start.lerp(end, share)))
}

fn scattered(bounds: Bounds) -> impl Iterator<Item = Point> {
    let share = |step: u32, stride: f64| (f64::from(step) * stride).fract();
    (0..300).map(move |step| {
        bounds.min
            + Point::new(share(step, 0.754_877_666) * bounds.width(), share(step, 0.569_840_291) * bounds.height())
    })
}

fn same_bounds(a: Bounds, b: Bounds) -> bool {
    a.min.distance(b.min) + a.max.distance(b.max) < ROUNDING
}

/// Whether no two sides meet, other than neighbours.
fn is_simple(polygon: &Polygon) -> bool {
    let straddles = |(a, b): (Point, Point), (c, d): (Point, Point)| (b - a).cross(c - a) * (b - a).cross(d - a) <= 0.0;
    let apart = |(a, b): (Point, Point), (c, d): (Point, Point)| !Bounds::of([a, b]).intersects(Bounds::of([c, d]));
    sides(polygon).enumerate().all(|(index, first)| {
        let mut later = sides(polygon).skip(index + 1).filter(|second| second.0 != first.1 && second.1 != first.0);
        later.all(|second| apart(first, second) || !(straddles(first, second) && straddles(second, first)))
    })
}

fn check_enclosure(polygon: &Polygon, tolerance: f64) -> Result<(), TestCaseError> {
    let simple = enclose(polygon, tolerance);
    prop_assert!(is_simple(&simple), "{simple:?}");
    prop_assert!(same_bounds(simple.bounds(), polygon.bounds()));
    let lost = boolean::difference(std::slice::from_ref(polygon), std::slice::from_ref(&simple));
    prop_assert!(lost.iter().map(Polygon::area).sum::<f64>() < 1e-7, "{lost:?}");
    for point in along_sides(&simple).chain(scattered(simple.bounds()).filter(|&point| simple.contains(point))) {
        prop_assert!(signed_distance(polygon, point) <= tolerance + ROUNDING, "{point:?} of {simple:?}");
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn offsets_keep_their_distance(
        shape in curved_shape(),
        distance in prop_oneof![Just(0.0), 0.01..12.0],
        tolerance in 0.02..0.5,
        as_lines in prop::bool::weighted(0.3),
    ) {
        let shape = if as_lines { Shape::from(&shape.flatten(0.01)) } else { shape };
        let fine = shape.flatten(1e-3);
        let grown = offset::outside(&shape, distance, tolerance);
        prop_assert!(same_bounds(grown.bounds(), shape.bounds().grown(distance)));
        for (polygons, sign) in [(vec![grown], 1.0), (offset::inside(&shape, distance, tolerance), -1.0)] {
            for point in polygons.iter().flat_map(along_sides) {
                let gap = sign * true_distance(&shape, &fine, point);
                let safe = gap >= distance - ROUNDING || (distance < 1e-3 && gap > -1e-3);
                prop_assert!(safe && gap <= distance + tolerance * 1.001, "{point:?} is {gap} off");
            }
            for point in scattered(shape.bounds().grown(distance)) {
                let gap = sign * true_distance(&shape, &fine, point) - distance;
                let clear = polygons.iter().any(|polygon| polygon.contains(point)) == (sign < 0.0);
                prop_assert!(if clear { gap > -1e-3 } else { gap < tolerance + 1e-3 }, "{point:?} is {gap} off");
            }
        }
    }

    #[test]
    fn enclosures_of_curves_are_simple_safe_and_near(shape in curved_shape(), tolerance in 0.0..8.0) {
        check_enclosure(&shape.flatten(0.02), tolerance)?;
    }

    #[test]
    fn enclosures_of_spikes_are_simple_safe_and_near(ring in star(5..120, 3.0..50.0), tolerance in 0.0..15.0) {
        check_enclosure(&Polygon::new(ring, Vec::new()), tolerance)?;
    }

    #[test]
    fn enclosures_of_mazes_are_simple_safe_and_near(
        bars in prop::collection::vec((0..20, 0..20, 1..14, any::<bool>()), 5..40),
        tolerance in 0.0..4.0,
    ) {
        let bar = |&(x, y, length, upright): &(i32, i32, i32, bool)| {
            let long = f64::from(length) + 0.6;
            let size = if upright { Bounds::from_size(0.6, long) } else { Bounds::from_size(long, 0.6) };
            Polygon::from(size.translated(Point::new(x.into(), y.into())))
        };
        for maze in boolean::union(&bars.iter().map(bar).collect::<Vec<_>>()) {
            check_enclosure(&maze, tolerance)?;
        }
    }
}

#[test]
fn an_enclosed_disc_has_not_many_more_sides_than_it_must() {
    // Tangents that stand off by 1% must be 16.1° apart at most, so there are at least 23.
    let disc = Shape::new(Path::circle(Point::ZERO, 100.0), Vec::new());
    let simple = enclose(&offset::outside(&disc, 0.0, 2e-4), 1.0);
    assert!((23..=34).contains(&simple.outline.len()), "{}", simple.outline.len());
    assert!(simple.area() < 1.006 * disc.area());
}

#[test]
fn a_comb_with_narrow_slots_becomes_a_rectangle() {
    let slots: Vec<Polygon> = (1..10)
        .map(|slot| Bounds::from_size(0.5, 30.0).translated(Point::new(f64::from(slot) * 5.0, 5.0)).into())
        .collect();
    let comb = boolean::difference(&[Bounds::from_size(50.0, 30.0).into()], &slots).remove(0);
    assert_eq!(enclose(&comb, 1.0).outline.len(), 4);
}

#[test]
fn holes_that_cut_a_shape_apart_lose_none_of_it() {
    let slot = |x: f64, y: f64, width: f64, height: f64| {
        Path::from_points(Bounds::from_size(width, height).translated(Point::new(x, y)).corners(), true)
    };
    let across = vec![slot(0.0, 70.0, 100.0, 8.0)];
    let round_an_island = vec![
        slot(40.0, 40.0, 30.0, 5.0),
        slot(40.0, 45.0, 5.0, 20.0),
        slot(65.0, 45.0, 5.0, 20.0),
        slot(40.0, 65.0, 30.0, 5.0),
    ];
    for mut holes in [across, round_an_island] {
        holes.push(Path::circle(Point::new(20.0, 20.0), 5.0));
        let shape = Shape::new(Shape::rectangle(100.0, 90.0).outline, holes);
        for distance in [0.0, 1.0] {
            let polygon = offset::outside(&shape, distance, 0.05);
            assert!(same_bounds(polygon.bounds(), shape.bounds().grown(distance)));
            assert!(polygon.contains(Point::new(50.0, 85.0)) && polygon.contains(Point::new(55.0, 55.0)));
            assert!(!polygon.contains(Point::new(20.0, 20.0)));
        }
    }
}

#[test]
fn spikes_and_tiny_loops_are_covered_on_parts_and_kept_clear_on_stock() {
    let shape = |middle: &[[f64; 2]]| {
        let corners = [[0.0, 0.0], [100.0, 0.0]].iter().chain(middle).chain(&[[100.0, 90.0], [0.0, 90.0]]);
        Shape::new(Path::from_points(corners.copied().map(Point::from), true), Vec::new())
    };
    for (side, distance) in [(1.0, 0.0), (1.0, 2.0), (-1.0, 0.0), (-1.0, 2.0)] {
        let tip = Point::new(100.0 + 20.0 * side, 40.0);
        let spike = shape(&[[100.0, 40.0], tip.into(), [100.0, 40.0]]);
        let thin_loop = shape(&[[100.0, 39.99], [tip.x, 40.01], [tip.x, 39.99], [100.0, 40.01]]);
        for shape in [spike, thin_loop] {
            let beyond = tip + Point::new(side * 0.99 * distance, 0.0);
            assert!(offset::outside(&shape, distance, 0.05).contains(beyond));
            assert!(!offset::inside(&shape, distance, 0.05).iter().any(|piece| side < 0.0 && piece.contains(beyond)));
        }
    }
}
