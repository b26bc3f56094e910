//! The programs of a layout's sheets. Equal sheets are planned once.

use std::collections::HashSet;
use std::time::Instant;

use offcut_cam::{Machine, Nest, Planner, Toolpath, Totals};
use offcut_core::Job;
use offcut_core::host::Kind;
use offcut_formats::gcode;
use offcut_formats::output::Program;
use offcut_model::{Cancel, Details, Diagnostic};
use offcut_plugin::SequencingProblem;
use rayon::prelude::*;

use super::sequence::Sequencing;
use crate::error::prefixed;
use crate::schedule::{HANDING_OVER, part_way};
use crate::{Context, Error, Event, Pipeline, Settings};

/// Checking and writing a sheet took about this many times as long as preparing it for the sequencer, on the
/// shop example.
const FINISHING: u32 = 4;

/// The programs of one material.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Programs {
    /// One for each sheet, or none.
    pub sheets: Vec<Program>,
    /// The G-code files, in the order that they are run: one for each sheet, or for each tool of each sheet.
    pub files: Vec<gcode::File>,
    /// What the operator should know. Each is given once, with the first sheet that has it.
    pub warnings: Vec<Diagnostic>,
    /// Why there are no programs, though there is a machine.
    pub errors: Vec<Diagnostic>,
    /// Whether the sequencer did wrong. Any programs have passed every check all the same.
    pub sequencer_failed: bool,
    /// How much shorter, in millimetres, the travel of all sheets could at most be, if that is proven.
    pub travel_gap: Option<f64>,
}

impl Programs {
    /// The lengths, pierces and time of all sheets together.
    pub fn totals(&self) -> Totals {
        self.sheets.iter().map(|program| program.toolpath.totals).sum()
    }
}

/// What is to be cut.
pub(super) struct Sheets<'a> {
    pub job: &'a Job,
    pub details: &'a Details,
    /// Each different sheet, with the ascending indices of the sheets that are equal to it.
    pub groups: Vec<(Nest, Vec<usize>)>,
}

impl Sheets<'_> {
    /// The number of contours and lines on `nest`, which the time to order them grows with.
    fn cut_count(&self, nest: &Nest) -> usize {
        let contours = nest.placements.iter().map(|placement| 1 + self.job.parts[placement.part].shape.holes.len());
        1 + nest.lines.len() + contours.sum::<usize>()
    }

    fn mark_count(&self, nest: &Nest) -> usize {
        let of_parts = nest.placements.iter().map(|placement| self.job.parts[placement.part].marks.len());
        nest.marks.len() + of_parts.sum::<usize>()
    }
}

impl Pipeline {
    /// The checked program of each of `sheets`. They share the time by their numbers of contours.
    pub(super) fn programs(
        &self,
        machine: &Machine,
        sheets: &Sheets,
        settings: &Settings,
        context: &Context,
    ) -> Result<Programs, Error> {
        let request = super::request(machine, settings, context);
        self.plugins().check(Kind::SEQUENCER, &request)?;
        let mut sequencing = Sequencing::new(self.plugins(), request, machine.default_sequencer(), context);
        let cancel = if context.cut_after_cancel { Cancel::new() } else { context.cancel.clone() };
        let planner = Planner::new(machine, &sheets.job.parts, sheets.job.units)?;
        let planner = planner.with_details(sheets.details).cancelled_by(cancel);
        let total: usize = sheets.groups.iter().map(|(_, group)| group.len()).sum();
        let mut work_left: usize = sheets.groups.iter().map(|(nest, _)| sheets.cut_count(nest)).sum();
        let (mut planned, mut warnings, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        let (mut done, mut travel_gap) = (0, Some(0.0));
        for (nest, group) in &sheets.groups {
            let (cuts, number) = (sheets.cut_count(nest), group[0] + 1);
            let deadline = part_way(context.deadline, cuts as f64 / work_left as f64);
            work_left -= cuts;
            let mut marks = if machine.marks.enabled { sheets.mark_count(nest) } else { 0 };
            let (started, mut preparing) = (Instant::now(), None);
            let order = |problem: &SequencingProblem| {
                let reserve = HANDING_OVER + *preparing.get_or_insert(started.elapsed()) * FINISHING;
                let deadline = deadline.map(|deadline| deadline.checked_sub(reserve).unwrap_or(started));
                // The marks come first, and must leave time for the cuts.
                let fraction = match std::mem::take(&mut marks) {
                    0 => 1.0,
                    marks => marks as f64 / (marks + cuts) as f64,
                };
                let (steps, gap) = sequencing.order(problem, part_way(deadline, fraction))?;
                travel_gap = travel_gap.zip(gap).map(|(sum, gap)| sum + gap * group.len() as f64);
                Ok::<_, Error>(steps)
            };
            let named = |cause: Diagnostic| prefixed(format!("sheet {number}"), cause.on_sheet(number));
            let toolpath = planner.plan(nest, order).map_err(|error| error.map(named))?;
            for warning in toolpath.diagnostics().iter().filter(|warning| seen.insert(warning.message.clone())).cloned()
            {
                warnings.push(if total > 1 { named(warning) } else { warning.on_sheet(number) });
            }
            planned.push((toolpath, group));
            done += group.len();
            context.emit(Event::Planned { done, total });
        }

        let mut numbered: Vec<_> =
            planned.iter().flat_map(|(toolpath, group)| group.iter().map(move |&index| (index, toolpath))).collect();
        numbered.sort_by_key(|&(index, _)| index);
        let program = |(index, toolpath): (usize, &Toolpath)| {
            let files = gcode::write_sheet(toolpath, machine, index + 1, total);
            let code = match &files[..] {
                [only] => only.code.clone(),
                _ => gcode::write(toolpath, machine, &format!("{} of {total}", index + 1)),
            };
            (Program { toolpath: toolpath.clone(), code }, files)
        };
        let (sheets, files): (Vec<Program>, Vec<Vec<gcode::File>>) = numbered.into_par_iter().map(program).unzip();
        let files = files.into_iter().flatten().collect();
        let sequencer_failed = !sequencing.failures.is_empty();
        let warnings = [sequencing.failures, warnings].concat();
        Ok(Programs { sheets, files, warnings, errors: Vec::new(), sequencer_failed, travel_gap })
    }
}
