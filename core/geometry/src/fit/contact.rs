//! The lines along which one polygon slides on another, and which stretches of them are free of overlap.

use super::{Clipper, Edge, PLAY, Region};
use crate::boolean::Grid;
use crate::{Bounds, Point, Polygon, Ring, edges, offset};

/// The least slack that the lattice of a Minkowski sum can tell from none, in its steps.
const MIN_SLACK: f64 = 12.0;
/// Directions whose sine is below this count as parallel.
const PARALLEL: f64 = 1e-7;

/// `slack`, or more if the sum of these two polygons is too coarse for it.
pub(super) fn resolvable(slack: f64, first: &Polygon, second: &Polygon) -> f64 {
    let (a, b) = (first.bounds(), second.bounds());
    slack.max(MIN_SLACK * Grid::covering(Bounds { min: a.min + b.min, max: a.max + b.max }).step())
}

/// The polygon less a skin so thin that it has play wherever it fitted exactly.
pub(super) fn eroded(polygon: &Polygon, slack: f64) -> Vec<Polygon> {
    offset::inside_loops(&polygon.into(), PLAY * slack, slack)
}

/// Whether a corner of either polygon is too deep in the other, which erosion misses if the corner is sharp.
/// If `inside`, what surrounds `fixed` is the solid.
pub(super) fn pierces(fixed: &Polygon, moving: &Polygon, position: Point, inside: bool, slack: f64) -> bool {
    let deep = |solid: &Polygon, within: bool, point: Point| {
        let far = |(start, end)| point.distance(point.nearest_on(start, end)) > 2.0 * PLAY * slack;
        solid.contains(point) == within && solid.rings().flat_map(|ring| edges(ring)).all(far)
    };
    moving.rings().flatten().any(|&corner| deep(fixed, !inside, corner + position))
        || fixed.rings().flatten().any(|&corner| deep(moving, true, corner - position))
}

/// The positions at which a corner of `moving` touches an edge of `fixed` from its right, or the reverse.
pub(super) fn slides<'a>(fixed: impl Iterator<Item = &'a Ring>, moving: &Polygon) -> Vec<Edge> {
    let reflected: Vec<Ring> = moving.rings().map(|ring| ring.iter().map(|&point| -point).collect()).collect();
    let mut slides = Vec::new();
    for first in fixed {
        for second in &reflected {
            push_slides(first, second, &mut slides);
            push_slides(second, first, &mut slides);
        }
    }
    slides
}

/// Adds each edge of `travelling`, moved to the convex corners of `turning` that turn through its direction.
fn push_slides(turning: &[Point], travelling: &[Point], slides: &mut Vec<Edge>) {
    let directed = |ring| edges(ring).map(|(start, end)| (start, end, (end - start).unit())).collect::<Vec<_>>();
    let (turning, travelling) = (directed(turning), directed(travelling));
    for (&(_, corner, incoming), &(_, _, outgoing)) in turning.iter().zip(turning.iter().cycle().skip(1)) {
        if incoming.cross(outgoing) >= -PARALLEL {
            let passed = travelling.iter().filter(|&&(_, _, direction)| {
                incoming.cross(direction).min(direction.cross(outgoing)).min(direction.dot(incoming + outgoing))
                    >= -PARALLEL
            });
            slides.extend(passed.map(|&(start, end, _)| [start + corner, end + corner]));
        }
    }
}

/// The stretches of `slides` inside `loose`, or outside it, which are the areas for the eroded polygon.
pub(super) fn allowed(slides: Vec<Edge>, loose: Vec<Polygon>, inside: bool, slack: f64) -> Vec<Edge> {
    let loose = Region { areas: loose, ..Region::default() };
    let mut clipper = Clipper::new(0.0);
    let (mut stretches, mut pieces) = (Vec::new(), Vec::new());
    for slide in slides {
        pieces.push(slide);
        clipper.keep(&mut pieces, &loose, Point::ZERO, inside);
        stretches.extend(pieces.drain(..).map(|piece| Stretch { slide, piece, reach: Bounds::of(piece).grown(slack) }));
    }
    stretches.iter().map(|stretch| stretch.trimmed(&stretches)).collect()
}

/// The piece of a slide on which the eroded polygon is free.
struct Stretch {
    slide: Edge,
    piece: Edge,
    reach: Bounds,
}

impl Stretch {
    /// The piece without what only the erosion allows: it ends where its slide does, or crosses another.
    fn trimmed(&self, others: &[Self]) -> Edge {
        let [start, end] = self.slide;
        let direction = (end - start).unit();
        let [from, to] = self.piece.map(|point| direction.dot(point - start));
        let crossing = |other: &Self| {
            let along = (other.slide[1] - other.slide[0]).unit();
            let sine = direction.cross(along);
            let distance = (other.slide[0] - start).cross(along) / sine;
            (sine.abs() > PARALLEL && other.reach.contains(start + direction * distance)).then_some(distance)
        };
        let crossings = others.iter().filter(|other| other.reach.intersects(self.reach)).filter_map(crossing);
        let own_ends = [(self.piece[0] == start).then_some(from), (self.piece[1] == end).then_some(to)];
        let stops = crossings.filter(|distance| (from..=to).contains(distance)).chain(own_ends.into_iter().flatten());
        let (first, last) = stops.fold((to, from), |(first, last), stop| (first.min(stop), last.max(stop)));
        (if first <= last { [first, last] } else { [0.5 * (from + to); 2] })
            .map(|distance| start + direction * distance)
    }
}
