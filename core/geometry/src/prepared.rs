//! Distances, crossings and the inside test, on lines and true arcs.

use crate::{Point, Segment};

/// How far beyond an end a crossing still counts. It suits coordinates in millimetres.
const END_SLACK: f64 = 1e-7;

/// Two lines are parallel if the sine of the angle between them is below this.
const PARALLEL_SINE: f64 = 1e-9;

/// A centre and a radius.
type Circle = (Point, f64);

/// A line, or an arc of at most half a circle, with its centre worked out for many measurements.
#[derive(Clone, Copy, Debug)]
pub struct PreparedSegment {
    /// What is measured. To change it, prepare a new one.
    pub segment: Segment,
    circle: Option<Circle>,
}

impl PreparedSegment {
    /// Prepares `segment`. A longer arc must first be split by [`Segment::within_half_circles`].
    pub fn new(segment: Segment) -> Self {
        Self { segment, circle: segment.circle() }
    }

    /// The distance from `point`.
    #[inline]
    pub fn distance_to(&self, point: Point) -> f64 {
        let Segment { start, end, .. } = self.segment;
        match self.circle {
            None => point.distance(point.nearest_on(start, end)),
            Some((centre, radius)) if self.spans(centre, point) => (point.distance(centre) - radius).abs(),
            Some(_) => point.distance(start).min(point.distance(end)),
        }
    }

    /// The least distance between the two.
    pub fn distance(&self, other: &Self) -> f64 {
        if self.crossings(other).next().is_some() { 0.0 } else { self.approach(other).min(other.approach(self)) }
    }

    /// How far along, from 0 to 1, the point nearest to `point` lies.
    pub fn fraction_at(&self, point: Point) -> f64 {
        let Segment { start, end, bulge } = self.segment;
        let chord = end - start;
        let fraction = match self.circle {
            // Measured from the middle of the arc, the angle cannot wrap round anywhere near it.
            Some((centre, _)) => 0.5 + (chord.left() * -bulge).angle_to(point - centre) / (4.0 * bulge.atan()),
            None => (point - start).dot(chord) / chord.dot(chord),
        };
        if fraction > 0.0 { fraction.min(1.0) } else { 0.0 }
    }

    /// The point of the segment that is nearest to `point`.
    pub fn nearest(&self, point: Point) -> Point {
        self.segment.point_at(self.fraction_at(point))
    }

    /// Whether the segment crosses the ray from `point` to the right an odd number of times. Ties are broken as if
    /// the point lay slightly to the right, and still less above, so a closed contour always gets a correct count.
    pub fn crosses_ray(&self, point: Point) -> bool {
        let Segment { start, end, bulge } = self.segment;
        let chord = end - start;
        let tie = if chord.y == 0.0 { chord.x } else { -chord.y };
        let side = chord.cross(point - start);
        let is_left = if side == 0.0 { tie > 0.0 } else { side > 0.0 };
        let crosses_chord = (start.y > point.y) != (end.y > point.y) && is_left == (chord.y > 0.0);
        let is_in_cap =
            self.circle.is_some_and(|(centre, radius)| is_left == (bulge < 0.0) && point.distance(centre) < radius);
        crosses_chord != is_in_cap
    }

    /// The points at which the two cross. Segments that run along each other have none.
    pub fn crossings(&self, other: &Self) -> impl Iterator<Item = Point> + use<> {
        let candidates = match (self.circle, other.circle) {
            (None, None) => {
                let ((start, along), (other_start, other_along)) = (self.line(), other.line());
                let sine = along.cross(other_along);
                let crossing = || start + along * ((other_start - start).cross(other_along) / sine);
                [(sine.abs() > PARALLEL_SINE).then(crossing), None]
            }
            (Some(circle), None) => line_and_circle(other.line(), circle),
            (None, Some(circle)) => line_and_circle(self.line(), circle),
            (Some(first), Some(second)) => two_circles(first, second),
        };
        // Rounding grows with the distance from the origin, and with the radius of a flat arc.
        let reach = |one: &Self| one.segment.start.length() + one.circle.map_or(0.0, |(_, radius)| radius);
        let slack = END_SLACK + 8.0 * f64::EPSILON * (reach(self) + reach(other));
        let is_on_both = |point: &Point| self.distance_to(*point) <= slack && other.distance_to(*point) <= slack;
        candidates.map(|point| point.filter(is_on_both)).into_iter().flatten()
    }

    /// The [crossings](Self::crossings), and each end of either that lies within `tolerance` of the other. So of
    /// segments that run along each other, it gives the ends of the overlap. A point may come more than once.
    pub fn contacts(&self, other: &Self, tolerance: f64) -> impl Iterator<Item = Point> + use<> {
        let ends_on = |one: &Self, another: &Self| {
            [one.segment.start, one.segment.end].map(|end| (another.distance_to(end) <= tolerance).then_some(end))
        };
        self.crossings(other).chain([ends_on(self, other), ends_on(other, self)].into_iter().flatten().flatten())
    }

    /// The start and the unit direction of the chord.
    fn line(&self) -> (Point, Point) {
        (self.segment.start, (self.segment.end - self.segment.start).unit())
    }

    /// Whether `point` is in the wedge that the arc spans.
    #[inline]
    fn spans(&self, centre: Point, point: Point) -> bool {
        let Segment { start, end, bulge } = self.segment;
        (start - centre).cross(point - start) * bulge >= 0.0 && (end - centre).cross(point - end) * bulge <= 0.0
    }

    /// The least distance to `other` from this segment's ends, and from where it runs parallel to `other`.
    fn approach(&self, other: &Self) -> f64 {
        let from_ends = other.distance_to(self.segment.start).min(other.distance_to(self.segment.end));
        let Some((centre, radius)) = self.circle else { return from_ends };
        let across = other.circle.map_or_else(|| other.line().1.left(), |(theirs, _)| (theirs - centre).unit());
        if across == Point::ZERO {
            return from_ends;
        }
        let parallel = [radius, -radius].map(|reach| centre + across * reach);
        let on_arc = parallel.into_iter().filter(|&point| self.spans(centre, point));
        on_arc.map(|point| other.distance_to(point)).fold(from_ends, f64::min)
    }
}

fn line_and_circle((start, along): (Point, Point), (centre, radius): Circle) -> [Option<Point>; 2] {
    let foot = start + along * (centre - start).dot(along);
    let apart = foot.distance(centre);
    let half_chord = ((radius - apart) * (radius + apart)).sqrt();
    [-1.0, 1.0].map(|side| (apart <= radius).then(|| foot + along * (side * half_chord)))
}

fn two_circles(first: Circle, second: Circle) -> [Option<Point>; 2] {
    let (small, large) = if first.1 < second.1 { (first, second) } else { (second, first) };
    let (apart, towards) = (small.0.distance(large.0), (large.0 - small.0).unit());
    let to_chord = ((apart - large.1) * (apart + large.1) + small.1 * small.1) / (2.0 * apart);
    if apart > END_SLACK { line_and_circle((small.0 + towards * to_chord, towards.left()), small) } else { [None; 2] }
}
