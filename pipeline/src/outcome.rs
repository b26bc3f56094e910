//! The result of a run, and its files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use offcut_cam::Machine;
use offcut_core::score::score;
use offcut_core::{Layout, Objective};
use offcut_formats::output::{self, Contents, OrderResults, Results};
use offcut_model::{Details, Diagnostic};
use serde::Serialize;

use crate::{Context, Error, Programs, Stage};

/// How a run that has a result ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// Every required part is placed, and every sheet has the program that was asked for.
    Done,
    /// The result is valid, but a required part is left over or a program could not be made.
    Incomplete,
    /// A plugin failed. The result has passed every check all the same.
    PluginFailed,
}

/// The result for one material.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MaterialResult {
    /// The material for a reader. It is `None` if the order has only one.
    pub title: Option<String>,
    /// The name of its folder within the output folder. It is `None` if the order has only one material.
    pub folder: Option<String>,
    /// The verified layout.
    pub layout: Layout,
    /// The details of its job.
    pub details: Details,
    /// The machine that cuts it.
    pub machine: Option<Machine>,
    /// Its programs, once [`Pipeline::cut`](crate::Pipeline::cut) has made them.
    pub programs: Programs,
    /// The parts that are left over, and why.
    pub warnings: Vec<Diagnostic>,
    /// What solvers did wrong.
    pub failures: Vec<Diagnostic>,
}

impl MaterialResult {
    /// How the run ended for this material.
    pub fn status(&self) -> Status {
        if !self.failures.is_empty() || self.programs.sequencer_failed {
            Status::PluginFailed
        } else if !self.programs.errors.is_empty() || score(&self.layout.job, &self.layout.sheets).missing > 0 {
            Status::Incomplete
        } else {
            Status::Done
        }
    }

    /// All that is amiss with this material, errors first.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        [&self.failures, &self.programs.errors, &self.warnings, &self.programs.warnings].into_iter().flatten()
    }
}

/// The result of an order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// One for each of the order's materials. There is at least one.
    pub materials: Vec<MaterialResult>,
    /// The warnings of the order as a whole.
    pub warnings: Vec<Diagnostic>,
    /// The files and folders that were read, which no output may replace.
    pub inputs: Vec<PathBuf>,
    /// Whether a material was left out for want of stock.
    pub lacks_stock: bool,
}

impl Outcome {
    /// The worst status of any material.
    pub fn status(&self) -> Status {
        let least = if self.lacks_stock { Status::Incomplete } else { Status::Done };
        self.materials.iter().map(MaterialResult::status).fold(least, Status::max)
    }

    /// Figures by which outcomes of one order compare, most important first; the better has the lower. They are the
    /// area left over of each priority, the cost, length or negated value, and the negated spare area.
    pub fn rank(&self) -> Vec<f64> {
        let (mut missing, mut objective, mut spare) = (BTreeMap::<i32, f64>::new(), 0.0, 0.0);
        for MaterialResult { layout: Layout { job, sheets, .. }, details, .. } in &self.materials {
            for (index, (part, placed)) in job.parts.iter().zip(job.placed_counts(sheets)).enumerate() {
                let area = f64::from(job.required(part).saturating_sub(placed)) * part.shape.area();
                *missing.entry(details.part(index).priority).or_default() += area;
            }
            let score = score(job, sheets);
            objective += if job.objective == Objective::Value { -score.objective } else { score.objective };
            spare += score.remnant;
        }
        missing.into_values().rev().chain([objective, -spare]).collect()
    }

    /// The text of each output file, by its path within the output folder. Paths are joined with `/`.
    pub fn render(&self) -> Result<BTreeMap<String, String>, Error> {
        Ok(self.with_results(output::render, output::render_order)?.into_iter().collect())
    }

    /// Writes the output folder, and returns the paths of the new files. The earlier result in that folder stays
    /// whole until all the new files are ready.
    pub fn write(&self, folder: &Path, context: &Context) -> Result<Vec<PathBuf>, Error> {
        context.begin(Stage::Write, None);
        let written = self.with_results(
            |results| output::write_results(folder, results),
            |order| output::write_order(folder, order),
        )?;
        context.warn(&foreign_files(&written));
        Ok(written.files)
    }

    /// Calls `single` if the order has one material, and otherwise `several`.
    fn with_results<T>(&self, single: impl FnOnce(&Results) -> T, several: impl FnOnce(&OrderResults) -> T) -> T {
        let lines = |own: Option<&MaterialResult>| -> Vec<String> {
            own.into_iter()
                .flat_map(MaterialResult::diagnostics)
                .chain(&self.warnings)
                .map(ToString::to_string)
                .collect()
        };
        let warnings: Vec<Vec<String>> = self.materials.iter().map(|own| lines(Some(own))).collect();
        let mut all = Vec::new();
        for (own, warnings) in self.materials.iter().zip(&warnings) {
            let contents =
                Contents { layout: &own.layout, programs: &own.programs.sheets, warnings, inputs: &self.inputs };
            let mut results = Results::new(contents, &own.details);
            (results.machine, results.program_files) = (own.machine.as_ref(), &own.programs.files);
            match &own.folder {
                Some(folder) => all.push((folder.as_str(), results)),
                None => return single(&results),
            }
        }
        let (mut order, warnings) = (OrderResults::new(all), lines(None));
        order.warnings = &warnings;
        several(&order)
    }
}

/// A warning for each file of the user's that has an output's name.
pub(crate) fn foreign_files(written: &output::Written) -> Vec<Diagnostic> {
    written.warnings.iter().map(|warning| Diagnostic::new("foreign-file", warning)).collect()
}
