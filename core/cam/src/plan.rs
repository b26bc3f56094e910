//! From a nested sheet to its checked toolpath.

use std::sync::OnceLock;

use offcut_core::{Layout, Part};
use offcut_geometry::{Bounds, Path, Point, Segment, Shape, Units};
use offcut_model::{Cancel, Details, Diagnostic};
use offcut_plugin::{Placement, RoutingProblem, Sheet, Step};
use rayon::prelude::*;

use crate::contours::{self, Cutting};
use crate::offset::Loops;
use crate::operation::{self, Entry, Operation};
use crate::scene::Scene;
use crate::{Error, Machine, Move, Process, Rapid, Stroke, StrokeKind, Toolpath};
use crate::{check, marks, motion, rapids, scoring, timing, warnings};

/// What lies on one sheet, in the units of its parts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Nest {
    /// The stock, if it is known. Leads stay within it.
    pub stock: Option<Shape>,
    /// The parts to cut out.
    pub placements: Vec<Placement>,
    /// Open lines to cut or score as they are, with no offset.
    pub lines: Vec<Path>,
    /// What is engraved besides the parts' own marks.
    pub marks: Vec<Path>,
    /// Whether it is a guillotine pattern, whose scores run from edge to edge.
    pub edge_to_edge: bool,
    /// The piece of the stock that is kept for another job.
    pub offcut: Option<Shape>,
}

impl Nest {
    /// One sheet of a layout.
    pub fn of_sheet(layout: &Layout, sheet: &Sheet) -> Self {
        Self {
            stock: Some(layout.stock_shape(sheet)),
            placements: sheet.placements.clone(),
            edge_to_edge: layout.job.guillotine.is_some(),
            offcut: offcut_core::remnant::remnant(&layout.job, sheet),
            ..Self::default()
        }
    }
}

/// Plans the toolpaths of any number of sheets. Each kind of part is offset once, when a sheet first has it.
pub struct Planner<'a> {
    machine: &'a Machine,
    units: Units,
    kinds: Vec<Kind>,
    cancel: Cancel,
}

/// A kind of part, in millimetres.
pub(crate) struct Kind {
    pub(crate) name: String,
    pub(crate) shape: Shape,
    pub(crate) marks: Vec<Path>,
    pub(crate) features: offcut_model::Features,
    loops: OnceLock<Vec<Loops>>,
}

impl Kind {
    pub(crate) fn of(part: &Part, units: Units) -> Self {
        Self {
            name: part.name.clone(),
            shape: part.shape.scaled(units.millimetres()),
            marks: part.marks.iter().map(|mark| mark.path.scaled(units.millimetres())).collect(),
            features: Default::default(),
            loops: OnceLock::new(),
        }
    }

    /// The loops of its outline, then of each hole; none until a sheet has needed them.
    pub(crate) fn loops(&self) -> &[Loops] {
        self.loops.get().map_or(&[], Vec::as_slice)
    }

    fn offset(&self, machine: &Machine) {
        if self.loops.get().is_none() {
            // Within `get_or_init`, a thread that waits for rayon could take up work that waits for this cell.
            let contours: Vec<&Path> = self.shape.contours().collect();
            let loops = contours.par_iter().enumerate().map(|(index, contour)| Loops::of(contour, index > 0, machine));
            let loops = loops.collect();
            self.loops.get_or_init(|| loops);
        }
    }
}

/// An operation, and the way that the router chose to make it.
type Choice<'a> = (&'a Operation, &'a Entry);

impl<'a> Planner<'a> {
    /// A planner for `parts`, whose lengths are in `units`. It refuses a machine whose settings make no sense.
    pub fn new(machine: &'a Machine, parts: &[Part], units: Units) -> Result<Self, Error> {
        machine.validate()?;
        Ok(Self {
            machine,
            units,
            kinds: parts.iter().map(|part| Kind::of(part, units)).collect(),
            cancel: Cancel::new(),
        })
    }

    /// With the styles, slits, fills, pockets and drillings of the parts.
    pub fn with_details(mut self, details: &Details) -> Self {
        for (kind, part) in self.kinds.iter_mut().zip(&details.parts) {
            kind.features = part.features.scaled(self.units.millimetres());
        }
        self
    }

    /// With a token that makes [`plan`](Self::plan) stop with [`Error::Cancelled`].
    pub fn cancelled_by(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The toolpath of `nest`, checked against its parts.
    ///
    /// `router` orders the marks, if there are any, and then the cuts. Its problems are in millimetres.
    pub fn plan<E: From<Error>>(
        &self,
        nest: &Nest,
        mut router: impl FnMut(&RoutingProblem) -> Result<Vec<Step>, E>,
    ) -> Result<Toolpath, E> {
        let machine = self.machine;
        if self.cancel.is_cancelled() {
            return Err(Error::Cancelled.into());
        }
        let scene = Scene::new(nest, &self.kinds, machine, self.units)?;
        let cutting = self.cutting(&scene, nest)?;
        let marks = if machine.marks.enabled { marks::plan(&scene, &nest.marks) } else { Vec::new() };
        let mut choices = Vec::new();
        for operations in [&marks, &cutting.operations].into_iter().filter(|operations| !operations.is_empty()) {
            let route = router(&operation::problem(operations, machine.park, machine))?;
            operation::check_route(operations, &route)?;
            choices.extend(route.iter().map(|step| (&operations[step.cut], &operations[step.cut].entries[step.way])));
        }
        let mut toolpath = assemble(&scene, &choices);
        check::check(&scene, &toolpath.strokes, &cutting.joints)?;
        let has_marks = !nest.marks.is_empty() || scene.parts.iter().any(|part| !part.kind.marks.is_empty());
        let warnings = warnings::gather(&scene, &cutting, &toolpath, has_marks && !machine.marks.enabled);
        toolpath.diagnostics = warnings.iter().map(|text| Diagnostic::new("toolpath", text)).collect();
        timing::estimate(&mut toolpath, machine);
        Ok(toolpath.finished(scene.parts.len(), self.units))
    }

    fn cutting(&self, scene: &Scene, nest: &Nest) -> Result<Cutting, Error> {
        if self.machine.process == Process::Score {
            return Ok(Cutting { operations: scoring::plan(scene, nest.edge_to_edge), ..Cutting::default() });
        }
        let mut used: Vec<usize> = nest.placements.iter().map(|placement| placement.part).collect();
        used.sort_unstable();
        used.dedup();
        used.par_iter().for_each(|&kind| self.kinds[kind].offset(self.machine));
        contours::plan(scene)
    }
}

/// The strokes of `choices` and the rapids between them, in millimetres.
fn assemble(scene: &Scene, choices: &[Choice]) -> Toolpath {
    let runs_on = |(first, leaving): &Choice, (second, entering): &Choice| {
        let (end, start) = (first.span(leaving).1, second.span(entering).0);
        !scene.machine.straight_scores
            && [first.kind, second.kind] == [StrokeKind::Score; 2]
            && first.track.point_at(end) == second.track.point_at(start)
    };
    let runs: Vec<&[Choice]> = choices.chunk_by(runs_on).collect();
    let mut strokes: Vec<Stroke> = runs.par_iter().map(|run| stroke(scene, run)).collect();

    let park = scene.machine.park;
    let starts = strokes.iter().map(|stroke| stroke.moves[0].segment.start).chain([park]);
    let ends = strokes.iter().map(|stroke| stroke.moves[stroke.moves.len() - 1].segment.end);
    let legs: Vec<(Point, Point)> = [park].into_iter().chain(ends).zip(starts).collect();
    let pieces: Vec<&[Point]> = runs.iter().map(|run| &run[0].0.frees[..]).collect();
    // The head can surely go wherever there is stock, and wherever it cuts.
    let known = scene.stock.as_ref().map_or(Bounds::EMPTY, |stock| stock.bounds).union(Bounds::of([park]));
    let table = strokes.iter().map(|stroke| stroke.path.bounds()).fold(known, Bounds::union);
    let mut rapids = rapids::plan(&legs, &pieces, table);
    let home = rapids.pop().unwrap_or_default();
    for (stroke, approach) in strokes.iter_mut().zip(rapids) {
        stroke.approach = approach;
    }
    Toolpath { strokes, home, ..Toolpath::default() }
}

/// The stroke of one operation, or of scores that follow on from each other.
fn stroke(scene: &Scene, run: &[Choice]) -> Stroke {
    let (first, entry) = run[0];
    let mut moves: Vec<Move> =
        run.iter().flat_map(|(operation, entry)| motion::moves(operation, entry, scene.machine)).collect();
    let path = if first.kind == StrokeKind::Score {
        moves.dedup_by(|next, last| lengthen(&mut last.segment, next.segment));
        Path::from_segments(moves.iter().map(|step| step.segment), false)
    } else {
        Path::from_segments(first.course(entry).iter().map(|leg| leg.segment), false)
    };
    let part = first.part.map(|part| scene.parts[part].kind.name.clone());
    let role =
        if first.kind == StrokeKind::Mark { offcut_model::Operation::Mark } else { offcut_model::Operation::Cut };
    let crate::machine::Parameters { tool, power, air_assist, .. } =
        scene.machine.parameters_for(role, &Default::default());
    Stroke {
        kind: first.kind,
        part,
        placement: first.part,
        tool: tool.number,
        width: tool.diameter,
        power,
        air_assist,
        approach: Rapid::default(),
        path,
        moves,
        seconds: 0.0,
    }
}

/// Adds `next` to the line `last` if it runs straight on, so that the wheel does not pause at a crossing.
fn lengthen(last: &mut Segment, next: Segment) -> bool {
    let is_straight = last.bulge == 0.0 && next.bulge == 0.0;
    let runs_on = is_straight && last.end.distance(last.end.nearest_on(last.start, next.end)) < 1e-7;
    if runs_on {
        last.end = next.end;
    }
    runs_on
}
