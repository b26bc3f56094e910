//! The final check of a toolpath against the parts.
//!
//! It looks only at the moves and the true contours. It uses none of the offsets, leads or precedence that the
//! toolpath was made from, so a fault in those, or in a router, cannot hide itself.

use std::collections::HashSet;

use offcut_geometry::{Point, Segment};
use rayon::prelude::*;

use crate::curve::{pieces, samples};
use crate::error::place;
use crate::index::Curves;
use crate::scene::Scene;
use crate::scoring::SNAP;
use crate::track::Track;
use crate::{Error, Move, Process, Role, Stroke, StrokeKind};

/// How far, in millimetres, a cut may stray from where it belongs.
pub(crate) const TOLERANCE: f64 = 0.005;

/// The tool can reach a place where it overlaps the part by less than this many millimetres.
const EXACT: f64 = 1e-7;

/// Refuses `strokes` that bite into a part, miss any of a contour but `joints`, or cut a contour before one within it.
pub(crate) fn check(scene: &Scene, strokes: &[Stroke], joints: &[Track]) -> Result<(), Error> {
    let fault = strokes.par_iter().find_map_first(|stroke| jump(scene, stroke).or_else(|| bite(scene, stroke)));
    fault.map_or(Ok(()), Err).and_then(|()| completeness(scene, strokes, joints)).map_err(Error::Unsafe)
}

/// A move that does not start where the last one ended would be written as some other curve.
fn jump(scene: &Scene, stroke: &Stroke) -> Option<String> {
    let mut here = stroke.approach.points.last().copied()?;
    let is_broken = |step: &&Move| {
        let gap = std::mem::replace(&mut here, step.segment.end).distance(step.segment.start);
        gap > TOLERANCE / 10.0 || !(gap + step.segment.length() + step.depth + step.feed).is_finite()
    };
    let broken = stroke.moves.iter().find(is_broken)?;
    Some(format!("it is broken at {}", place(broken.segment.start, scene.units)))
}

fn bite(scene: &Scene, stroke: &Stroke) -> Option<String> {
    // Marks, and lines that the user drew, are meant to be on parts.
    let is_drawn = stroke.kind == StrokeKind::Slit || (stroke.kind == StrokeKind::Score && !scene.lines.is_empty());
    if is_drawn || stroke.kind == StrokeKind::Mark {
        return None;
    }
    let within = |point: Point| {
        let part = scene.edges.clears_point(point, 2.0 * SNAP).then(|| scene.part_at(point)).flatten()?;
        Some((part, point))
    };
    let mut seen = HashSet::new();
    let is_new = |step: &&Move| {
        let Segment { start, end, bulge } = step.segment;
        seen.insert([start.x, start.y, end.x, end.y, bulge].map(f64::to_bits))
    };
    let bitten = |step: &Move| {
        if scene.radius() <= 2.0 * SNAP {
            return samples(step.segment).find_map(|(point, _)| within(point));
        }
        // A dogbone is meant to bite its own part, by less than the tool's radius; no neighbour is so near.
        let clearance = if step.role == Role::Dogbone { TOLERANCE } else { scene.radius() - TOLERANCE };
        let (contour, _) = scene.edges.near_segment(step.segment, clearance, |_| true).next()?;
        Some((scene.contours[contour].part, step.segment.start))
    };
    // A stroke that keeps off every edge is in scrap all the way if it starts there.
    let start = stroke.moves.first()?.segment.start;
    let (part, point) = within(start).or_else(|| stroke.moves.iter().filter(is_new).find_map(bitten))?;
    Some(format!("it cuts into {}, near {}", scene.describe(part), place(point, scene.units)))
}

/// Checks that each contour and line is cut wherever the tool can reach, and that none is finished too early.
fn completeness(scene: &Scene, strokes: &[Stroke], joints: &[Track]) -> Result<(), String> {
    let machine = scene.machine;
    let is_scored = machine.process == Process::Score;
    let cuts = strokes.iter().enumerate().flat_map(|(time, stroke)| through(scene, stroke).map(move |cut| (cut, time)));
    let made = Curves::new(cuts.chain(joints.iter().flat_map(Track::segments).map(|joint| (joint, 0))));
    let shared = if machine.common_lines.enabled { machine.common_lines.tolerance + TOLERANCE } else { 0.0 };
    let reach = if is_scored { 2.0 * SNAP } else { TOLERANCE + 2.0 * shared };
    let first_cut = |point: Point| made.near_point(point, reach).map(|(time, _)| time).min();

    let drawn = scene.lines.iter().flat_map(pieces).flat_map(samples);
    if let Some(point) = drawn.map(|(point, _)| point).find(|&point| first_cut(point).is_none()) {
        return Err(format!("it misses the line at {}", place(point, scene.units)));
    }
    let needs_cut = |point: Point| match is_scored {
        true => scene.in_stock(point, 2.0 * SNAP),
        false => scene.edges.clears_point(point, scene.radius() - EXACT),
    };
    let finish = |index: usize| {
        let contour = &scene.contours[index];
        let mut beside = pieces(&contour.path).flat_map(samples).map(|(point, left)| point - left * scene.radius());
        beside.try_fold(None, |latest, point| match first_cut(point) {
            None if needs_cut(point) => Err(format!(
                "it misses the edge of {} near {}",
                scene.describe(contour.part),
                place(point, scene.units)
            )),
            time => Ok(latest.max(time)),
        })
    };
    let finishes: Vec<_> = (0..scene.contours.len()).into_par_iter().map(finish).collect();
    let finishes: Vec<Option<usize>> = finishes.into_iter().collect::<Result<_, _>>()?;
    if is_scored { Ok(()) } else { order(scene, &finishes) }
}

/// The moves of `stroke` that part the material, or pass over a tab.
fn through<'a>(scene: &'a Scene, stroke: &'a Stroke) -> impl Iterator<Item = Segment> + 'a {
    let needed = if scene.machine.process == Process::Router { scene.machine.milling.thickness - EXACT } else { 0.0 };
    let depths_before = [0.0].into_iter().chain(stroke.moves.iter().map(|step| step.depth));
    let moves = stroke.moves.iter().zip(depths_before).filter(|_| stroke.kind != StrokeKind::Mark);
    moves
        .filter(move |(step, before)| step.role == Role::Tab || step.depth.min(*before) >= needed)
        .map(|(step, _)| step.segment)
}

/// `finishes` has the stroke that completes each contour, if any does.
fn order(scene: &Scene, finishes: &[Option<usize>]) -> Result<(), String> {
    for (index, contour) in scene.contours.iter().enumerate() {
        let part = &scene.parts[contour.part];
        let around = if contour.is_hole { Some(part.contours.start) } else { part.parent };
        if around.and_then(|around| finishes[around]).is_some_and(|outer| Some(outer) < finishes[index]) {
            return Err(format!("it cuts {} after what lies round it is loose", scene.describe(contour.part)));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use offcut_core::{Part, Placement};
    use offcut_geometry::{Path, Pose, Shape, Units};

    use super::*;
    use crate::plan::Kind;
    use crate::{Machine, Nest, Rapid};

    fn stroke(path: Path) -> Stroke {
        let moves = path.segments().map(|segment| Move { segment, role: Role::Cut, depth: 0.0, feed: 1.0 }).collect();
        let approach = Rapid { points: vec![path.vertices[0].point], ..Rapid::default() };
        Stroke {
            kind: StrokeKind::Outline,
            part: None,
            placement: None,
            tool: 1,
            width: 2.0,
            power: 0.0,
            air_assist: false,
            approach,
            path,
            moves,
            seconds: 0.0,
        }
    }

    fn circle(radius: f64) -> Stroke {
        stroke(Path::circle(Point::ZERO, radius))
    }

    /// What is wrong with cutting a ring of radii 10 and 30 by `strokes`, with a kerf of 2.
    fn fault(strokes: &[Stroke]) -> String {
        let ring = Shape::new(Path::circle(Point::ZERO, 30.0), vec![Path::circle(Point::ZERO, 10.0)]);
        let kinds = [Kind::of(&Part::new("ring", ring), Units::Millimetres)];
        let nest = Nest { placements: vec![Placement { part: 0, pose: Pose::default() }], ..Nest::default() };
        let machine = Machine { kerf: 2.0, ..Machine::default() };
        let scene = Scene::new(&nest, &kinds, &machine, Units::Millimetres).unwrap();
        check(&scene, strokes, &[]).err().map(|error| error.to_string()).unwrap_or_default()
    }

    #[test]
    fn every_kind_of_bad_toolpath_is_refused() {
        assert_eq!(fault(&[circle(9.0), circle(31.0)]), "");
        assert!(fault(&[circle(9.01), circle(31.0)]).contains("cuts into \"ring\""));
        assert!(fault(&[circle(9.0), circle(20.0), circle(31.0)]).contains("cuts into"));
        assert!(fault(&[circle(9.0), circle(31.01)]).contains("misses the edge"));
        assert!(fault(&[circle(31.0)]).contains("misses the edge"));
        assert!(fault(&[circle(31.0), circle(9.0)]).contains("is loose"));
        let mut broken = circle(31.0);
        broken.moves.remove(0);
        assert!(fault(&[circle(9.0), broken]).contains("broken"));
    }
}
