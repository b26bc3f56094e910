//! Toolpaths and G-code, for the outcome of a search or for a file.

mod drawing;
mod file;
mod programs;
mod sequence;

use offcut_cam::{Machine, Nest};
use offcut_core::SheetGroups;
use offcut_core::host::Request;

pub use self::file::CutFile;
pub use self::programs::Programs;
use self::programs::Sheets;
use crate::error::prefixed;
use crate::schedule::{latest_writing, part_way};
use crate::{Context, Error, ErrorKind, MaterialResult, Outcome, Pipeline, Settings, Stage};

impl Pipeline {
    /// Plans, checks and writes in memory the programs of each material that has a machine. It ends early enough to
    /// write the outcome by the deadline.
    ///
    /// It fails only if it is cancelled. A layout that cannot be cut is worth keeping, so that material gets no
    /// programs, and the reason is in its [`Programs::errors`].
    pub fn cut(&self, outcome: &mut Outcome, settings: &Settings, context: &Context) -> Result<(), Error> {
        let jobs = || outcome.materials.iter().map(|own| &own.layout.job);
        let deadline = context.deadline.map(|deadline| latest_writing(jobs(), deadline));
        let work = |own: &MaterialResult| own.machine.as_ref().map_or(0.0, |_| own.layout.job.vertices_to_place());
        let work: Vec<f64> = outcome.materials.iter().map(work).collect();
        for (index, own) in outcome.materials.iter_mut().enumerate() {
            let Some(machine) = &own.machine else { continue };
            let deadline = part_way(deadline, work[index] / work[index..].iter().sum::<f64>());
            let context = context.for_material(own.title.as_deref()).until(deadline);
            context.begin(Stage::Cut, Some(index));
            let sheets = Sheets::of_layout(&own.layout, &own.details);
            own.programs = match self.programs(machine, &sheets, settings, &context) {
                Ok(programs) => programs,
                Err(error) if error.kind == ErrorKind::Cancelled => return Err(error),
                Err(error) => {
                    let sequencer_failed = error.kind == ErrorKind::Plugin;
                    let errors = error.map(|cause| prefixed("the layout is written, but no G-code", cause)).diagnostics;
                    Programs { errors, sequencer_failed, ..Programs::default() }
                }
            };
            context.warn(&own.programs.warnings);
            context.report_errors(&own.programs.errors);
        }
        Ok(())
    }
}

impl<'a> Sheets<'a> {
    fn of_layout(layout: &'a offcut_core::Layout, details: &'a offcut_model::Details) -> Self {
        let groups = SheetGroups::of(&layout.sheets).groups().to_vec();
        let nests =
            groups.into_iter().map(|group| (Nest::of_sheet_with(layout, details, &layout.sheets[group[0]]), group));
        Self { job: &layout.job, details, groups: nests.collect() }
    }
}

/// The request to the plugin that orders the cuts of `machine`.
pub(crate) fn request(machine: &Machine, settings: &Settings, context: &Context) -> Request {
    let plugin = settings.cutting.sequencer.clone().unwrap_or_else(|| machine.default_sequencer().to_owned());
    Request { plugin, options: settings.cutting.sequencer_options.clone(), ..settings.search.request(context) }
}
