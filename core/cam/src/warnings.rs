//! What the operator should know about a toolpath.

mod parts;

use std::collections::BTreeSet;

use offcut_model::Diagnostic;
use offcut_model::text::counted;

use crate::check::{ClosePierce, Obstacle};
use crate::contours::Cutting;
use crate::curve::TOLERANCE;
use crate::engraving;
use crate::error::place;
use crate::machine::Process;
use crate::nest::Nest;
use crate::scene::Scene;
use crate::toolpath::{Stroke, StrokeKind, Toolpath};

/// The parts named in one warning; the rest are counted.
const NAMED: usize = 3;

/// One warning for each kind of trouble. `toolpath` is in millimetres still.
pub(crate) fn gather(
    scene: &Scene,
    nest: &Nest,
    cutting: &Cutting,
    toolpath: &Toolpath,
    pierces: &[ClosePierce],
) -> Vec<Diagnostic> {
    let machine = scene.machine;
    let mut seen = BTreeSet::new();
    let kinds = scene.parts.iter().filter(|part| seen.insert(&part.kind.name));
    let mut warnings: Vec<Diagnostic> = kinds.flat_map(|part| parts::gather(scene, part)).collect();
    let mut warn = |code, text: String| warnings.push(Diagnostic::new(code, text));

    if !machine.marks.enabled && engraving::has_marks(scene, nest) {
        warn("marks-off", format!("marks are left out, as {} has them off; --marks turns them on", machine.name));
    }
    let is_other_hand =
        |&part: &usize| scene.parts[part].pose.orientation.mirror && scene.parts[part].kind.features.has_blind_work();
    if let Some(names) = names(scene, (0..scene.parts.len()).filter(is_other_hand)) {
        warn(
            "mirrored-blind-work",
            format!(
                "mirrored copies of {names} have their blind work on top, so they are mirror images of the drawing"
            ),
        );
    }
    if let Some(names) = names(scene, cutting.pierced_on_edge.iter().copied()) {
        warn("no-lead-in", format!("there is no room for a lead-in on {names}, so the pierce is on the edge"));
    }
    for (obstacle, words) in
        [(Obstacle::OpenKerf, "an open kerf"), (Obstacle::Part, "a part"), (Obstacle::StockEdge, "the stock's edge")]
    {
        let close: Vec<&ClosePierce> = pierces.iter().filter(|pierce| pierce.obstacle == obstacle).collect();
        if let Some(names) = names(scene, close.iter().map(|pierce| pierce.part)) {
            let (count, clearance) = (counted(close.len(), "pierce"), scene.length(machine.pierce_clearance()));
            let first = place(close[0].point, scene.units);
            warn(
                "pierce-clearance",
                format!("no place {clearance} clear of {words} was found for {count} on {names}, the first at {first}"),
            );
        }
    }
    if let Some(names) = names(scene, cutting.short_of_tabs.iter().copied()) {
        warn("few-tabs", format!("there is room for fewer than {} tabs on {names}", machine.tabs.count));
    }
    let is_held = machine.tabs.count > 0 || machine.milling.onion_skin > 0.0 || machine.milling.held_down;
    if machine.process == Process::Router && !is_held && !scene.parts.is_empty() {
        let text = "nothing holds the parts once they are cut free; give --tabs N or --onion-skin D, or --held-down if a vacuum table, \
                    tape or screws hold them";
        warn("parts-not-held", text.to_owned());
    }
    let is_outline = |stroke: &&Stroke| stroke.kind == StrokeKind::Outline;
    if toolpath.strokes.iter().filter(is_outline).any(|stroke| leaves_stock(scene, stroke)) {
        let margin = scene.length(scene.radius());
        warn("off-stock", format!("the tool's centre runs off the stock; a margin of over {margin} keeps it on"));
    }
    if machine.common_lines.enabled
        && machine.process != Process::Score
        && scene.parts.len() > 1
        && !cutting.shares_lines
    {
        warn(
            "no-common-line",
            format!("no line is shared, as no two straight edges lie {} apart", scene.length(machine.kerf)),
        );
    }
    // A router is at its safe height on every rapid.
    let lifted: Vec<_> = toolpath.rapids().filter(|rapid| rapid.lifted && machine.process == Process::Beam).collect();
    if let Some(first) = lifted.first() {
        let remedy =
            if machine.code.lift.trim().is_empty() { "watch for tipped parts" } else { "the head lifts for them" };
        let (count, start) = (lifted.len(), place(first.points[0], scene.units));
        warn(
            "rapid-over-loose-piece",
            format!("rapids with no way round loose pieces: {count}, the first from {start}; {remedy}"),
        );
    }
    warnings
}

fn leaves_stock(scene: &Scene, stroke: &Stroke) -> bool {
    let Some(stock) = scene.stock.as_ref().filter(|_| scene.radius() > TOLERANCE) else { return false };
    !stock.surrounds(stroke.start(), 0.0)
        || stroke.path.segments().any(|segment| !stock.edges.clears(segment, TOLERANCE))
}

/// The names of `parts`, each once, unless there are none.
fn names(scene: &Scene, parts: impl Iterator<Item = usize>) -> Option<String> {
    let names: BTreeSet<&String> = parts.map(|part| &scene.parts[part].kind.name).collect();
    let listed = names.iter().take(NAMED).map(|name| format!("{name:?}")).collect::<Vec<_>>().join(", ");
    let more = if names.len() > NAMED { format!(" and {} more", names.len() - NAMED) } else { String::new() };
    (!names.is_empty()).then(|| listed + &more)
}
