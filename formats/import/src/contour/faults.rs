//! Says what is wrong with the lines that make no part, and which parts they put in doubt.

use offcut_geometry::{Bounds, Point, Segment};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Tracing;
use super::chain::{Stray, pair_up};
use super::graph::Groups;
use super::index::{Side, Tolerances, encloses};
use crate::TroubleKind;

/// Ends further apart than this fraction of the length of their line do not form a gap.
const WIDEST_GAP: f64 = 0.5;
/// A line whose ends are closer than this fraction of its length may be a contour. A half circle is, an L is not.
const CURLED: f64 = 0.7;
/// The cosine above which the ends of two lines lie side by side, and do not face each other.
const SIDE_BY_SIDE: f64 = 0.9;

/// A trouble, in millimetres.
pub(super) struct Fault {
    pub kind: TroubleKind,
    pub point: Point,
    pub pen: usize,
}

/// Lines that hang together and may have been meant as a contour.
struct BrokenContour {
    bounds: Bounds,
    /// A point on it.
    point: Point,
    /// Whether it is closed but for its gaps.
    is_closed: bool,
    segments: usize,
}

/// The troubles of a drawing, and for each ring whether it cannot be trusted.
pub(super) fn find(tracing: &Tracing, tolerances: &Tolerances) -> (Vec<Fault>, Vec<bool>) {
    let Tracing { forest, strays, twisted } = tracing;
    let (mut faults, mut wrecks) = of_strays(tracing, strays, tolerances);
    for (ring, point) in twisted {
        faults.push(Fault { kind: TroubleKind::SelfCrossing, point: *point, pen: ring.pen });
        wrecks.push(BrokenContour {
            bounds: ring.path.bounds(),
            point: *point,
            is_closed: true,
            segments: ring.path.vertices.len(),
        });
    }
    let mut is_spoilt = vec![false; forest.rings.len()];
    for &(rings, point) in &forest.crossings {
        faults.push(Fault { kind: TroubleKind::Crossing, point, pen: forest.rings[rings[0]].pen });
        rings.iter().for_each(|&ring| is_spoilt[ring] = true);
    }
    for wreck in wrecks.iter().filter(|wreck| wreck.is_closed || wreck.segments > 1) {
        for index in forest.near(wreck.bounds, tolerances) {
            let ring = &forest.rings[index];
            let may_be_its_hole = encloses(wreck.bounds.grown(tolerances.touch), ring.bounds)
                && (wreck.is_closed || ring.parent.is_none());
            is_spoilt[index] |= may_be_its_hole;
        }
        if let Some(owner) = forest.part_at(wreck.point, tolerances).filter(|_| wreck.is_closed) {
            is_spoilt[owner] = true;
        }
    }
    // A part with a bad hole is bad, and inside a bad part there is no telling holes from parts.
    for (index, ring) in forest.rings.iter().enumerate() {
        if let Some(parent) = ring.parent.filter(|_| ring.is_hole && is_spoilt[index]) {
            is_spoilt[parent] = true;
        }
    }
    for (index, ring) in forest.rings.iter().enumerate() {
        is_spoilt[index] |= ring.parent.is_some_and(|parent| is_spoilt[parent]);
    }
    (faults, is_spoilt)
}

fn of_strays(tracing: &Tracing, strays: &[Stray], tolerances: &Tolerances) -> (Vec<Fault>, Vec<BrokenContour>) {
    let is_on_ring = |point: Point| {
        let mut near = tracing.forest.near(Bounds::of([point]), tolerances);
        near.any(|ring| tracing.forest.rings[ring].lines().side(point, tolerances) == Side::On)
    };
    let (mut branches, mut seen, mut owners, mut ends) = (Vec::new(), FxHashSet::default(), Vec::new(), Vec::new());
    let mut is_reported = vec![false; strays.len()];
    for (index, stray) in strays.iter().enumerate() {
        let segments = || stray.stroke.path.segments();
        for (end, is_free) in
            segments().next().into_iter().chain(segments().next_back().map(Segment::reversed)).zip(stray.is_free)
        {
            if is_free && !is_on_ring(end.start) {
                owners.push(index);
                ends.push(end);
                continue;
            }
            is_reported[index] = true;
            if seen.insert([end.start.x, end.start.y].map(f64::to_bits)) {
                branches.push(Fault { kind: TroubleKind::Branch, point: end.start, pen: stray.stroke.pen });
            }
        }
    }

    let mut groups = networks(strays);
    let lengths: Vec<f64> = strays.iter().map(|stray| stray.stroke.path.length()).collect();
    let face = |one: usize, other: usize| {
        owners[one] == owners[other] || ends[one].tangent_at(0.0).dot(ends[other].tangent_at(0.0)) < SIDE_BY_SIDE
    };
    let curls = |(stray, length): (&Stray, &f64)| match stray.stroke.path.vertices[..] {
        [first, .., last] => stray.is_in_mesh || first.point.distance(last.point) < CURLED * length,
        _ => false,
    };
    let (mut faults, mut is_closed) = (Vec::new(), strays.iter().zip(&lengths).map(curls).collect::<Vec<_>>());
    for [one, other] in pair_up(&ends, |end| WIDEST_GAP * lengths[owners[end]], face, tolerances) {
        let mut points = [ends[one].start, ends[other].start];
        points.sort_by(|left, right| left.x.total_cmp(&right.x).then(left.y.total_cmp(&right.y)));
        let kind = TroubleKind::Gap { width: points[0].distance(points[1]), other_end: points[1] };
        faults.push(Fault { kind, point: points[0], pen: strays[owners[one]].stroke.pen });
        is_closed[owners[one]] |= groups.find(owners[one]) == groups.find(owners[other]);
        groups.unite(owners[one], owners[other]);
        (is_reported[owners[one]], is_reported[owners[other]]) = (true, true);
    }
    faults.append(&mut branches);
    for (end, &owner) in ends.iter().zip(&owners) {
        if !std::mem::replace(&mut is_reported[owner], true) {
            faults.push(Fault { kind: TroubleKind::OpenEnd, point: end.start, pen: strays[owner].stroke.pen });
        }
    }

    let mut wrecks = FxHashMap::default();
    for (index, Stray { stroke, .. }) in strays.iter().enumerate() {
        let empty = BrokenContour {
            bounds: Bounds::EMPTY,
            point: stroke.path.vertices[0].point,
            is_closed: false,
            segments: 0,
        };
        let wreck = wrecks.entry(groups.find(index)).or_insert(empty);
        wreck.bounds = wreck.bounds.union(stroke.path.bounds());
        wreck.is_closed |= is_closed[index];
        wreck.segments += stroke.path.segments().map(|segment| 1 + usize::from(segment.bulge != 0.0)).sum::<usize>();
    }
    (faults, wrecks.into_values().collect())
}

/// The strays that hang together, by their numbers.
fn networks(strays: &[Stray]) -> Groups {
    let (mut groups, mut firsts) = (Groups::new(strays.len()), FxHashMap::default());
    for (index, stray) in strays.iter().enumerate() {
        groups.unite(index, *firsts.entry(stray.network).or_insert(index));
    }
    groups
}
