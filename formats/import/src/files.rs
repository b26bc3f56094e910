//! From files and folders to parts.

use std::io::Read;
use std::path::{Path, PathBuf};

use offcut_model::{Diagnostic, Feature, Files, Operation, PartDetails};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::copies::Catalog;
use crate::error::Refusal;
use crate::imported::{fills_as_marks, omission};
use crate::picture::View;
use crate::sketch::Sketch;
use crate::{
    Drawing, Error, Imported, ImportedNest, Nest, Options, Part, SIGNATURE, Settings, contour, cut_list, dxf, limits,
    plausible, svg, text,
};

/// Files that people take for drawings or cut lists, by their first bytes.
const FOREIGN: [(&[u8], &str); 7] = [
    (b"AC10", DWG_ADVICE),
    (b"%PDF", "this is a PDF or Illustrator file; export the drawing as SVG or DXF"),
    (b"%!PS", "this is a PostScript file; export the drawing as SVG or DXF"),
    (b"ISO-10303", "this is a STEP model; export its face or flat pattern as DXF"),
    (b"\x1f\x8b", "this file is compressed; unpack it, or save it as plain SVG"),
    (b"PK\x03\x04", "this is a workbook or an archive; save a cut list as CSV, and a drawing as DXF or SVG"),
    (b"\xd0\xcf\x11\xe0", "this is a workbook or a CAD model; save a cut list as CSV, and a drawing as DXF"),
];
const DWG_ADVICE: &str = "DWG cannot be read; export the drawing as DXF from your CAD program";

/// The bytes in which a file without a known extension must show what it is.
const SNIFFED_BYTES: usize = 4096;
/// The bytes in which our own output has its [`SIGNATURE`].
const SIGNED_BYTES: u64 = 512;

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Dxf,
    Svg,
    CutList,
}

/// Reads the parts of drawings, cut lists and folders of them, with their styles and features. The parts get
/// distinct names, and identical ones are counted as copies.
///
/// ```
/// use offcut_import::Settings;
/// use offcut_model::Files;
///
/// let tag = r#"<svg width="99mm" viewBox="0 0 99 99"><rect width="80" height="40" fill="none" stroke="red"/></svg>"#;
/// let mut settings = Settings::default();
/// settings.files = Files::in_memory().with("tag.svg", tag);
/// let imported = offcut_import::load(&["tag.svg"], &settings)?;
/// assert_eq!(imported.drawing.parts[0].shape.area().round(), 3200.0);
/// # Ok::<(), offcut_import::Error>(())
/// ```
pub fn load(paths: &[impl AsRef<Path>], settings: &Settings) -> Result<Imported, Error> {
    let mut collection = Collection::new(settings)?;
    for path in paths.iter().map(AsRef::as_ref) {
        for file in list_in(&settings.files, path, &mut collection.imported.diagnostics)? {
            collection.add(&file, &text::read_bytes(&settings.files, &file)?)?;
        }
    }
    collection.finish()
}

/// Reads a DXF or SVG without moving anything: a nest to be cut, a scoring pattern, or a remnant. For the last two,
/// turn [`Settings::guess`] off, so that every line stays as it is drawn.
pub fn load_in_place(path: &Path, settings: &Settings) -> Result<ImportedNest, Error> {
    settings.check()?;
    let bytes = text::read_bytes(&settings.files, path)?;
    let nest = format(path, &bytes).and_then(|format| contour::nest(path, sketch(format, &bytes, settings)?, settings));
    let mut read = nest.map_err(|cause| refused(path, cause, settings))?;
    read.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.file = Some(path.into()));
    read.nest.warnings = read.diagnostics.iter().map(Diagnostic::to_string).collect();
    Ok(read)
}

/// Reads the parts of a DXF, an SVG, a cut list, or a folder of them. See [`read_all`].
pub fn read(path: &Path, options: &Options) -> Result<Drawing, Error> {
    read_all(&[path], options)
}

/// Like [`load`], without the details. Fills become marks. Slits, pockets and drillings are left out with a warning.
pub fn read_all(paths: &[impl AsRef<Path>], options: &Options) -> Result<Drawing, Error> {
    load(paths, &options.clone().into()).map(without_details)
}

/// Reads the parts in `bytes`, as if they were the content of `file`. See [`read_all`].
pub fn parse(file: &Path, bytes: &[u8], options: &Options) -> Result<Drawing, Error> {
    let settings = Settings::from(options.clone());
    let mut collection = Collection::new(&settings)?;
    collection.add(file, bytes)?;
    collection.finish().map(without_details)
}

fn without_details(Imported { mut drawing, details, .. }: Imported) -> Drawing {
    for (part, details) in drawing.parts.iter_mut().zip(&details) {
        part.marks.extend(fills_as_marks(&details.features));
        let omission = omission(details.features.features.iter());
        drawing.warnings.extend(omission.map(|omission| format!("part {:?}: {omission}", part.name)));
    }
    drawing
}

/// Like [`load_in_place`], with no guessing and without the features. Slits are among the lines, and fills become
/// marks. Pockets and drillings are left out with a warning.
pub fn read_in_place(path: &Path, options: &Options) -> Result<Nest, Error> {
    let ImportedNest { mut nest, features, .. } =
        load_in_place(path, &Settings { guess: false, ..options.clone().into() })?;
    nest.marks.extend(features.iter().flat_map(fills_as_marks));
    let all = features.iter().flat_map(|features| &features.features);
    let is_slit = |feature: &&Feature| feature.operation == Operation::Slit;
    nest.lines.extend(all.clone().filter(is_slit).map(|slit| slit.path.clone()));
    let omission = omission(all.filter(|feature| !is_slit(feature)));
    nest.warnings.extend(omission.map(|omission| format!("{}: {omission}", path.display())));
    Ok(nest)
}

/// Like [`picture_with`], from the disk.
pub fn picture(paths: &[impl AsRef<Path>], options: &Options) -> Result<String, Error> {
    picture_with(paths, &options.clone().into())
}

/// An SVG that shows how files or folders are read: each role in its own colour, and troubles circled.
pub fn picture_with(paths: &[impl AsRef<Path>], settings: &Settings) -> Result<String, Error> {
    settings.check()?;
    let mut views = Vec::new();
    for path in paths {
        for file in list_in(&settings.files, path.as_ref(), &mut Vec::new())? {
            let bytes = text::read_bytes(&settings.files, &file)?;
            let view = format(&file, &bytes).and_then(|format| match format {
                Format::CutList => Ok(View::of_list(cut_list::read(&bytes, &settings.options)?.parts)),
                _ => view(&file, format, &bytes, settings),
            });
            views.push((file.display().to_string(), view.map_err(|cause| refused(&file, cause, settings))?));
        }
    }
    Ok(crate::picture::draw(&views))
}

fn refused(file: &Path, cause: Refusal, settings: &Settings) -> Error {
    if settings.cancel.is_cancelled() { Error::Cancelled } else { Error::Invalid { file: file.into(), cause } }
}

/// The parts of the files read so far.
struct Collection<'a> {
    settings: &'a Settings,
    imported: Imported,
    drawn: Catalog,
    /// For each part of `drawn`, its place in the drawing.
    places: Vec<usize>,
}

impl<'a> Collection<'a> {
    fn new(settings: &'a Settings) -> Result<Self, Error> {
        settings.check()?;
        Ok(Self { settings, imported: Imported::default(), drawn: Catalog::new(&settings.options), places: Vec::new() })
    }

    fn add(&mut self, file: &Path, bytes: &[u8]) -> Result<(), Error> {
        let diagnostics = self.add_parts(file, bytes).map_err(|cause| refused(file, cause, self.settings))?;
        self.imported.diagnostics.extend(diagnostics.into_iter().map(|diagnostic| diagnostic.in_file(file)));
        if self.settings.cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Returns the warnings.
    fn add_parts(&mut self, file: &Path, bytes: &[u8]) -> Result<Vec<Diagnostic>, Refusal> {
        let first_new = self.imported.drawing.parts.len();
        let (scale, mut warnings) = match format(file, bytes)? {
            Format::CutList => {
                let list = cut_list::read(bytes, &self.settings.options)?;
                self.imported.drawing.parts.extend(list.parts);
                self.imported.details.resize(self.imported.drawing.parts.len(), PartDetails::default());
                (list.scale, list.warnings.iter().map(|warning| Diagnostic::new("cut-list", warning)).collect())
            }
            format => {
                let View { parts, details, mut troubles, mut diagnostics, mut layers, scale, .. } =
                    view(file, format, bytes, self.settings)?;
                self.imported.drawing.troubles.append(&mut troubles);
                self.imported.layers.append(&mut layers);
                diagnostics.extend(self.count(file, parts.into_iter().zip(details))?);
                (scale, diagnostics)
            }
        };
        warnings.extend(plausible::warnings(&self.imported.drawing.parts[first_new..], scale));
        Ok(warnings)
    }

    /// Adds the parts drawn in `file`, and names the new ones. Returns a note if some are in an earlier file too.
    /// A part that the file names is never counted as a copy of another.
    fn count(
        &mut self,
        file: &Path,
        parts: impl Iterator<Item = (Part, PartDetails)>,
    ) -> Result<Option<Diagnostic>, Refusal> {
        let Imported { drawing, details: all_details, .. } = &mut self.imported;
        let (first_new, mut note) = (drawing.parts.len(), None);
        for (part, details) in parts {
            let is_named = !part.name.is_empty();
            let Some(kind) = (!is_named).then(|| self.drawn.find_or_add(&part, &details)).flatten() else {
                self.places.extend((!is_named).then_some(drawing.parts.len()));
                drawing.parts.push(part);
                all_details.push(details);
                continue;
            };
            let original = &mut drawing.parts[self.places[kind]];
            original.quantity = original.quantity.saturating_add(part.quantity);
            if original.quantity > limits::QUANTITY {
                return Err(format!("a part is drawn more than the limit of {} times", limits::QUANTITY));
            }
            if self.places[kind] < first_new {
                let message = format!("a part is the same as {:?}, and is counted as a copy of it", original.name);
                note = Some(Diagnostic::new("copy-of-earlier-part", message));
            }
        }
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let is_alone = drawing.parts.len() == first_new + 1;
        for (part, number) in drawing.parts[first_new..].iter_mut().filter(|part| part.name.is_empty()).zip(1..) {
            part.name = if is_alone { stem.to_string() } else { format!("{stem}-{number}") };
        }
        Ok(note)
    }

    fn finish(mut self) -> Result<Imported, Error> {
        let drawing = &mut self.imported.drawing;
        if !self.settings.options.skip_troubles && !drawing.troubles.is_empty() {
            return Err(Error::Troubles(self.imported.drawing.troubles));
        }
        let (mut taken, mut last_number) = (FxHashSet::default(), FxHashMap::default());
        for part in &mut drawing.parts {
            let wanted = part.name.clone();
            while !taken.insert(part.name.clone()) {
                let number = last_number.entry(wanted.clone()).and_modify(|number| *number += 1).or_insert(2_usize);
                part.name = format!("{wanted} ({number})");
            }
        }
        drawing.warnings = self.imported.diagnostics.iter().map(Diagnostic::to_string).collect();
        Ok(self.imported)
    }
}

/// The drawings and cut lists directly in `folder`, by name. A file stands for itself.
/// What is passed over and might be missed is added to `warnings`.
pub fn list(folder: &Path, warnings: &mut Vec<String>) -> Result<Vec<PathBuf>, Error> {
    let mut diagnostics = Vec::new();
    let files = list_in(&Files::on_disk(), folder, &mut diagnostics);
    warnings.extend(diagnostics.iter().map(Diagnostic::to_string));
    files
}

/// Like [`list`], in `source`.
pub fn list_in(source: &Files, folder: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Vec<PathBuf>, Error> {
    if !source.is_dir(folder) {
        return Ok(vec![folder.into()]);
    }
    let mut entries = source.list(folder).map_err(|cause| Error::Unreadable { file: folder.into(), cause })?;
    // Hidden files, and the lock files of office programs, often carry the extension of the real one.
    entries.retain(|path| !path.file_name().unwrap_or_default().to_string_lossy().starts_with(['.', '~']));
    entries.retain(|path| !is_our_output(source, path) && !is_our_output(source, &path.join("layout.json")));
    let mut files = Vec::new();
    for path in entries {
        let mut skip = |reason: &str| warnings.push(Diagnostic::new("file-not-read", reason).in_file(&path));
        match extension(&path).as_str() {
            _ if source.is_dir(&path) => skip("a folder in a folder is not read"),
            "dxf" | "svg" | "csv" | "tsv" => files.push(path),
            "dwg" => skip(DWG_ADVICE),
            "svgz" | "xls" | "xlsx" | "ods" | "ai" | "eps" | "cdr" => skip("not read; save it as DXF, SVG or CSV"),
            _ => {}
        }
    }
    if files.is_empty() {
        let cause = "the folder holds no .dxf, .svg or .csv file but offcut's own output; export a DWG as DXF".into();
        return Err(Error::Invalid { file: folder.into(), cause });
    }
    Ok(files)
}

fn is_our_output(source: &Files, file: &Path) -> bool {
    let mut start = Vec::new();
    source.is_file(file)
        && source.open(file).and_then(|file| file.take(SIGNED_BYTES).read_to_end(&mut start)).is_ok()
        && String::from_utf8_lossy(&start).contains(SIGNATURE)
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn format(file: &Path, bytes: &[u8]) -> Result<Format, Refusal> {
    let extension = extension(file);
    if let Some((_, advice)) = FOREIGN.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err((*advice).into());
    }
    if bytes.trim_ascii().is_empty() {
        return Err("the file is empty".into());
    }
    let start = text::decode(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    match extension.as_str() {
        "csv" | "tsv" => Ok(Format::CutList),
        _ if start.trim_start().starts_with('<') && start.contains("<svg") => Ok(Format::Svg),
        "dxf" => Ok(Format::Dxf),
        _ if bytes.starts_with(dxf::BINARY_MARK) || start.lines().any(|line| line.trim() == "SECTION") => {
            Ok(Format::Dxf)
        }
        "svg" => Ok(Format::Svg),
        "txt" => Ok(Format::CutList),
        "dwg" => Err(DWG_ADVICE.into()),
        _ => Err("this is not a drawing (.dxf, .svg) or a cut list (.csv)".into()),
    }
}

fn view(file: &Path, format: Format, bytes: &[u8], settings: &Settings) -> Result<View, Refusal> {
    contour::parts(file, sketch(format, bytes, settings)?, settings)
}

fn sketch(format: Format, bytes: &[u8], settings: &Settings) -> Result<Sketch, Refusal> {
    match format {
        Format::Dxf => dxf::read(bytes, &settings.options),
        Format::Svg => svg::read(bytes, &settings.options),
        Format::CutList => Err("a cut list does not say where its parts lie; nest it first".into()),
    }
}
