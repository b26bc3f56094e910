//! Clipping line pieces by regions, so that a piece which only touches a region's edge survives.

use super::{PLAY, Region};
use crate::{Point, Polygon};

/// A line piece by its ends, which may coincide.
pub type Edge = [Point; 2];

/// Cuts edges down to the positions that a [`Region`] allows.
///
/// The edges of a collision-free region are the edges of the inner-fit and no-fit polygons, each clipped by all
/// the others. A solver that needs only some of its vertices gets them this way, without any boolean.
#[derive(Clone, Debug)]
pub struct Clipper {
    play: f64,
    crossings: Vec<f64>,
    spans: Vec<Span>,
    spare: Vec<Edge>,
}

/// A stretch of a line, in distances from its start.
#[derive(Clone, Copy, Debug)]
struct Span {
    /// With the play. It decides what survives.
    loose: [f64; 2],
    /// Without it. It decides where that ends, so that parts meet exactly.
    tight: [f64; 2],
}

#[derive(Clone, Copy)]
struct Line {
    edge: Edge,
    direction: Point,
    length: f64,
}

impl Line {
    fn new(edge: Edge) -> Self {
        let length = edge[0].distance(edge[1]);
        let direction = if length > 0.0 { (edge[1] - edge[0]) / length } else { Point::new(1.0, 0.0) };
        Self { edge, direction, length }
    }

    fn at(&self, distance: f64) -> Point {
        if distance >= self.length { self.edge[1] } else { self.edge[0] + self.direction * distance.max(0.0) }
    }
}

impl Clipper {
    /// A clipper that forgives a fraction of `slack`.
    pub fn new(slack: f64) -> Self {
        Self { play: PLAY * slack, crossings: Vec::new(), spans: Vec::new(), spare: Vec::new() }
    }

    /// Keeps what of `edges` lies in the inner-fit polygon or collision-free region `inner`.
    pub fn keep_within(&mut self, edges: &mut Vec<Edge>, inner: &Region) {
        self.keep(edges, inner, Point::ZERO, true);
    }

    /// Keeps what of `edges` the no-fit polygon allows when its fixed part lies at `position`.
    pub fn keep_clear(&mut self, edges: &mut Vec<Edge>, no_fit: &Region, position: Point) {
        self.keep(edges, no_fit, position, false);
    }

    pub(super) fn keep(&mut self, edges: &mut Vec<Edge>, region: &Region, position: Point, inside: bool) {
        std::mem::swap(edges, &mut self.spare);
        edges.clear();
        for index in 0..self.spare.len() {
            let line = Line::new(self.spare[index]);
            self.scan(&line, region, position);
            self.add_between_crossings(&line, inside);
            self.merge_spans();
            edges.extend(self.spans.iter().map(|span| span.tight.map(|distance| line.at(distance))));
        }
    }

    /// The stretches of `edge` that do not run along an edge of `region`.
    pub(super) fn apart_from(&mut self, region: &Region, edge: Edge) -> Vec<Edge> {
        let line = Line::new(edge);
        self.scan(&line, region, Point::ZERO);
        self.merge_spans();
        if self.spans.is_empty() {
            return vec![edge];
        }
        let end = |distance: f64| Span { loose: [distance; 2], tight: [distance; 2] };
        self.spans.insert(0, end(0.0));
        self.spans.push(end(line.length));
        let gaps = self.spans.windows(2).filter(|pair| pair[1].loose[0] - pair[0].loose[1] > self.play);
        gaps.map(|pair| [line.at(pair[0].tight[1]), line.at(pair[1].tight[0])]).collect()
    }

    /// Finds where the endless line crosses the rings of `region`, and the spans of it that are near any edge.
    fn scan(&mut self, line: &Line, region: &Region, position: Point) {
        self.crossings.clear();
        self.spans.clear();
        let (origin, play) = (line.edge[0] - position, self.play);
        let local = |point: Point| Point::new(line.direction.dot(point - origin), line.direction.cross(point - origin));
        for ring in region.areas.iter().flat_map(Polygon::rings) {
            let Some(mut from) = ring.last().map(|&point| local(point)) else { continue };
            for &point in ring {
                let to = local(point);
                if !((from.y > play && to.y > play) || (from.y < -play && to.y < -play)) {
                    if (from.y > 0.0) != (to.y > 0.0) {
                        self.crossings.push(from.x + (to.x - from.x) * (from.y / (from.y - to.y)));
                    }
                    self.spans.extend(near(from, to, line.length, play));
                }
                from = to;
            }
        }
        for [from, to] in region.segments.iter().copied().chain(region.points.iter().map(|&point| [point; 2])) {
            self.spans.extend(near(local(from), local(to), line.length, play));
        }
    }

    /// Adds the spans that are inside the scanned rings, or those outside.
    fn add_between_crossings(&mut self, line: &Line, inside: bool) {
        self.crossings.sort_unstable_by(f64::total_cmp);
        self.crossings.push(f64::INFINITY);
        let mut from = f64::NEG_INFINITY;
        for (index, &to) in self.crossings.iter().enumerate() {
            if (index % 2 == 1) == inside && to >= 0.0 && from <= line.length {
                self.spans.push(Span { loose: [from, to], tight: [from, to] });
            }
            from = to;
        }
    }

    fn merge_spans(&mut self) {
        self.spans.sort_unstable_by(|a, b| a.loose[0].total_cmp(&b.loose[0]));
        self.spans.dedup_by(|next, kept| {
            let joins = next.loose[0] <= kept.loose[1];
            if joins {
                kept.loose[1] = kept.loose[1].max(next.loose[1]);
                kept.tight = [kept.tight[0].min(next.tight[0]), kept.tight[1].max(next.tight[1])];
            }
            joins
        });
    }
}

/// The span of the x axis, between 0 and `length`, that is within `play` of the edge `from` to `to`.
#[inline]
fn near(from: Point, to: Point, length: f64, play: f64) -> Option<Span> {
    let beside = fractions_between(from.x, to.x, -play, length + play)?;
    let close = fractions_between(from.y, to.y, -play, play)?;
    let (first, last) = (beside[0].max(close[0]), beside[1].min(close[1]));
    if first > last {
        return None;
    }
    let along = |fraction: f64| from.x + (to.x - from.x) * fraction;
    let ends = [along(first).min(along(last)), along(first).max(along(last))];
    let parallel = [first, last] == beside;
    let tight = if parallel { ends } else { [along((from.y / (from.y - to.y)).clamp(first, last)); 2] };
    Some(Span { loose: [ends[0] - play, ends[1] + play], tight })
}

/// The fractions of the way from `from` to `to` at which the value is between `low` and `high`.
#[inline]
fn fractions_between(from: f64, to: f64, low: f64, high: f64) -> Option<[f64; 2]> {
    if (from < low && to < low) || (from > high && to > high) {
        return None;
    }
    let fraction = |end: f64, unclipped: f64| match end {
        _ if end < low => (low - from) / (to - from),
        _ if end > high => (high - from) / (to - from),
        _ => unclipped,
    };
    Some([fraction(from, 0.0), fraction(to, 1.0)])
}
