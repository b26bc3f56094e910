//! What the user says beside the files.

use std::path::PathBuf;

use offcut_core::{Objective, Rotations};
use offcut_geometry::Units;
use offcut_import::{Options, Settings as ImportSettings};
use offcut_model::{Cancel, Files, GrainAxis};

use super::{Length, Size, Trims};

/// What the user said on the command line. Each field that is set overrides the job file.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// The units of the outputs, and of the lengths here that have none. A job file is converted to them.
    pub units: Option<Units>,
    /// What to optimise.
    pub objective: Option<Objective>,
    /// Sizes of sheet, in place of the job's stock.
    pub sheets: Vec<Size>,
    /// Drawings of remnants, one of each, in addition to the stock.
    pub remnants: Vec<PathBuf>,
    /// The height of a roll, in place of the job's stock.
    pub strip: Option<Length>,
    /// The least distance between parts.
    pub spacing: Option<Length>,
    /// The least distance to the stock's edge.
    pub margin: Option<Length>,
    /// The angles of every part. A cut list's grain narrows them.
    pub rotations: Option<Rotations>,
    /// The `quantity` of every part; for a drawing or cut list, how many sets of all that it holds.
    pub quantity: Option<u32>,
    /// Lets every part be mirrored.
    pub mirror: bool,
    /// Allows only edge-to-edge cuts.
    pub guillotine: bool,
    /// The most stages of such cuts; it implies `guillotine`.
    pub stages: Option<u32>,
    /// How drawings are read. What is left at its default yields to the job file.
    pub import: Options,
}

/// How a job is read. Start from `default` or from [`Overrides`], and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The stock, the rules and the import options that override the job file.
    pub overrides: Overrides,
    /// How drawings are read. What is left at its default yields to the job file, and its options yield to those
    /// of `overrides`. Its own files and cancel token are not used.
    pub import: ImportSettings,
    /// Where every file is read from.
    pub files: Files,
    /// Stops the reading.
    pub cancel: Cancel,
    /// The material of the parts that name none.
    pub material: Option<String>,
    /// The thickness of the parts that have none.
    pub thickness: Option<Length>,
    /// Which way the grain of all stock runs.
    pub sheet_grain: Option<GrainAxis>,
    /// What comes off the edges of every sheet that is given by its size.
    pub trim: Option<Trims>,
    /// Takes the thickness of edge bands off the parts' sizes.
    pub deduct_banding: bool,
    /// Marks each part with its name.
    pub mark_names: bool,
    /// The height of those letters, where there is room for it. It implies `mark_names`.
    pub mark_height: Option<Length>,
    /// The rack to draw on, in place of the job's.
    pub rack: Option<PathBuf>,
}

impl From<Overrides> for Settings {
    fn from(overrides: Overrides) -> Self {
        Self { overrides, ..Self::default() }
    }
}

impl Settings {
    /// How a drawing is read when there is no job file.
    pub fn import_settings(&self) -> ImportSettings {
        self.import_over(ImportSettings::default())
    }

    /// How a file is read, given what the job file has `stated`.
    pub(super) fn import_over(&self, mut stated: ImportSettings) -> ImportSettings {
        let mut merged = self.import.clone();
        stated.yield_to(&merged);
        merged.options = options_over(self.overrides.import.clone(), options_over(merged.options, stated.options));
        (merged.files, merged.cancel) = (self.files.clone(), self.cancel.clone());
        merged.assignments.splice(..0, stated.assignments);
        merged.from_names |= stated.from_names;
        if merged.worksheets.is_empty() {
            merged.worksheets = stated.worksheets;
        }
        merged.guess &= stated.guess;
        merged.text = merged.text.or(stated.text);
        merged.fills = merged.fills.or(stated.fills);
        merged.open_lines = merged.open_lines.or(stated.open_lines);
        if merged.sizes.is_empty() {
            merged.sizes = stated.sizes;
        }
        merged
    }
}

/// `flags`, with what is `stated` where they are at their default.
fn options_over(flags: Options, stated: Options) -> Options {
    let default = Options::default();
    let changed = |flag: f64, default: f64, stated: f64| if flag == default { stated } else { flag };
    Options {
        units: flags.units.or(stated.units),
        dpi: flags.dpi.or(stated.dpi),
        encoding: flags.encoding.or(stated.encoding),
        join_tolerance: changed(flags.join_tolerance, default.join_tolerance, stated.join_tolerance),
        curve_tolerance: changed(flags.curve_tolerance, default.curve_tolerance, stated.curve_tolerance),
        rules: [stated.rules, flags.rules].concat(),
        keep_border: flags.keep_border || stated.keep_border,
        skip_troubles: flags.skip_troubles || stated.skip_troubles,
        ..flags
    }
}
