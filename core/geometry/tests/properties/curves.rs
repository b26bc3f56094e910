//! Segments and paths against dense samples of themselves.

use offcut_geometry::{
    Bounds, Orientation, Path, Point, Polygon, PreparedSegment, Segment, Vertex, edges, ring_contains, signed_area,
};
use proptest::prelude::*;

use crate::{distance_to, seeded, star};

fn point() -> impl Strategy<Value = Point> {
    (-50.0..50.0, -50.0..50.0).prop_map(|(x, y)| Point::new(x, y))
}

fn bulge() -> impl Strategy<Value = f64> {
    prop_oneof![Just(0.0), Just(1.0), -1e-5..1e-5, -3.0..3.0]
}

fn segment() -> impl Strategy<Value = Segment> {
    (point(), point(), bulge()).prop_map(|(start, end, bulge)| Segment { start, end, bulge })
}

fn closed_path() -> impl Strategy<Value = Path> {
    (star(3..9, 5.0..40.0), prop::collection::vec(bulge(), 9)).prop_map(|(ring, bulges)| Path {
        vertices: ring.into_iter().zip(bulges).map(|(point, bulge)| Vertex { point, bulge }).collect(),
        closed: true,
    })
}

/// At most half a circle, with ends on a lattice so that ties are common.
fn prepared() -> impl Strategy<Value = PreparedSegment> {
    (prop::array::uniform4(-10..10), prop_oneof![Just(0.0), Just(1.0), -1.0..1.0]).prop_map(|(ends, bulge)| {
        let [a, b, c, d] = ends.map(f64::from);
        PreparedSegment::new(Segment { start: Point::new(a, b), end: Point::new(c + 0.5, d), bulge })
    })
}

#[test]
fn a_point_on_the_chord_of_an_arc_is_inside() {
    let circle = Path::circle(Point::new(3.0, 4.0), 2.0);
    assert!(circle.contains(Point::new(3.0, 4.0)) && circle.reversed().contains(Point::new(4.0, 4.0)));
    assert!(!circle.contains(Point::new(0.0, 4.0)) && !circle.contains(Point::new(0.0, 6.0)));
}

#[test]
fn overlapping_lines_have_contacts_but_no_crossings() {
    let line = |from, to| PreparedSegment::new(Segment::line(Point::new(from, 1.0), Point::new(to, 1.0)));
    let (first, second) = (line(0.0, 5.0), line(3.0, 9.0));
    assert_eq!(first.crossings(&second).count(), 0);
    assert_eq!(first.contacts(&second, 1e-6).map(|point| point.x).collect::<Vec<_>>(), [5.0, 3.0]);
}

fn samples(segment: Segment) -> Vec<Point> {
    (0..=1000).map(|step| segment.point_at(f64::from(step) / 1000.0)).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_segment_measures_as_its_samples_do(segment in segment(), probe in point()) {
        let samples = samples(segment);
        let (length, bounds) = (segment.length(), segment.bounds());
        let walked: f64 = samples.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
        prop_assert!((walked - length).abs() <= 1e-5 * length);
        prop_assert!((signed_area(&samples) - segment.area_beyond_chord()).abs() <= 1e-5 * length * length);
        let sampled = Bounds::of(samples.iter().copied());
        prop_assert!(sampled.min.distance(bounds.min) + sampled.max.distance(bounds.max) <= 1e-5 * length);
        let nearest = distance_to(samples.windows(2).map(|pair| (pair[0], pair[1])), probe);
        prop_assert!((probe.distance(segment.nearest(probe)) - nearest).abs() <= 1e-5 * length);
    }

    #[test]
    fn the_distance_between_segments_agrees_with_sampling(a in prepared(), b in prepared()) {
        let distances = samples(a.segment).into_iter().map(|point| point.distance(b.segment.nearest(point)));
        let (sampled, exact) = (distances.fold(f64::INFINITY, f64::min), a.distance(&b));
        prop_assert!(exact <= sampled + 1e-6 && sampled <= exact + a.segment.length() / 2000.0 + 1e-6);
        prop_assert!(a.crossings(&b).all(|point| a.distance_to(point).max(b.distance_to(point)) < 1e-6));
    }

    #[test]
    fn a_prepared_segment_finds_its_nearest_point(a in prepared(), fraction in 0.0..=1.0, probe in point()) {
        prop_assert!((a.fraction_at(a.segment.point_at(fraction)) - fraction).abs() < 1e-6);
        prop_assert!((probe.distance(a.nearest(probe)) - probe.distance(a.segment.nearest(probe))).abs() < 1e-6);
    }

    #[test]
    fn the_inside_and_the_centroid_are_those_of_the_flattened_path(path in closed_path(), probe in point()) {
        let outline = path.flatten(1e-5);
        if distance_to(edges(&outline), probe) > 1e-4 {
            prop_assert_eq!(path.contains(probe), ring_contains(&outline, probe));
        }
        if path.signed_area().abs() > 100.0 {
            prop_assert!(path.centroid().distance(Polygon::new(outline, Vec::new()).centroid()) < 0.01);
        }
    }

    #[test]
    fn a_stretch_of_a_segment_lies_on_it(segment in segment(), from in 0.0..0.45, to in 0.55..1.0) {
        let (stretch, middle) = (segment.between(from, to), f64::midpoint(from, to));
        prop_assert!(stretch.point_at(0.5).distance(segment.point_at(middle)) < 1e-5);
        prop_assert!(stretch.reversed().tangent_at(0.5).distance(-segment.tangent_at(middle)) < 1e-5);
    }

    #[test]
    fn a_flattened_path_stays_within_the_tolerance(path in closed_path(), tolerance in 0.01..2.0) {
        let ring = path.flatten(tolerance);
        for point in path.segments().flat_map(|segment| samples(segment).into_iter().step_by(97)) {
            prop_assert!(distance_to(edges(&ring), point) <= tolerance);
        }
    }

    #[test]
    fn a_path_keeps_its_measures_when_moved_or_reversed(
        path in closed_path(),
        (rotation, mirror, position) in (0.0..360.0, any::<bool>(), point()),
        first in 0..3_usize,
    ) {
        let mut other = path.transformed(Orientation { rotation, mirror }.at(position)).reversed();
        other.vertices.rotate_left(first);
        let area = if mirror { other.signed_area() } else { -other.signed_area() };
        prop_assert!((other.length() - path.length()).abs() < 1e-6 && (area - path.signed_area()).abs() < 1e-6);
    }
}
