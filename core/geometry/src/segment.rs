//! One line or circular arc.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::{Bounds, Point};

/// A bulge below this is a line: the arc would stray by less than this fraction of its chord, and its far
/// centre would cost more precision than that.
const STRAIGHT_BULGE: f64 = 1e-8;

/// A line or an arc between two points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// Where it begins.
    pub start: Point,
    /// Where it ends.
    pub end: Point,
    /// The tangent of a quarter of the sweep, as in DXF: 0 is a line, 1 a counter-clockwise half circle.
    pub bulge: f64,
}

/// An arc by its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    /// The circle's centre.
    pub centre: Point,
    /// The circle's radius.
    pub radius: f64,
    /// The direction from the centre to the start, in radians.
    pub start_angle: f64,
    /// Radians turned; positive is counter-clockwise.
    pub sweep: f64,
}

impl Arc {
    /// The point a `fraction` of the way along.
    pub fn point_at(self, fraction: f64) -> Point {
        self.centre + Point::from_angle(self.start_angle + self.sweep * fraction) * self.radius
    }

    /// How far along the ray from the centre at `angle` meets the circle; above 1 it misses the arc.
    pub fn fraction_at(self, angle: f64) -> f64 {
        ((angle - self.start_angle) * self.sweep.signum()).rem_euclid(TAU) / self.sweep.abs()
    }
}

impl Segment {
    /// A straight segment.
    pub fn line(start: Point, end: Point) -> Self {
        Self { start, end, bulge: 0.0 }
    }

    /// The arc, or `None` for a line.
    pub fn arc(self) -> Option<Arc> {
        self.offset_of_centre().map(|to_centre| Arc {
            centre: self.start + to_centre,
            radius: to_centre.length(),
            start_angle: (-to_centre).angle(),
            sweep: 4.0 * self.bulge.atan(),
        })
    }

    /// The centre and radius of an arc, which take no trigonometry; `None` for a line.
    #[inline]
    pub fn circle(self) -> Option<(Point, f64)> {
        self.offset_of_centre().map(|to_centre| (self.start + to_centre, to_centre.length()))
    }

    /// The vector from the start of an arc to its centre.
    #[inline]
    fn offset_of_centre(self) -> Option<Point> {
        let chord = self.end - self.start;
        if self.bulge.abs() < STRAIGHT_BULGE || chord == Point::ZERO {
            return None;
        }
        Some(chord * 0.5 + chord.left() * ((1.0 - self.bulge * self.bulge) / (4.0 * self.bulge)))
    }

    /// The length along the curve.
    pub fn length(self) -> f64 {
        self.arc().map_or_else(|| self.start.distance(self.end), |arc| arc.radius * arc.sweep.abs())
    }

    /// The point a `fraction` of the way along; exact at 0 and 1.
    pub fn point_at(self, fraction: f64) -> Point {
        match fraction {
            0.0 => self.start,
            1.0 => self.end,
            _ => self.arc().map_or_else(|| self.start.lerp(self.end, fraction), |arc| arc.point_at(fraction)),
        }
    }

    /// The unit direction of travel a `fraction` of the way along.
    pub fn tangent_at(self, fraction: f64) -> Point {
        (self.end - self.start).unit().turned(Point::from_angle(4.0 * self.bulge.atan() * (fraction - 0.5)))
    }

    /// The stretch between two fractions of the way along.
    pub fn between(self, from: f64, to: f64) -> Self {
        Self { start: self.point_at(from), end: self.point_at(to), bulge: (self.bulge.atan() * (to - from)).tan() }
    }

    /// The same curve, run backwards.
    pub fn reversed(self) -> Self {
        Self { start: self.end, end: self.start, bulge: -self.bulge }
    }

    /// The segment itself, or its two halves if it is an arc of over half a circle.
    pub fn within_half_circles(self) -> impl Iterator<Item = Self> + Clone {
        let halves = (self.bulge.abs() > 1.0).then(|| [self.between(0.0, 0.5), self.between(0.5, 1.0)]);
        halves.map_or([Some(self), None], |halves| halves.map(Some)).into_iter().flatten()
    }

    /// The point of the curve that is nearest to `point`.
    pub fn nearest(self, point: Point) -> Point {
        let Some(arc) = self.arc() else { return point.nearest_on(self.start, self.end) };
        match arc.fraction_at((point - arc.centre).angle()) {
            fraction if fraction <= 1.0 => arc.point_at(fraction),
            _ if point.distance(self.start) <= point.distance(self.end) => self.start,
            _ => self.end,
        }
    }

    /// The bounding box of the true curve.
    pub fn bounds(self) -> Bounds {
        let ends = Bounds::of([self.start, self.end]);
        let Some(arc) = self.arc() else { return ends };
        let axes = [Point::new(1.0, 0.0), Point::new(0.0, 1.0), Point::new(-1.0, 0.0), Point::new(0.0, -1.0)];
        let passed = axes.into_iter().filter(|axis| arc.fraction_at(axis.angle()) <= 1.0);
        ends.union(Bounds::of(passed.map(|axis| arc.centre + axis * arc.radius)))
    }

    /// The signed area between the curve and its chord; positive for a counter-clockwise arc.
    pub fn area_beyond_chord(self) -> f64 {
        self.arc().map_or(0.0, |arc| {
            // For a small sweep the difference of angle and sine cancels, so its series stands in.
            let excess = if arc.sweep.abs() < 1e-3 { arc.sweep.powi(3) / 6.0 } else { arc.sweep - arc.sweep.sin() };
            0.5 * arc.radius * arc.radius * excess
        })
    }

    /// Points on the curve, from the start to just before the end, whose chords stray from it by at most
    /// `tolerance`. Their number grows with the square root of radius over tolerance.
    pub fn flatten(self, tolerance: f64) -> impl Iterator<Item = Point> {
        let arc = self.arc();
        let steps = arc.map_or(1, |arc| {
            let step = (8.0 * tolerance / arc.radius).sqrt().clamp(1e-5, FRAC_PI_2);
            (arc.sweep.abs() / step).ceil().max(1.0) as usize
        });
        (0..steps).map(move |step| match arc {
            Some(arc) if step > 0 => arc.point_at(step as f64 / steps as f64),
            _ => self.start,
        })
    }
}
