//! Turns what the user named into a job: a job file, an ESICUP instance, or drawings and cut lists.
//!
//! ```
//! use offcut_formats::input::{self, Settings};
//! use offcut_model::Files;
//!
//! let mut settings = Settings::default();
//! settings.files = Files::in_memory().with("job.toml", "[[part]]\nsize = [600, 300]\nmaterial = 'oak'");
//! settings.overrides.sheets = vec!["96x48in".parse()?];
//! let input = input::load(&["job.toml".into()], &settings)?;
//! assert_eq!(input.details.part(0).material.name.as_deref(), Some("oak"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod drawings;
mod esicup_json;
mod esicup_xml;
mod finish;
mod job_file;
mod name_marks;
mod panels;
mod schema;
mod settings;
mod template;
mod values;

use std::path::{Path, PathBuf};

use offcut_core::validate::InvalidJob;
use offcut_core::{Job, Stock, Supply};
use offcut_geometry::{Shape, Units, Vertex};
pub use offcut_model::length::{Length, Size};
use offcut_model::{Details, Diagnostic, StockDetails, Trim};

pub use self::drawings::stock_drawing;
use self::finish::Pending;
pub use self::job_file::each::PartSource;
pub use self::job_file::preview::preview;
pub use self::panels::Trims;
pub use self::settings::{Overrides, Settings};
pub use self::template::{template, template_with};
pub use self::values::{parse_rotations, parse_units};
use crate::Error;

/// A valid job, and what else its files said.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The parts, stock and rules.
    pub job: Job,
    /// Materials, labels, features, pins and rates, with an entry for every part and every kind of stock.
    pub details: Details,
    /// Where each part stands in the job file. Other inputs give none.
    pub sources: Vec<PartSource>,
    /// What was skipped, assumed or looks wrong.
    pub diagnostics: Vec<Diagnostic>,
    /// The same, as a line of text each.
    pub warnings: Vec<String>,
    /// The rack that the settings or the job file name. It has not been opened.
    pub rack: Option<PathBuf>,
    /// What the job takes off the edges of a full sheet that has no trims of its own.
    pub sheet_trim: Trim,
    /// The machine that the job file names.
    pub machine: Option<MachineChoice>,
    /// Every file and folder that was read, so that no output replaces one.
    pub files: Vec<PathBuf>,
    /// Whether the user gave the spacing.
    pub spacing_given: bool,
    /// Whether the user gave the margin.
    pub margin_given: bool,
    /// Whether the user said if cuts must run from edge to edge.
    pub guillotine_given: bool,
}

/// The machine that a job file names.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MachineChoice {
    /// A built-in machine's name, or the path of a machine file.
    pub name: String,
    /// The kerf or the tool's diameter in millimetres, if the job overrides the machine's.
    pub kerf: Option<f64>,
}

impl MachineChoice {
    /// A machine with its own kerf.
    pub fn new(name: String) -> Self {
        Self { name, kerf: None }
    }
}

impl Input {
    /// A valid job that a program has built. A spacing or a margin of 0 counts as not given.
    pub fn of_job(job: Job, details: Details) -> Self {
        let (spacing_given, margin_given) = (job.spacing > 0.0, job.margin > 0.0);
        Self { details, spacing_given, margin_given, guillotine_given: job.guillotine.is_some(), ..Self::new(job) }
    }

    /// Sets the spacing and the margin, where the user gave none, to what a machine needs, in millimetres.
    pub fn default_clearances(&mut self, spacing: f64, margin: f64) {
        if !self.spacing_given {
            self.job.spacing = spacing / self.job.units.millimetres();
        }
        if !self.margin_given {
            self.job.margin = margin / self.job.units.millimetres();
        }
    }

    /// Adds a warning.
    pub fn warn(&mut self, diagnostic: Diagnostic) {
        self.warnings.push(diagnostic.to_string());
        self.diagnostics.push(diagnostic);
    }

    /// Adds a kind of stock, in the job's units. A job on a strip takes none, and gives `false`.
    pub fn add_stock(&mut self, stock: Stock, details: StockDetails) -> bool {
        let Supply::Sheets(stocks) = &mut self.job.supply else { return false };
        self.details.stocks.resize_with(stocks.len(), StockDetails::default);
        self.details.stocks.push(details);
        stocks.push(stock);
        true
    }

    fn new(job: Job) -> Self {
        Self {
            job,
            details: Details::default(),
            sources: Vec::new(),
            diagnostics: Vec::new(),
            warnings: Vec::new(),
            rack: None,
            sheet_trim: Trim::default(),
            machine: None,
            files: Vec::new(),
            spacing_given: false,
            margin_given: false,
            guillotine_given: false,
        }
    }

    /// A job with no parts and no stock.
    fn empty(units: Units) -> Self {
        Self::new(Job { units, ..Job::new(Supply::Sheets(Vec::new()), Vec::new()) })
    }
}

/// Reads from the disk as [`load`] does, for a caller that nests the job without regard to its details.
pub fn read(paths: &[PathBuf], overrides: &Overrides) -> Result<Input, Error> {
    let mut input = load(paths, &overrides.clone().into())?;
    let first = input.details.material();
    if let Some(other) = input.details.parts.iter().map(|part| &part.material).find(|other| !other.is_same_as(first)) {
        let [one, other] = [first, other].map(|material| material.title(input.job.units));
        let message = format!("the material differs ({one:?}, {other:?}), but all parts are nested on the same stock");
        input.warn(Diagnostic::new("mixed-materials", message));
    }
    Ok(input)
}

/// Reads one job file or ESICUP instance, or any number of drawings, cut lists, orders and folders of them.
pub fn load(paths: &[PathBuf], settings: &Settings) -> Result<Input, Error> {
    load_with(paths, settings, &mut |_| Ok(()))
}

/// Like [`load`], but lets `more_stock` [add stock](Input::add_stock), such as a rack's, before the job is checked.
/// It sees the parts with their materials, the stock so far and [`Input::rack`], all in the job's final units.
pub fn load_with(paths: &[PathBuf], settings: &Settings, more_stock: MoreStock) -> Result<Input, Error> {
    let kind = |path: &Path| {
        let extension = path.extension()?.to_ascii_lowercase();
        ["toml", "json", "xml"].into_iter().find(|known| extension == *known && !settings.files.is_dir(path))
    };
    let Some((file, kind)) = paths.iter().find_map(|path| Some((path, kind(path)?))) else {
        if paths.is_empty() {
            return Err(Error::Usage("name a job file, or drawings".into()));
        }
        let locate = |invalid: InvalidJob| Error::Usage(invalid.message);
        return drawings::read(paths, settings)?.finish(settings, Pending::default(), more_stock, &locate);
    };
    let locate = |invalid| Error::file(file, invalid);
    let mut input = match kind {
        _ if paths.len() > 1 => return Err(Error::file(file, "a job file must be the only input")),
        "toml" => job_file::read(file, settings, more_stock)?,
        "json" => esicup_json::read(file, settings)?.finish(settings, Pending::default(), more_stock, &locate)?,
        _ => esicup_xml::read(file, settings)?.finish(settings, Pending::default(), more_stock, &locate)?,
    };
    input.files.push(file.clone());
    Ok(input)
}

/// What [`load_with`] calls to add stock.
pub type MoreStock<'a> = &'a mut dyn FnMut(&mut Input) -> Result<(), Error>;

/// An ESICUP instance, with the overrides that concern single parts.
fn instance_input(mut job: Job, Settings { overrides, .. }: &Settings) -> Input {
    // Instances name no unit, so theirs is whichever the user asks for.
    job.units = overrides.units.unwrap_or_default();
    for part in &mut job.parts {
        part.quantity = overrides.quantity.unwrap_or(part.quantity);
        part.mirror |= overrides.mirror;
        if let Some(rotations) = &overrides.rotations {
            part.rotations = rotations.clone();
        }
    }
    Input::new(job)
}

fn rectangle(size: Size, units: Units) -> Result<Shape, String> {
    match (size.width.in_units(units), size.height.in_units(units)) {
        (width, height) if width > 0.0 && height > 0.0 => Ok(Shape::rectangle(width, height)),
        (width, height) => Err(format!("both sides of a size must be above 0, not {width} by {height}")),
    }
}

/// The closed path through `vertices`, without those that repeat the next.
pub(crate) fn contour(vertices: impl IntoIterator<Item = Vertex>) -> offcut_geometry::Path {
    let all: Vec<Vertex> = vertices.into_iter().collect();
    let distinct = all.iter().zip(all.iter().cycle().skip(1)).filter(|(vertex, next)| vertex.point != next.point);
    offcut_geometry::Path { vertices: distinct.map(|(vertex, _)| *vertex).collect(), closed: true }
}
