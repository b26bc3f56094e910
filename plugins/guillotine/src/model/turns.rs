//! The boxes that a part can be packed as.

use offcut_plugin::geometry::{Bounds, Orientation, convex_hull, edges};
use offcut_plugin::rectangles::{OrientedPart, is_quarter_turn};
use offcut_plugin::{Part, Problem, Rotations};

/// A part that turns freely is tried at this many even angles, besides those of its hull's edges.
const FREE_STEPS: u32 = 360;
/// Only this many of the hull's edges, the longest, are laid flat.
const MAX_EDGES: usize = 64;
/// The most boxes kept for one part.
const MAX_ORIENTATIONS: usize = 4;
/// A part is slanted only to save at least this fraction of its box.
const MIN_SAVING: f64 = 1e-3;

/// The smallest boxes of `part` that some stock's bounding box holds; none is within another.
pub fn of(part: &Part, problem: &Problem) -> Vec<OrientedPart> {
    let within = |inner: Bounds, outer: Bounds| {
        inner.width() <= outer.width() + 0.5 * problem.slack && inner.height() <= outer.height() + 0.5 * problem.slack
    };
    let fitting = |turn: &OrientedPart| problem.stocks.iter().any(|stock| within(turn.bounds, stock.bounds));
    let turn = |orientation: Orientation| OrientedPart::new(part, orientation);

    let mut turns: Vec<OrientedPart> = part.orientations(4).into_iter().map(turn).filter(fitting).collect();
    if part.rotations == Rotations::Any {
        let hull = convex_hull(&part.polygon.outline);
        let mut sides: Vec<_> = edges(&hull).map(|(start, end)| end - start).collect();
        sides.sort_by(|a, b| b.length().total_cmp(&a.length()));
        let flat = sides.iter().take(MAX_EDGES).map(|side| -side.angle().to_degrees());
        let angles = flat.flat_map(|angle| [angle, angle + 90.0].map(|angle| angle.rem_euclid(360.0)));
        turns.extend(angles.map(Orientation::rotated).map(turn).filter(fitting));
        if turns.is_empty() {
            turns.extend(part.orientations(FREE_STEPS).into_iter().map(turn).filter(fitting));
        }
    }

    let slant = |turn: &OrientedPart| if is_quarter_turn(turn.orientation.rotation) { 1.0 } else { 1.0 + MIN_SAVING };
    // Areas are compared in single precision, so that rounding error does not decide between equal boxes.
    let key = |turn: &OrientedPart| (turn.bounds.area() * slant(turn)) as f32;
    turns.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let mut kept: Vec<OrientedPart> = Vec::new();
    for turn in turns {
        let generous = turn.bounds.grown((slant(&turn) - 1.0) * turn.bounds.diagonal());
        let repeats = |other: &OrientedPart| {
            other.bounds.width() <= generous.width() && other.bounds.height() <= generous.height()
        };
        if kept.len() < MAX_ORIENTATIONS && !kept.iter().any(repeats) {
            kept.push(turn);
        }
    }
    kept
}
