//! From files and folders to parts.

use std::collections::VecDeque;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use offcut_geometry::Units;
use offcut_model::{Diagnostic, Feature, Files, Operation};
use rustc_hash::FxHashSet;

use crate::collection::{Collection, List, rectangle};
use crate::error::Refusal;
use crate::imported::{fills_as_marks, omission};
use crate::picture::View;
use crate::source::Source;
use crate::{Drawing, Error, Imported, ImportedNest, Nest, Options, SIGNATURE, Settings, cut_list, dxf, text};

/// Files that people take for drawings or cut lists, by their first bytes.
const FOREIGN: [(&[u8], &str); 8] = [
    (b"AC10", DWG_ADVICE),
    (b"%PDF", "this is a PDF or Illustrator file; export the drawing as SVG or DXF"),
    (b"version https://git-lfs", "this is a Git LFS pointer; get the file itself with `git lfs pull`"),
    (b"%!PS", "this is a PostScript file; export the drawing as SVG or DXF"),
    (b"ISO-10303", "this is a STEP model; export its face or flat pattern as DXF"),
    (b"\x1f\x8b", "this file is compressed; unpack it, or save it as plain SVG"),
    (b"PK\x03\x04", "this is an archive or a workbook; unpack it, or save a list as XLSX, ODS or CSV"),
    (
        b"\xd0\xcf\x11\xe0",
        "this is an old or locked workbook, or a CAD model; save a list as XLSX or CSV, a drawing as DXF",
    ),
];
const DWG_ADVICE: &str = "DWG cannot be read; export the drawing as DXF from your CAD program";

const LIST_EXTENSIONS: [&str; 5] = ["csv", "tsv", "xlsx", "xlsm", "ods"];

/// The bytes in which a file without a known extension must show what it is.
const SNIFFED_BYTES: usize = 4096;
/// The bytes in which our own output has its [`SIGNATURE`].
const SIGNED_BYTES: u64 = 512;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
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
    // The lists are read first, since a drawing that one of them names must not count a second time.
    let mut sources = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let diagnostics = &mut collection.imported.diagnostics;
        for file in list_in(&settings.files, path, diagnostics)? {
            if !LIST_EXTENSIONS.contains(&&*extension(&file)) {
                sources.push((file, None));
                continue;
            }
            let bytes = text::read_bytes(&settings.files, &file)?;
            match format(&file, &bytes).and_then(|_| List::read(&file, &bytes, settings)) {
                Ok(list) => sources.push((file, Some(list))),
                // A folder may hold workbooks of any kind, such as an invoice.
                Err(cause) if file != path && cause == cut_list::NO_HEADER && cut_list::is_archive(&bytes) => {
                    diagnostics.push(Diagnostic::new("file-not-read", format!("not read: {cause}")).in_file(file));
                }
                Err(cause) => return Err(refused(&file, cause, settings)),
            }
        }
    }
    let plain = |file: &Path| -> PathBuf { file.components().filter(|step| *step != Component::CurDir).collect() };
    let rows = sources.iter().filter_map(|(_, list)| list.as_ref()).flat_map(|list| &list.rows);
    let ordered: FxHashSet<PathBuf> = rows.filter_map(|(_, drawing)| drawing.as_deref().map(plain)).collect();
    for (file, list) in sources {
        match list {
            Some(list) => collection.add_list(&file, list)?,
            None if ordered.contains(&plain(&file)) => {}
            None => {
                if !ordered.is_empty() {
                    let message = "no row of the order names this drawing, but it is among the inputs, and is cut too";
                    collection.imported.diagnostics.push(Diagnostic::new("not-in-order", message).in_file(&file));
                }
                collection.add(&file, &text::read_bytes(&settings.files, &file)?)?;
            }
        }
    }
    collection.finish()
}

/// Reads a DXF or SVG without moving anything: a nest to be cut, a scoring pattern, or a remnant. For the last two,
/// turn [`Settings::guess`] off, so that every line stays as it is drawn.
pub fn load_in_place(path: &Path, settings: &Settings) -> Result<ImportedNest, Error> {
    settings.check()?;
    let bytes = text::read_bytes(&settings.files, path)?;
    let nest = format(path, &bytes).and_then(|format| source(format)?.nest(path, &bytes, settings));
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

/// Reads the parts in `bytes`, as if they were the content of `file` and there were no other. See [`read_all`].
pub fn parse(file: &Path, bytes: &[u8], options: &Options) -> Result<Drawing, Error> {
    let settings = Settings { files: Files::in_memory(), ..options.clone().into() };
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
    if let Some([one, other]) = details.array_windows().find(|[one, other]| !one.material.is_same_as(&other.material)) {
        let [one, other] = [one, other].map(|part| part.material.title(Units::Millimetres));
        drawing.warnings.push(format!("the material differs ({one:?}, {other:?}), but the parts are not kept apart"));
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
    let (mut views, mut seen) = (Vec::new(), FxHashSet::default());
    for path in paths {
        let mut pending = VecDeque::from(list_in(&settings.files, path.as_ref(), &mut Vec::new())?);
        while let Some(file) = pending.pop_front() {
            if !seen.insert(file.clone()) {
                continue;
            }
            let bytes = text::read_bytes(&settings.files, &file)?;
            let view = format(&file, &bytes).and_then(|format| match format {
                Format::CutList => {
                    let rows = List::read(&file, &bytes, settings)?.rows;
                    pending.extend(rows.iter().filter_map(|(_, drawing)| drawing.clone()));
                    let rectangles = rows.iter().filter(|(_, drawing)| drawing.is_none());
                    Ok(View::of_list(rectangles.map(|(row, _)| rectangle(row)).collect()))
                }
                _ => view(&file, format, &bytes, &settings.for_showing()),
            });
            views.push((file.display().to_string(), view.map_err(|cause| refused(&file, cause, settings))?));
        }
    }
    Ok(crate::picture::draw(&views))
}

pub(crate) fn refused(file: &Path, cause: Refusal, settings: &Settings) -> Error {
    if settings.cancel.is_cancelled() { Error::Cancelled } else { Error::Invalid { file: file.into(), cause } }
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
    entries.retain(|path| !is_our_output(source, path) && !is_output_folder(source, path));
    let mut files = Vec::new();
    for path in entries {
        let mut skip = |reason: &str| warnings.push(Diagnostic::new("file-not-read", reason).in_file(&path));
        match extension(&path).as_str() {
            _ if source.is_dir(&path) => skip("a folder in a folder is not read"),
            "xlsx" | "xlsm" | "ods" if source.is_file(&path.with_extension("csv")) => {
                skip("not read, since a CSV file of the same name is");
            }
            "csv" if is_our_output(source, &path.with_extension("html")) => {}
            kind if matches!(kind, "dxf" | "svg") || LIST_EXTENSIONS.contains(&kind) => files.push(path),
            "dwg" => skip(DWG_ADVICE),
            "svgz" | "xls" | "ai" | "eps" | "cdr" => skip("not read; save it as DXF, SVG, XLSX or CSV"),
            _ => {}
        }
    }
    if files.is_empty() {
        let cause = "the folder holds no drawing or list but offcut's own output; export a DWG as DXF".into();
        return Err(Error::Invalid { file: folder.into(), cause });
    }
    Ok(files)
}

pub(crate) fn is_output_folder(source: &Files, folder: &Path) -> bool {
    ["layout.json", "report.html"].iter().any(|name| is_our_output(source, &folder.join(name)))
}

fn is_our_output(source: &Files, file: &Path) -> bool {
    let mut start = Vec::new();
    source.is_file(file)
        && source.open(file).and_then(|file| file.take(SIGNED_BYTES).read_to_end(&mut start)).is_ok()
        && String::from_utf8_lossy(&start).contains(SIGNATURE)
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn format(file: &Path, bytes: &[u8]) -> Result<Format, Refusal> {
    let extension = extension(file);
    if LIST_EXTENSIONS.contains(&&*extension) && cut_list::is_archive(bytes) {
        return Ok(Format::CutList);
    }
    if let Some((_, advice)) = FOREIGN.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err((*advice).into());
    }
    if bytes.trim_ascii().is_empty() {
        return Err("the file is empty".into());
    }
    let start = text::decode(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    match extension.as_str() {
        _ if LIST_EXTENSIONS.contains(&&*extension) => Ok(Format::CutList),
        _ if start.trim_start().starts_with('<') && start.contains("<svg") => Ok(Format::Svg),
        "dxf" => Ok(Format::Dxf),
        _ if bytes.starts_with(dxf::BINARY_MARK) || start.lines().any(|line| line.trim() == "SECTION") => {
            Ok(Format::Dxf)
        }
        "svg" => Ok(Format::Svg),
        "txt" => Ok(Format::CutList),
        "dwg" => Err(DWG_ADVICE.into()),
        _ => Err("this is not a drawing (.dxf, .svg) or a list (.csv, .xlsx, .ods)".into()),
    }
}

pub(crate) fn view(file: &Path, format: Format, bytes: &[u8], settings: &Settings) -> Result<View, Refusal> {
    source(format)?.view(file, bytes, settings)
}

fn source(format: Format) -> Result<Source, Refusal> {
    match format {
        Format::Dxf => Ok(Source::Dxf),
        Format::Svg => Ok(Source::Svg),
        Format::CutList => Err("a cut list does not say where its parts lie; nest it first".into()),
    }
}
