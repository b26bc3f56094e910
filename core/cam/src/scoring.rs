//! The lines that a wheel scores, each once however many parts share it.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use offcut_core::guillotine::{Axis, Content, CutTree};
use offcut_geometry::{Bounds, Point, PreparedSegment, Segment};

use crate::curve::{SAME_POINT, SNAP, pieces};
use crate::index::{Boxes, Curves};
use crate::operation::Operation;
use crate::scene::Scene;
use crate::toolpath::StrokeKind;
use crate::track::{Leg, Track};

/// Where just two lines meet and turn by less than this many radians, the wheel has no reason to leave them.
const SMOOTH_TURN: f64 = PI / 6.0;

/// One operation for each stretch between crossings, corners and ends. If `edge_to_edge`, the scores run on through
/// the waste, so that each piece can be snapped off.
pub(crate) fn plan(scene: &Scene, edge_to_edge: bool) -> Vec<Operation> {
    let breaks = if edge_to_edge { breaks(scene) } else { Vec::new() };
    let wanted = scene.edges.all().iter().map(|(edge, _)| edge.segment).chain(breaks);
    let mut lines: Vec<Segment> = match &scene.stock {
        Some(stock) => wanted.flat_map(|line| stock.edges.clip(line, |point| stock.surrounds(point, SNAP))).collect(),
        None => wanted.collect(),
    };
    lines.extend(scene.lines.iter().flat_map(pieces));
    Network::of(&Curves::unowned(lines), scene.machine.straight_scores)
        .chains()
        .map(|track| Operation::line(StrokeKind::Score, None, track))
        .collect()
}

/// The cuts of the sheet's guillotine pattern, each right across the piece that it divides.
fn breaks(scene: &Scene) -> Vec<Segment> {
    let boxes: Vec<Bounds> = (0..scene.parts.len()).map(|part| scene.outline(part).bounds).collect();
    let (Some(stock), Ok(tree)) = (&scene.stock, CutTree::of_boxes(&boxes, -SNAP)) else { return Vec::new() };
    let mut lines = Vec::new();
    let mut pending = Vec::from_iter(tree.pieces.first().map(|root| (root, stock.bounds)));
    while let Some((piece, glass)) = pending.pop() {
        if let Content::Pieces { axis, pieces } = &piece.content {
            let children = tree.pieces[pieces.clone()].iter();
            pending.extend(children.map(|child| (child, trim(glass, child.bounds, *axis, &mut lines))));
        } else {
            let strip = trim(glass, piece.bounds, Axis::X, &mut lines);
            trim(strip, piece.bounds, Axis::Y, &mut lines);
        }
    }
    lines
}

/// Narrows `glass` to `kept` along `axis`, and adds the scores that this takes to `lines`.
fn trim(glass: Bounds, kept: Bounds, axis: Axis, lines: &mut Vec<Segment>) -> Bounds {
    let moved = |corner: Point, to: Point| {
        if axis == Axis::X { Point { x: to.x, ..corner } } else { Point { y: to.y, ..corner } }
    };
    for (edge, side) in [(glass.min, kept.min), (glass.max, kept.max)] {
        if (axis.of(edge) - axis.of(side)).abs() > SNAP {
            lines.push(Segment::line(moved(glass.min, side), moved(glass.max, side)));
        }
    }
    Bounds { min: moved(glass.min, kept.min), max: moved(glass.max, kept.max) }
}

/// Lines that meet only at their ends, with no two along each other.
struct Network {
    /// Each with the nodes at its start and end.
    stretches: Vec<(Segment, [usize; 2])>,
    /// The stretches at each node.
    meeting: Vec<Vec<usize>>,
    runs_through_crossings: bool,
}

impl Network {
    fn of(lines: &Curves, runs_through_crossings: bool) -> Self {
        let nodes = nodes(lines);
        let boxes = Boxes::new(nodes.iter().map(|&node| Bounds::of([node])));
        let mut network =
            Self { stretches: Vec::new(), meeting: vec![Vec::new(); nodes.len()], runs_through_crossings };
        let mut middles: BTreeMap<(usize, usize), Vec<Point>> = BTreeMap::new();
        for (line, _) in lines.all() {
            let near = boxes.touching(line.segment.bounds().grown(SNAP));
            let on_line = near.filter(|&node| line.distance_to(nodes[node]) <= SNAP);
            let mut stops: Vec<(f64, usize)> = on_line.map(|node| (line.fraction_at(nodes[node]), node)).collect();
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (&(from, first), &(to, second)) in stops.iter().zip(stops.iter().skip(1)) {
                let stretch = Segment { start: nodes[first], end: nodes[second], ..line.segment.between(from, to) };
                let (middle, known) =
                    (stretch.point_at(0.5), middles.entry((first.min(second), first.max(second))).or_default());
                if known.iter().all(|other| other.distance(middle) > 2.0 * SNAP) {
                    known.push(middle);
                    network.meeting[first].push(network.stretches.len());
                    network.meeting[second].push(network.stretches.len());
                    network.stretches.push((stretch, [first, second]));
                }
            }
        }
        network
    }

    /// The stretches, joined through the nodes where they run on smoothly and the wheel may not turn off.
    fn chains(&self) -> impl Iterator<Item = Track> {
        let mut taken = vec![false; self.stretches.len()];
        (0..self.stretches.len()).filter_map(move |index| {
            if std::mem::replace(&mut taken[index], true) {
                return None;
            }
            let (stretch, [first, second]) = self.stretches[index];
            let ahead = self.run_on(stretch, second, &mut taken);
            let behind = self.run_on(stretch.reversed(), first, &mut taken).into_iter().rev().map(Segment::reversed);
            Track::new(behind.chain([stretch]).chain(ahead).map(Leg::cut), false)
        })
    }

    /// Takes the stretches that carry on from `last`, which ends at `node`.
    fn run_on(&self, mut last: Segment, mut node: usize, taken: &mut [bool]) -> Vec<Segment> {
        let mut run = Vec::new();
        while self.meeting[node].len() == 2 || self.runs_through_crossings {
            let leaving = |&index: &usize| {
                let (stretch, [first, second]) = self.stretches[index];
                if first == node { (index, stretch, second) } else { (index, stretch.reversed(), first) }
            };
            let mut free = self.meeting[node].iter().filter(|&&index| !taken[index]).map(leaving);
            let Some((index, next, end)) = free.find(|&(_, next, _)| is_smooth(last, next)) else { break };
            taken[index] = true;
            run.push(next);
            (last, node) = (next, end);
        }
        run
    }
}

fn is_smooth(before: Segment, after: Segment) -> bool {
    before.tangent_at(1.0).angle_to(after.tangent_at(0.0)).abs() <= SMOOTH_TURN
}

/// The ends and crossings of `lines`, with those that fall together taken once.
fn nodes(lines: &Curves) -> Vec<Point> {
    let ends = lines.all().iter().flat_map(|(line, _)| [line.segment.start, line.segment.end]);
    let crossings = |line: &PreparedSegment| -> Vec<Point> {
        lines.around(line.segment.bounds()).flat_map(|(other, _)| line.contacts(other, SAME_POINT)).collect()
    };
    let mut points: Vec<Point> = ends.chain(lines.all().iter().flat_map(|(line, _)| crossings(line))).collect();
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup();
    let boxes = Boxes::new(points.iter().map(|&point| Bounds::of([point])));
    let mut is_node = vec![false; points.len()];
    for (index, &point) in points.iter().enumerate() {
        let mut near = boxes.touching(Bounds::of([point]).grown(SNAP));
        is_node[index] = !near.any(|other| is_node[other] && points[other].distance(point) <= 0.9 * SNAP);
    }
    points.into_iter().zip(is_node).filter_map(|(point, is_node)| is_node.then_some(point)).collect()
}
