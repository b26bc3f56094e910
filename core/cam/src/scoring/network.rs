//! Joins loose lines into the tracks that a wheel follows, each stretch once however many lines share it.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use offcut_geometry::{Bounds, Point, PreparedSegment, Segment};

use crate::curve::{SAME_POINT, SNAP};
use crate::index::{Boxes, Curves};
use crate::track::{Leg, Track};

/// A wheel can follow a line that turns by less than this many radians, as a curve drawn with short lines does.
const SMOOTH_TURN: f64 = PI / 6.0;

/// A smaller turn, in radians, is rounding error.
const NO_TURN: f64 = 1e-3;

/// The tracks along `lines`. They end at corners, and at crossings too unless they are to be `whole`.
pub(super) fn tracks(lines: &Curves, whole: bool) -> Vec<Track> {
    let network = Network::of(lines);
    let onward = network.continuations(whole);
    let mut taken = vec![false; network.stretches.len()];
    let mut tracks = Vec::new();
    for index in 0..taken.len() {
        if std::mem::replace(&mut taken[index], true) {
            continue;
        }
        let mut run_on = |end: End| -> Vec<Segment> {
            let following = std::iter::successors(onward[end], |&end| onward[end ^ 1]);
            let free = following.take_while(|&end| !std::mem::replace(&mut taken[end / 2], true));
            free.map(|end| network.leaving(end)).collect()
        };
        let (ahead, behind) = (run_on(2 * index + 1), run_on(2 * index));
        let segments = behind.into_iter().rev().map(Segment::reversed).chain([network.stretches[index]]).chain(ahead);
        tracks.extend(Track::new(segments.map(Leg::cut), false));
    }
    tracks
}

/// The start of stretch k is 2k, and its end is 2k + 1.
type End = usize;

/// Stretches that meet only at their ends, with no two along each other.
struct Network {
    stretches: Vec<Segment>,
    /// The ends at each node.
    meeting: Vec<Vec<End>>,
}

impl Network {
    fn of(lines: &Curves) -> Self {
        let nodes = nodes(lines);
        let boxes = Boxes::new(nodes.iter().map(|&node| Bounds::of([node])));
        let mut network = Self { stretches: Vec::new(), meeting: vec![Vec::new(); nodes.len()] };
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
                    network.meeting[first].push(2 * network.stretches.len());
                    network.meeting[second].push(2 * network.stretches.len() + 1);
                    network.stretches.push(stretch);
                }
            }
        }
        network
    }

    /// The stretch of `end`, followed from there.
    fn leaving(&self, end: End) -> Segment {
        if end.is_multiple_of(2) { self.stretches[end / 2] } else { self.stretches[end / 2].reversed() }
    }

    /// For each end, the one that the wheel runs on into. Where lines cross at a slant or touch, each keeps to
    /// itself: the least turn is taken first, and then the least change of curvature.
    fn continuations(&self, whole: bool) -> Vec<Option<End>> {
        let curvature = |segment: Segment| 4.0 * segment.bulge.atan() / segment.length();
        let mut onward = vec![None; 2 * self.stretches.len()];
        for ends in self.meeting.iter().filter(|ends| whole || ends.len() == 2) {
            let mut joins = Vec::new();
            for (index, &one) in ends.iter().enumerate() {
                for &other in &ends[index + 1..] {
                    let (before, after) = (self.leaving(one).reversed(), self.leaving(other));
                    let turn = before.tangent_at(1.0).angle_to(after.tangent_at(0.0)).abs().max(NO_TURN);
                    joins.push((turn, (curvature(before) - curvature(after)).abs(), one, other));
                }
            }
            joins.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
            for (turn, _, one, other) in joins {
                if turn <= SMOOTH_TURN && onward[one].is_none() && onward[other].is_none() {
                    (onward[one], onward[other]) = (Some(other), Some(one));
                }
            }
        }
        onward
    }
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
