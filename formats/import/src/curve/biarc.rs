//! Fits a smooth curve with arcs that meet without a kink.
//!
//! Each step takes the longest stretch that one arc, or a pair of arcs with the curve's own tangents at its ends,
//! follows within the tolerance.

use offcut_geometry::{PreparedSegment, Segment};

use super::bezier::Sample;
use super::{arc, arc_through, longest};

/// How far the direction of a lone arc may differ from the curve's at its ends, in radians.
const KINK: f64 = 0.005;
/// The share of the tolerance that samples may use. The rest is for the curve between them.
const SAMPLE_SHARE: f64 = 0.8;

pub(super) fn fit(mut samples: &[Sample], tolerance: f64) -> Vec<Segment> {
    let tolerance = tolerance * SAMPLE_SHARE;
    let mut segments = Vec::new();
    while let [first, second, ..] = samples {
        let most = samples.len() - 1;
        let single = longest(2, most, |end| one_arc(&samples[..=end], tolerance));
        let pair = longest(1, most, |end| two_arcs(&samples[..=end], tolerance));
        let reach = match (single, pair) {
            (Some((reach, arc)), pair) if pair.is_none_or(|(further, _)| further <= 2 * reach) => {
                segments.push(arc);
                reach
            }
            (_, Some((reach, arcs))) => {
                segments.extend(arcs);
                reach
            }
            _ => {
                segments.push(Segment::line(first.point, second.point));
                1
            }
        };
        samples = &samples[reach..];
    }
    segments
}

fn one_arc(samples: &[Sample], tolerance: f64) -> Option<Segment> {
    let (first, last) = (samples.first()?, samples.last()?);
    let arc = arc_through(first.point, samples[samples.len() / 2].point, last.point)?;
    let is_smooth =
        [(0.0, first), (1.0, last)].iter().all(|(end, at)| arc.tangent_at(*end).angle_to(at.tangent).abs() < KINK);
    let prepared = PreparedSegment::new(arc);
    (is_smooth && samples.iter().all(|sample| prepared.distance_to(sample.point) <= tolerance)).then_some(arc)
}

/// The biarc whose joint is as far from one end as from the other.
fn two_arcs(samples: &[Sample], tolerance: f64) -> Option<[Segment; 2]> {
    let (first, last) = (samples.first()?, samples.last()?);
    let chord = last.point - first.point;
    let sweep = first.tangent.angle_to(chord) + chord.angle_to(last.tangent);
    let joint = first.point.lerp(last.point, 0.5) - chord.left() * ((sweep / 4.0).tan() / 2.0);
    let arcs = [
        arc(first.point, joint, (first.tangent.angle_to(joint - first.point) / 2.0).tan())?,
        arc(joint, last.point, ((last.point - joint).angle_to(last.tangent) / 2.0).tan())?,
    ];
    let segments = arcs.map(PreparedSegment::new);
    let is_near = |sample: &Sample| segments.iter().any(|prepared| prepared.distance_to(sample.point) <= tolerance);
    samples.iter().all(is_near).then_some(arcs)
}
