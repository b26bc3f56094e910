//! The flags that `nest` shares with the commands that race solvers.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use offcut_core::geometry::Units;
use offcut_core::{Objective, Rotations};
use offcut_formats::input::{self, Length, Overrides, Size, Trims};
use offcut_model::GrainAxis;
use offcut_pipeline::{Search, Settings};

use crate::inspect::ImportArgs;
use crate::machine::MachineFlags;
use crate::plugins::Directories;
use crate::session;

/// How a solver is to run.
#[derive(clap::Args)]
#[command(next_help_heading = "Searching")]
pub struct SearchFlags {
    /// Set an option of the solver; `offcut plugins` lists them
    #[arg(long, value_name = "KEY=VALUE", value_parser = session::parse_option)]
    option: Vec<(String, String)>,
    /// The source of all randomness
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many threads to keep busy [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Give each solver N steps of work; the same seed and threads then give the same layout
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    steps: Option<u64>,
    #[command(flatten)]
    pub directories: Directories,
}

impl SearchFlags {
    /// The pipeline's settings for running `solver`.
    pub fn settings(&self, solver: &str) -> Search {
        let mut search = Search::default();
        (search.solver, search.options) = (solver.to_owned(), self.option.clone());
        (search.seed, search.threads, search.steps) = (self.seed, self.threads.map_or(0, usize::from), self.steps);
        search
    }
}

/// What overrides the job file. A length may have a unit, as in `3mm` or `0.25in`.
#[derive(clap::Args)]
#[command(next_help_heading = "The job (these override the job file; a length may have a unit, as in 3mm or 0.25in)")]
pub struct JobFlags {
    /// Cut from sheets of this size, as many as needed; repeat it to offer several sizes
    #[arg(long, value_name = "WxH")]
    sheet: Vec<Size>,
    /// Use up the remnant in this drawing first
    #[arg(long, value_name = "FILE")]
    remnant: Vec<PathBuf>,
    /// Also cut from the sheets and remnants in this rack, which stays as it is; see `offcut rack`
    #[arg(long, value_name = "FILE")]
    rack: Option<PathBuf>,
    /// Cut from a roll of this width, as short as can be
    #[arg(long, value_name = "HEIGHT", allow_hyphen_values = true)]
    strip: Option<Length>,
    /// The least distance between parts [default: 0, or what the machine needs]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    spacing: Option<Length>,
    /// The least distance to the stock's edge [default: 0, or what the machine needs]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    margin: Option<Length>,
    /// The angles at which parts may lie [default: 0,90,180,270]
    #[arg(long, value_name = "0,90|any", value_parser = input::parse_rotations, allow_hyphen_values = true)]
    rotations: Option<Rotations>,
    /// Let parts be mirrored
    #[arg(long)]
    mirror: bool,
    /// How many of each part, or of each drawing
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    quantity: Option<u32>,
    /// What to optimise: the cost of the sheets, the length of a strip, or the value cut from the stock given
    #[arg(long, value_parser = PossibleValuesParser::new(["sheets", "strip", "value"]).map(objective))]
    objective: Option<Objective>,
    /// Allow only edge-to-edge cuts, as on a panel saw
    #[arg(long)]
    guillotine: bool,
    /// The most stages of such cuts
    #[arg(long, value_name = "N")]
    stages: Option<u32>,
    /// The unit of the outputs, and of lengths that have none
    #[arg(long, value_name = "mm|in", value_parser = input::parse_units)]
    units: Option<Units>,
    /// The material of the parts that name none
    #[arg(long, value_name = "NAME")]
    material: Option<String>,
    /// Which way the stock's grain runs [default: x]
    #[arg(long, value_name = "x|y|none")]
    sheet_grain: Option<GrainAxis>,
    /// Take this much off each edge of a sheet, kerf included, or as in left=10,top=5
    #[arg(long, value_name = "D")]
    trim: Option<Trims>,
    /// Take the thickness of edge bands off the parts' sizes
    #[arg(long)]
    deduct_banding: bool,
    /// Mark each part with its name, clear of edges and holes
    #[arg(long)]
    mark_names: bool,
    /// The height of those letters, where there is room [default: 8mm]
    #[arg(long, value_name = "D")]
    mark_height: Option<Length>,
    #[command(flatten)]
    machine: MachineFlags,
    #[command(flatten)]
    import: ImportArgs,
}

impl JobFlags {
    /// The pipeline's settings for these flags, with the default search.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.input.overrides = self.overrides();
        settings.input.import = self.import.settings();
        settings.input.rack.clone_from(&self.rack);
        settings.cutting = self.machine.settings();
        let input = &mut settings.input;
        (input.material, input.thickness) = (self.material.clone(), self.machine.thickness());
        (input.sheet_grain, input.trim, input.deduct_banding) = (self.sheet_grain, self.trim, self.deduct_banding);
        (input.mark_names, input.mark_height) = (self.mark_names, self.mark_height);
        settings
    }

    fn overrides(&self) -> Overrides {
        Overrides {
            units: self.units,
            objective: self.objective,
            sheets: self.sheet.clone(),
            remnants: self.remnant.clone(),
            strip: self.strip,
            spacing: self.spacing,
            margin: self.margin,
            rotations: self.rotations.clone(),
            quantity: self.quantity,
            mirror: self.mirror,
            guillotine: self.guillotine,
            stages: self.stages,
            import: self.import.options(),
        }
    }
}

fn objective(name: String) -> Objective {
    match name.as_str() {
        "strip" => Objective::Strip,
        "value" => Objective::Value,
        _ => Objective::Sheets,
    }
}
