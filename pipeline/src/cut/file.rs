//! G-code for a stored layout, or for a drawing that is nested already.

use std::path::{Path, PathBuf};

use offcut_cam::Machine;
use offcut_core::Layout;
use offcut_core::geometry::Units;
use offcut_formats::{dxf, layout, output, svg};
use offcut_model::{Details, Diagnostic, Material};

use super::programs::Sheets;
use super::{Programs, drawing};
use crate::check::first_fault;
use crate::error::prefixed;
use crate::outcome::foreign_files;
use crate::{Context, Error, Pipeline, Settings, Stage, machine};

/// The programs of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CutFile {
    /// The file that was read.
    pub input: PathBuf,
    /// Its layout. A drawing is one sheet, with every part in its place.
    pub layout: Layout,
    /// The details of the layout's job.
    pub details: Details,
    /// The machine, with its settings for the layout's material.
    pub machine: Machine,
    /// One program for each sheet.
    pub programs: Programs,
}

impl Pipeline {
    /// Plans and checks the programs of `file`, which is a `layout.json` or a drawing with everything in its place.
    /// A layout is verified first.
    pub fn cut_file(&self, file: &Path, settings: &Settings, context: &Context) -> Result<CutFile, Error> {
        context.begin(Stage::Load, None);
        let plan = |machine: &Machine, sheets: &Sheets| {
            context.begin(Stage::Cut, None);
            let programs = self.programs(machine, sheets, settings, context);
            let programs = programs.map_err(|error| error.map(|cause| cause.in_file(file)))?;
            context.warn(&programs.warnings);
            Ok::<_, Error>(programs)
        };
        if is_layout(file) {
            let (layout, details) = read_layout(file, settings)?;
            let machine = load_machine(settings, details.material(), layout.job.units, context)?;
            let programs = plan(&machine, &Sheets::of_layout(&layout, &details))?;
            return Ok(CutFile { input: file.into(), layout, details, machine, programs });
        }
        let machine = load_machine(settings, &Material::default(), Units::Millimetres, context)?;
        let (mut layout, details, nest) = drawing::read(file, &machine, settings, context)?;
        let sheets = Sheets { job: &layout.job, details: &details, groups: vec![(nest, vec![0])] };
        let programs = plan(&machine, &sheets)?;
        let marks = drawing::marks(&sheets.groups[0].0);
        // The sheet's drawings show only the marks that a part has.
        layout.job.parts.iter_mut().take(1).for_each(|part| part.marks.extend_from_slice(&marks));
        Ok(CutFile { input: file.into(), layout, details, machine, programs })
    }
}

impl CutFile {
    /// The folder that a layout lies in, where its programs belong. A drawing has none.
    pub fn own_folder(&self) -> Option<PathBuf> {
        self.input.parent().filter(|_| is_layout(&self.input)).map(|folder| Path::new(".").join(folder))
    }

    /// The name and text of each sheet's program, and of its drawings with the toolpath.
    pub fn render(&self) -> Vec<(String, String)> {
        let layout = &self.layout;
        let sheets = layout.sheets.iter().zip(&self.programs.sheets).zip(1..);
        let of_sheets = sheets.flat_map(|((sheet, program), number)| {
            let toolpath = Some(&program.toolpath);
            [
                ("dxf", dxf::sheet_with(layout, &self.details, sheet, toolpath)),
                ("svg", svg::sheet_with(layout, &self.details, sheet, toolpath)),
            ]
            .map(|(extension, text)| (format!("sheet-{number}.{extension}"), text))
        });
        of_sheets.chain(self.programs.files.iter().map(|file| (file.name.clone(), file.code.clone()))).collect()
    }

    /// Writes those files into `folder`, and removes the programs of an earlier run. The rest of the folder stays.
    pub fn write(&self, folder: &Path, context: &Context) -> Result<Vec<PathBuf>, Error> {
        context.begin(Stage::Write, None);
        let (mut files, input) = (self.render(), self.input.canonicalize().ok());
        // A sheet's own drawing may be the input, and then stays as it is.
        files.retain(|(name, _)| input.is_none() || folder.join(name).canonicalize().ok() != input);
        let written = output::write_programs(folder, &files, std::slice::from_ref(&self.input))?;
        context.warn(&foreign_files(&written));
        Ok(written.files)
    }
}

fn is_layout(file: &Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
}

fn read_layout(file: &Path, settings: &Settings) -> Result<(Layout, Details), Error> {
    let (layout, details) = layout::load(file, &settings.input.files)?;
    if let Some(fault) = first_fault(&layout.job, &layout.sheets) {
        return Err(prefixed("the layout is not valid", fault.in_file(file)).into());
    }
    if layout.sheets.is_empty() {
        let empty = Diagnostic::new("nothing-to-cut", "no part is placed, so there is nothing to cut");
        return Err(empty.in_file(file).into());
    }
    Ok((layout, details))
}

fn load_machine(settings: &Settings, material: &Material, units: Units, context: &Context) -> Result<Machine, Error> {
    let (mut warnings, mut material) = (Vec::new(), material.clone());
    material.thickness = settings.input.thickness.map(|thickness| thickness.in_units(units)).or(material.thickness);
    let machine = machine::load(settings, None, &material, units, &mut warnings)?;
    context.warn(&warnings);
    machine.ok_or_else(|| Error::usage("give --machine NAME|FILE; `offcut machine` lists the built-in ones"))
}
