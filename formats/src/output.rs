//! The outputs of a run, as a folder or in memory.
//!
//! All files are written under temporary names before the first is put in place, so a failure leaves the earlier
//! result whole. What an earlier run wrote and this one does not is removed. Nothing else is: a file of the user's
//! that is in the way is renamed, and a folder in which an input would be replaced is refused.

mod files;
mod folder;
mod order;

use std::path::{Path, PathBuf};

use offcut_cam::{Machine, Toolpath};
use offcut_core::Layout;
use offcut_model::Details;
use rayon::prelude::*;

use self::files::Output;
use self::folder::{Folder, Scope};
pub use self::order::{OrderResults, folder_names, layouts_in, render_order, write_order, write_rendered};
use crate::{Error, gcode};

/// What a machine does on one sheet.
#[derive(Clone, Debug)]
pub struct Program {
    /// The tool's motion.
    pub toolpath: Toolpath,
    /// Its G-code.
    pub code: String,
}

/// A layout and its programs.
#[derive(Clone, Copy, Debug)]
pub struct Contents<'a> {
    /// A verified layout.
    pub layout: &'a Layout,
    /// One for each sheet, or none.
    pub programs: &'a [Program],
    /// For the report, a line each.
    pub warnings: &'a [String],
    /// The files and folders that were read.
    pub inputs: &'a [PathBuf],
}

/// All that a run has to show for one material.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Results<'a> {
    /// The layout, its programs and the warnings.
    pub contents: Contents<'a>,
    /// The details of the layout's job.
    pub details: &'a Details,
    /// The machine that the programs are for.
    pub machine: Option<&'a Machine>,
    /// The G-code files. If there are none, each of the contents' programs is one file.
    pub program_files: &'a [gcode::File],
}

impl<'a> Results<'a> {
    /// Results with no machine.
    pub fn new(contents: Contents<'a>, details: &'a Details) -> Self {
        Self { contents, details, machine: None, program_files: &[] }
    }
}

/// What was done to the folder.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Written {
    /// The new files.
    pub files: Vec<PathBuf>,
    /// A line for each file of the user's that has an output's name.
    pub warnings: Vec<String>,
}

impl Written {
    fn add(&mut self, other: Self) {
        self.files.extend(other.files);
        self.warnings.extend(other.warnings);
    }
}

/// Fails if [`write()`] would refuse `folder`, so that a search need not run in vain. It leaves nothing behind.
pub fn check(folder: &Path, inputs: &[PathBuf]) -> Result<(), Error> {
    folder::check(folder, inputs, Scope::Everything)
}

/// Writes a layout that has no details, as [`write_results`] does.
pub fn write(folder: &Path, contents: &Contents) -> Result<Written, Error> {
    write_results(folder, &Results::new(*contents, &Details::default()))
}

/// Writes `layout.json`, `report.html` and, for each sheet, its drawings, any program and any remnant;
/// for a guillotine job also `cuts.csv` and `cuts.html`.
pub fn write_results(folder: &Path, results: &Results) -> Result<Written, Error> {
    order::write_folders(folder, Vec::new(), files::of(results, folder)?, results.contents.inputs)
}

/// The name and text of each file that [`write_results`] would write.
pub fn render(results: &Results) -> Result<Vec<(String, String)>, Error> {
    Ok(in_memory(files::of(results, Path::new(""))?))
}

/// The text of `report.html` alone.
pub fn report(results: &Results) -> Result<String, Error> {
    let mut outputs = files::of(results, Path::new(""))?.into_iter();
    Ok(outputs.rfind(|output| output.names == [folder::REPORT]).map(|output| (output.render)()).unwrap_or_default())
}

/// Writes `files`, as names and texts, and removes the `sheet-N.nc` of earlier runs that are not among them.
/// The rest of the folder stays.
pub fn write_programs(folder: &Path, files: &[(String, String)], inputs: &[PathBuf]) -> Result<Written, Error> {
    let folder = Folder::open(folder, inputs, Scope::Programs(files))?;
    let names = files.par_iter().map(|(name, text)| folder.stage(name.clone(), text));
    let names = names.collect::<Result<_, _>>()?;
    folder.commit(names)
}

/// Renders and stages `outputs`, and returns their names in order.
fn stage(folder: &Folder, outputs: Vec<Output>) -> Result<Vec<String>, Error> {
    let staged = outputs.into_par_iter().map(|Output { names, render }| {
        let text = render();
        names.into_par_iter().map(|name| folder.stage(name, &text)).collect::<Result<Vec<_>, _>>()
    });
    Ok(staged.collect::<Result<Vec<_>, _>>()?.concat())
}

fn in_memory(outputs: Vec<Output>) -> Vec<(String, String)> {
    let copies = |Output { names, render }| {
        let text = render();
        names.into_iter().map(move |name| (name, text.clone()))
    };
    outputs.into_par_iter().flat_map_iter(copies).collect()
}
