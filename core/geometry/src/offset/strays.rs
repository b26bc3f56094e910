//! Contours that touch or cross themselves by too little area to be refused: a spike of no width, or a tiny loop where
//! two arcs overshoot their corner. A boolean drops such edges, but they are still cut, so they get a cover.

use std::collections::HashSet;

use i_overlay::core::fill_rule::FillRule;

use super::{offset_loop, shifted_right};
use crate::boolean::wound_round;
use crate::{Bounds, Path, Point, Polygon, Ring, edges, is_convex, signed_area};

/// Rounding error, as a fraction of a contour's diagonal.
const ROUNDING: f64 = 1e-9;

/// Polygons round the edges of `contours` that lie outside the area to their left, reaching `distance` or a little
/// more from them. `None` if no contour touches or crosses itself.
pub(super) fn covers(contours: impl Iterator<Item = Path>, distance: f64, tolerance: f64) -> Option<Vec<Polygon>> {
    let mut covers: Option<Vec<Polygon>> = None;
    for ring in contours.map(|contour| offset_loop(&contour, 0.0, tolerance)) {
        let Some(strays) = stray_edges(&ring) else { continue };
        let tolerance = tolerance.max(1e3 * ROUNDING * Bounds::of(ring.iter().copied()).diagonal());
        let cover = |edge: [Point; 2]| {
            Polygon::new(shifted_right(&edge, distance + 0.25 * tolerance, 0.25 * tolerance), Vec::new())
        };
        covers.get_or_insert_default().extend(strays.into_iter().map(cover));
    }
    covers
}

/// The edges of `ring` that lie outside the area to its left; `None` if it does not touch or cross itself.
fn stray_edges(ring: &Ring) -> Option<Vec<[Point; 2]>> {
    let is_outline = signed_area(ring) > 0.0;
    if is_convex(ring) || (!is_outline && is_convex(&Vec::from_iter(ring.iter().rev().copied()))) {
        return None;
    }
    let fill = if is_outline { FillRule::Positive } else { FillRule::Negative };
    let enclosed = wound_round(std::slice::from_ref(ring), fill);
    let sides = || enclosed.iter().flat_map(Polygon::rings).flat_map(|ring| edges(ring));
    let (rounding, length) =
        (ROUNDING * Bounds::of(ring.iter().copied()).diagonal(), |(a, b): (Point, Point)| a.distance(b));
    if (edges(ring).map(length).sum::<f64>() - sides().map(length).sum::<f64>()).abs() <= rounding {
        return None;
    }
    // Most edges come through the boolean as they were, which spares them the search below.
    let key = |(start, end): (Point, Point)| <[f64; 2]>::from(start + end).map(|sum| (sum / rounding).round() as i64);
    let kept: HashSet<[i64; 2]> = sides().map(key).collect();
    let is_stray = |point: Point| {
        enclosed.iter().any(|piece| piece.contains(point)) != is_outline
            && sides().all(|(start, end)| point.distance(point.nearest_on(start, end)) > rounding)
    };
    let changed = edges(ring).filter(|&edge| !kept.contains(&key(edge)));
    let strays = changed.filter(|&(start, end)| [start, start.lerp(end, 0.5), end].into_iter().any(is_stray));
    Some(strays.map(Into::into).collect())
}
