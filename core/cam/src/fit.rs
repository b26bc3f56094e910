//! Fewer and longer segments for a path of many short ones.

use offcut_geometry::{Path, Point, PreparedSegment, Segment};

use crate::curve::{pieces, prepared};

/// `path`, with each run of segments that one line or arc follows within `tolerance` replaced by that.
/// The time grows as n log n.
pub(crate) fn simplified(path: &Path, tolerance: f64) -> Path {
    let segments: Vec<Segment> = pieces(path).collect();
    let (mut fitted, mut rest) = (Vec::new(), &segments[..]);
    while let Some(&first) = rest.first() {
        // The run doubles until it fails to fit, and is then bisected.
        let (mut best, mut fitting, mut failing) = (first, 1, None);
        while fitting < rest.len() && failing != Some(fitting + 1) {
            let count = failing.map_or((2 * fitting).min(rest.len()), |failing| usize::midpoint(fitting, failing));
            match fit(&rest[..count], tolerance) {
                Some(segment) => (best, fitting) = (segment, count),
                None => failing = Some(count),
            }
        }
        fitted.push(best);
        rest = &rest[fitting..];
    }
    // A closed path no larger than the tolerance would fall together.
    if fitted.len() < 2 && path.closed { path.clone() } else { Path::from_segments(fitted, path.closed) }
}

/// A line, or else an arc of half a circle at most, from the start of `run` to its end and within `tolerance` of it.
fn fit(run: &[Segment], tolerance: f64) -> Option<Segment> {
    let line = Segment::line(run[0].start, run[run.len() - 1].end);
    if line.start.distance(line.end) < 10.0 * tolerance {
        // So short a run is replaced only if it hardly turns back. A loop in a hole as wide as the tool must stay.
        let length: f64 = run.iter().map(|segment| segment.length()).sum();
        if length > 1.2 * line.length() {
            return None;
        }
    }
    let points = || run.iter().flat_map(|segment| [segment.point_at(0.5), segment.end]);
    let follows = |candidate: &PreparedSegment| points().all(|point| candidate.distance_to(point) <= tolerance);
    let arc = || {
        let imbalance = |point: &Point| (point.distance(line.start) - point.distance(line.end)).abs();
        let middle = points().min_by(|a, b| imbalance(a).total_cmp(&imbalance(b)))?;
        let bulge = ((middle - line.start).angle_to(line.end - middle) / 2.0).tan();
        (bulge.abs() <= 1.0).then(|| prepared(Segment { bulge, ..line }))
    };
    Some(prepared(line)).filter(follows).or_else(|| arc().filter(follows)).map(|fitted| fitted.segment)
}
