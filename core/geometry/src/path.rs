//! Chains of lines and arcs.

use serde::{Deserialize, Serialize};

use crate::{Bounds, Point, Pose, PreparedSegment, Segment, signed_area};

/// A corner of a path, with the curve that leaves it. Stored in files as `[x, y, bulge]`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 3]", into = "[f64; 3]")]
#[repr(C)]
pub struct Vertex {
    /// Where it is.
    pub point: Point,
    /// The [`Segment::bulge`] on the way to the next vertex.
    pub bulge: f64,
}

impl From<[f64; 3]> for Vertex {
    fn from([x, y, bulge]: [f64; 3]) -> Self {
        Self { point: Point::new(x, y), bulge }
    }
}

impl From<Vertex> for [f64; 3] {
    fn from(vertex: Vertex) -> Self {
        [vertex.point.x, vertex.point.y, vertex.bulge]
    }
}

/// An open or closed chain of lines and arcs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Path {
    /// The corners in order. A closed path does not repeat its first.
    pub vertices: Vec<Vertex>,
    /// Whether a last segment leads back to the first vertex.
    pub closed: bool,
}

impl Path {
    /// Straight lines through `points`.
    pub fn from_points(points: impl IntoIterator<Item = Point>, closed: bool) -> Self {
        Self { vertices: points.into_iter().map(|point| Vertex { point, bulge: 0.0 }).collect(), closed }
    }

    /// The path along `segments`, each of which must begin where the one before it ends.
    pub fn from_segments(segments: impl IntoIterator<Item = Segment>, closed: bool) -> Self {
        let (mut vertices, mut end) = (Vec::new(), None);
        for segment in segments {
            vertices.push(Vertex { point: segment.start, bulge: segment.bulge });
            end = Some(Vertex { point: segment.end, bulge: 0.0 });
        }
        vertices.extend(end.filter(|_| !closed));
        Self { vertices, closed }
    }

    /// A counter-clockwise circle of two half arcs.
    pub fn circle(centre: Point, radius: f64) -> Self {
        let half = |x: f64| Vertex { point: centre + Point::new(x, 0.0), bulge: 1.0 };
        Self { vertices: vec![half(radius), half(-radius)], closed: true }
    }

    /// The lines and arcs in order.
    pub fn segments(&self) -> impl DoubleEndedIterator<Item = Segment> + ExactSizeIterator + Clone + '_ {
        let count = self.vertices.len();
        (0..if self.closed { count } else { count.saturating_sub(1) }).map(move |index| {
            let (from, to) = (self.vertices[index], self.vertices[(index + 1) % count]);
            Segment { start: from.point, end: to.point, bulge: from.bulge }
        })
    }

    /// The length along the true curves.
    pub fn length(&self) -> f64 {
        self.segments().map(Segment::length).sum()
    }

    /// The area that a closed path encloses; positive if it runs counter-clockwise.
    pub fn signed_area(&self) -> f64 {
        let corners: Vec<Point> = self.vertices.iter().map(|vertex| vertex.point).collect();
        signed_area(&corners) + self.segments().map(Segment::area_beyond_chord).sum::<f64>()
    }

    /// The centre of gravity of the area that a closed path encloses, on its true arcs.
    pub fn centroid(&self) -> Point {
        // Summing about a point of the path keeps the digits of one that lies far from the origin.
        let origin = self.vertices.first().map_or(Point::ZERO, |vertex| vertex.point);
        let moment = self.segments().fold(Point::ZERO, |moment, segment| {
            let (start, end, cap) = (segment.start - origin, segment.end - origin, segment.area_beyond_chord());
            let of_triangle = (start + end) * (start.cross(end) / 6.0);
            moment + of_triangle + start.lerp(end, 0.5) * cap - (end - start).left().unit() * cap_moment(segment)
        });
        origin + moment / self.signed_area()
    }

    /// Whether a closed path encloses `point`, on its true arcs and by the even-odd rule. It visits every segment;
    /// for many points, index [`PreparedSegment`]s and count [`PreparedSegment::crosses_ray`].
    pub fn contains(&self, point: Point) -> bool {
        let pieces = self.segments().flat_map(Segment::within_half_circles);
        pieces.filter(|&piece| PreparedSegment::new(piece).crosses_ray(point)).count() % 2 == 1
    }

    /// The bounding box of the true curves.
    pub fn bounds(&self) -> Bounds {
        let first = Bounds::of(self.vertices.first().map(|vertex| vertex.point));
        self.segments().map(Segment::bounds).fold(first, Bounds::union)
    }

    /// The same curve, run backwards.
    pub fn reversed(&self) -> Self {
        if self.vertices.len() < 2 {
            return self.clone();
        }
        Self::from_segments(self.segments().rev().map(Segment::reversed), self.closed)
    }

    /// A closed path made to run counter-clockwise, or clockwise.
    pub fn wound(self, counter_clockwise: bool) -> Self {
        if (self.signed_area() > 0.0) == counter_clockwise { self } else { self.reversed() }
    }

    /// The path placed by `pose`. Mirroring changes the way that a closed path winds.
    pub fn transformed(&self, pose: Pose) -> Self {
        self.mapped(pose.mapping(), if pose.orientation.mirror { -1.0 } else { 1.0 })
    }

    /// The path scaled about the origin.
    pub fn scaled(&self, factor: f64) -> Self {
        self.mapped(|point| point * factor, 1.0)
    }

    /// Points on the path whose chords stray from it by at most `tolerance`, to either side.
    pub fn flatten(&self, tolerance: f64) -> Vec<Point> {
        let end = self.vertices.last().filter(|_| !self.closed).map(|vertex| vertex.point);
        self.segments().flat_map(|segment| segment.flatten(tolerance)).chain(end).collect()
    }

    fn mapped(&self, map: impl Fn(Point) -> Point, bulge_sign: f64) -> Self {
        let vertices =
            self.vertices.iter().map(|vertex| Vertex { point: map(vertex.point), bulge: vertex.bulge * bulge_sign });
        Self { vertices: vertices.collect(), closed: self.closed }
    }
}

/// The area between `segment` and its chord, times the distance of that area's centroid from the chord.
fn cap_moment(segment: Segment) -> f64 {
    let Some(arc) = segment.arc() else { return 0.0 };
    let (chord, area) = (segment.start.distance(segment.end), segment.area_beyond_chord().abs());
    // For a small sweep the exact terms cancel. The cap is then a parabola's, with its centroid at 2/5 of its height.
    if arc.sweep.abs() < 0.02 {
        0.2 * chord * segment.bulge.abs() * area
    } else {
        chord.powi(3) / 12.0 - area * arc.radius * (arc.sweep / 2.0).cos()
    }
}
