//! Which files the folder of one material has.

use std::path::Path;
use std::sync::Arc;

use offcut_core::SheetGroups;
use offcut_core::remnant::remnant_with;
use offcut_geometry::Shape;
use rayon::prelude::*;

use super::Results;
use super::folder::{LABELS, LAYOUT, QUOTE_DATA, QUOTE_LIST, QUOTE_PAGE, REPORT, SAW_LIST, SAW_PLAN};
use crate::quote::{self, Quote};
use crate::report::EqualSheets;
use crate::{Error, dxf, labels, layered, layout, report, saw, svg};

/// One text, and the files that hold it. It is made only when it is written, so that few are in memory at once.
pub(super) struct Output<'a> {
    pub names: Vec<String>,
    pub render: Box<dyn FnOnce() -> String + Send + 'a>,
}

impl<'a> Output<'a> {
    pub fn new(name: impl Into<String>, render: impl FnOnce() -> String + Send + 'a) -> Self {
        Self { names: vec![name.into()], render: Box::new(render) }
    }

    /// The file `stem-N.extension` of each of the equal `sheets`, which are indices.
    fn of_sheets(sheets: &[usize], stem: &str, extension: &str, render: impl FnOnce() -> String + Send + 'a) -> Self {
        let names = sheets.iter().map(|index| format!("{stem}-{}.{extension}", index + 1)).collect();
        Self { names, render: Box::new(render) }
    }
}

/// The outputs of `results`, in the order in which they are put in place: `layout.json` is last. Errors name files
/// in `folder`.
pub(super) fn of<'a>(results: &'a Results, folder: &Path) -> Result<Vec<Output<'a>>, Error> {
    let (contents, layout) = (&results.contents, results.contents.layout);
    let groups = equal_sheets(results);
    let with_remnant = |indices: Vec<usize>| EqualSheets {
        remnant: remnant_with(&layout.job, results.details, &layout.sheets[indices[0]]),
        indices,
    };
    let groups: Vec<EqualSheets> = groups.into_par_iter().map(with_remnant).collect();
    let mut outputs: Vec<Output> =
        groups.iter().flat_map(|group| drawings(results, &group.indices, group.remnant.clone())).collect();
    outputs.extend(results.program_files.iter().map(|file| Output::new(&file.name, || file.code.clone())));
    for (index, program) in contents.programs.iter().enumerate().filter(|_| results.program_files.is_empty()) {
        outputs.push(Output::of_sheets(&[index], "sheet", "nc", || program.code.clone()));
    }
    let (saw_files, (paperwork, quotes)) = rayon::join(|| saw_files(results, folder), || paperwork(vec![*results]));
    outputs.extend(saw_files?.into_iter().chain(paperwork));
    let names: Vec<String> = outputs.iter().filter_map(|output| output.names.first().cloned()).collect();
    outputs.push(Output::new(REPORT, move || report::write(results, &groups, &names, quote::table(&quotes))));
    outputs.push(Output::new(LAYOUT, || layout::write_with(layout, results.details)));
    Ok(outputs)
}

/// The groups of sheets that have the same placements and the same toolpath.
fn equal_sheets(results: &Results) -> Vec<Vec<usize>> {
    let toolpath = |index: usize| results.contents.programs.get(index).map(|program| &program.toolpath);
    let groups = SheetGroups::of(&results.contents.layout.sheets);
    let by_toolpath = |group: &Vec<usize>| -> Vec<Vec<usize>> {
        group.chunk_by(|&a, &b| toolpath(a) == toolpath(b)).map(<[usize]>::to_vec).collect()
    };
    groups.groups().iter().flat_map(by_toolpath).collect()
}

/// The drawings of `sheets`, which are equal, and of their remnant.
fn drawings<'a>(results: &'a Results, sheets: &[usize], remnant: Option<Shape>) -> Vec<Output<'a>> {
    let layout = results.contents.layout;
    let sheet = &layout.sheets[sheets[0]];
    let toolpath = results.contents.programs.get(sheets[0]).map(|program| &program.toolpath);
    let mut outputs = vec![
        Output::of_sheets(sheets, "sheet", "dxf", move || dxf::sheet_with(layout, results.details, sheet, toolpath)),
        Output::of_sheets(sheets, "sheet", "svg", move || svg::sheet_with(layout, results.details, sheet, toolpath)),
        Output::of_sheets(sheets, "layered", "dxf", move || layered::dxf(layout, results.details, sheet)),
        Output::of_sheets(sheets, "layered", "svg", move || layered::svg(layout, results.details, sheet)),
    ];
    let drawing = |shape| Output::of_sheets(sheets, "offcut", "dxf", move || dxf::remnant(&shape, layout.job.units));
    outputs.extend(remnant.map(drawing));
    outputs
}

/// The quote and the labels of `materials`, and their quotes for the report.
pub(super) fn paperwork(materials: Vec<Results<'_>>) -> (Vec<Output<'_>>, Arc<[Quote]>) {
    let quotes: Arc<[Quote]> = materials.par_iter().map(Quote::new).collect::<Vec<_>>().into();
    let file = |name, write: fn(&[Quote]) -> String| {
        let quotes = quotes.clone();
        Output::new(name, move || write(&quotes))
    };
    let outputs = vec![
        file(QUOTE_PAGE, quote::page),
        file(QUOTE_LIST, quote::csv),
        file(QUOTE_DATA, quote::json),
        Output::new(LABELS, move || labels::write(&materials)),
    ];
    (outputs, quotes)
}

/// The saw's list and plan, if the job is for a saw. Glass is snapped along its scores instead.
fn saw_files<'a>(results: &Results, folder: &Path) -> Result<Vec<Output<'a>>, Error> {
    let layout = results.contents.layout;
    if layout.job.guillotine.is_none() || results.details.min_break.is_some() {
        return Ok(Vec::new());
    }
    let file = |(name, text): (&str, Result<String, _>)| {
        let text = text.map_err(|error| Error::file(&folder.join(name), error))?;
        Ok(Output::new(name, move || text))
    };
    let (plan, list) = rayon::join(|| saw::plan_of(results), || saw::csv_with(layout, results.details));
    [(SAW_PLAN, plan), (SAW_LIST, list)].into_iter().map(file).collect()
}
