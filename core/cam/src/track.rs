//! The course of the tool's centre along a contour or a line, measured by distance.

use offcut_geometry::{Bounds, Path, Point, Pose, Segment};

use crate::curve::{pieces, prepared};
use crate::toolpath::Role;

/// A leg shorter than this many millimetres is rounding error.
const NO_LENGTH: f64 = 1e-7;

/// A line or an arc, and what it is for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leg {
    pub(crate) segment: Segment,
    pub(crate) role: Role,
}

impl Leg {
    pub(crate) fn cut(segment: Segment) -> Self {
        Self { segment, role: Role::Cut }
    }

    pub(crate) fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(crate) fn reversed(self) -> Self {
        Self { segment: self.segment.reversed(), ..self }
    }
}

/// One or more legs that follow each other. On a closed track, distances wrap round.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    legs: Vec<Leg>,
    /// The distance to the start of each leg, and then to the end.
    stations: Vec<f64>,
    closed: bool,
}

impl Track {
    /// `None` if the legs have no length.
    pub(crate) fn new(legs: impl IntoIterator<Item = Leg>, closed: bool) -> Option<Self> {
        let mut track = Self { legs: Vec::new(), stations: vec![0.0], closed };
        for leg in legs {
            let length = leg.segment.length();
            if length > NO_LENGTH {
                track.stations.push(track.length() + length);
                track.legs.push(leg);
            }
        }
        (!track.legs.is_empty()).then_some(track)
    }

    pub(crate) fn along(path: &Path) -> Option<Self> {
        Self::new(pieces(path).map(Leg::cut), path.closed)
    }

    pub(crate) fn legs(&self) -> &[Leg] {
        &self.legs
    }

    pub(crate) fn segments(&self) -> impl Iterator<Item = Segment> + '_ {
        self.legs.iter().map(|leg| leg.segment)
    }

    /// The distance to the start of the leg `index`.
    pub(crate) fn station(&self, index: usize) -> f64 {
        self.stations[index]
    }

    /// The distance to the point of the leg `index` that is nearest to `point`.
    pub(crate) fn station_near(&self, index: usize, point: Point) -> f64 {
        let segment = self.legs[index].segment;
        self.stations[index] + segment.length() * prepared(segment).fraction_at(point)
    }

    pub(crate) fn length(&self) -> f64 {
        self.stations[self.legs.len()]
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed
    }

    pub(crate) fn path(&self) -> Path {
        Path::from_segments(self.segments(), self.closed)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.segments().map(Segment::bounds).fold(Bounds::EMPTY, Bounds::union)
    }

    pub(crate) fn point_at(&self, distance: f64) -> Point {
        let (index, fraction) = self.locate(distance);
        self.legs[index].segment.point_at(fraction)
    }

    pub(crate) fn tangent_at(&self, distance: f64) -> Point {
        let (index, fraction) = self.locate(distance);
        self.legs[index].segment.tangent_at(fraction)
    }

    pub(crate) fn role_at(&self, distance: f64) -> Role {
        self.legs[self.locate(distance).0].role
    }

    /// The role at `distance`, or that of the leg from which a dogbone there sets out.
    pub(crate) fn role_before_dogbone(&self, distance: f64) -> Role {
        let (before, after) = self.legs.split_at(self.locate(distance).0 + 1);
        let mut roles = before.iter().rev().chain(after.iter().rev()).map(|leg| leg.role);
        roles.find(|&role| role != Role::Dogbone).unwrap_or(Role::Cut)
    }

    /// The distance that lies `length` beyond `from` on a closed track, not counting its dogbones.
    pub(crate) fn advance(&self, from: f64, length: f64) -> f64 {
        let (mut here, mut left) = (from, length);
        while left > NO_LENGTH && here < from + self.length() {
            let legs = self.stretch(here, here + left).into_iter();
            (here, left) =
                (here + left, legs.filter(|leg| leg.role == Role::Dogbone).map(|leg| leg.segment.length()).sum());
        }
        here
    }

    /// The legs from one distance to another, backwards if the second is less.
    pub(crate) fn stretch(&self, from: f64, to: f64) -> Vec<Leg> {
        if to < from {
            return self.stretch(to, from).into_iter().rev().map(Leg::reversed).collect();
        }
        let (mut index, mut fraction) = self.locate(from);
        let (mut left, mut legs) = (to - from, Vec::new());
        while left > NO_LENGTH && index < self.legs.len() {
            let (leg, length) = (self.legs[index], self.stations[index + 1] - self.stations[index]);
            let taken = left.min((1.0 - fraction) * length);
            if taken > NO_LENGTH {
                let end = if (1.0 - fraction) * length - taken < NO_LENGTH { 1.0 } else { fraction + taken / length };
                legs.push(Leg { segment: leg.segment.between(fraction, end), ..leg });
            }
            left -= taken;
            (index, fraction) = (if self.closed { (index + 1) % self.legs.len() } else { index + 1 }, 0.0);
        }
        legs
    }

    /// The open track between two distances, unless it has no length.
    pub(crate) fn between(&self, from: f64, to: f64) -> Option<Self> {
        Self::new(self.stretch(from, to), false)
    }

    pub(crate) fn reversed(&self) -> Self {
        Self {
            legs: self.legs.iter().rev().map(|leg| leg.reversed()).collect(),
            stations: self.stations.iter().rev().map(|station| self.length() - station).collect(),
            closed: self.closed,
        }
    }

    /// The track placed by `pose`. A mirror swaps its left and right.
    pub(crate) fn transformed(&self, pose: Pose) -> Self {
        let map = placing(pose);
        let place = |leg: &Leg| Leg { segment: map(leg.segment), ..*leg };
        Self { legs: self.legs.iter().map(place).collect(), ..self.clone() }
    }

    /// The leg at `distance`, and the fraction of it.
    fn locate(&self, distance: f64) -> (usize, f64) {
        let distance = if self.closed { distance.rem_euclid(self.length()) } else { distance };
        let index = self.stations.partition_point(|&station| station <= distance).clamp(1, self.legs.len()) - 1;
        let (start, end) = (self.stations[index], self.stations[index + 1]);
        (index, ((distance - start) / (end - start)).clamp(0.0, 1.0))
    }
}

/// The map that places segments by `pose`.
pub(crate) fn placing(pose: Pose) -> impl Fn(Segment) -> Segment {
    let (map, side) = (pose.mapping(), if pose.orientation.mirror { -1.0 } else { 1.0 });
    move |Segment { start, end, bulge }| Segment { start: map(start), end: map(end), bulge: bulge * side }
}
