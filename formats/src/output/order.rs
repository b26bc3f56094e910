//! The output of an order of several materials: a folder for each, and the files of the whole order beside them.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use offcut_model::Files;
use serde::{Deserialize, Serialize};

use super::files::{self, Output};
use super::folder::{Folder, LAYOUT, ORDER, REPORT, Scope};
use super::{Results, Written, in_memory, stage};
use crate::error::Source;
use crate::{Error, SIGNATURE, quote, report};

/// The longest name of a material's folder, in characters. File systems allow 255 bytes.
const MAX_NAME_LENGTH: usize = 60;

/// All that a run has to show for an order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OrderResults<'a> {
    /// The name of each material's folder, from [`folder_names`], and its results.
    pub materials: Vec<(&'a str, Results<'a>)>,
    /// What is amiss with the order as a whole, a line each.
    pub warnings: &'a [String],
}

impl<'a> OrderResults<'a> {
    /// The results of `materials`, with no warnings for the whole.
    pub fn new(materials: Vec<(&'a str, Results<'a>)>) -> Self {
        Self { materials, warnings: &[] }
    }
}

/// `order.json`, which tells a later run, and other programs, which folders belong to the order.
#[derive(Serialize, Deserialize)]
struct Index {
    generator: String,
    materials: Vec<IndexEntry>,
}

#[derive(Serialize, Deserialize)]
struct IndexEntry {
    folder: String,
    material: Option<String>,
    thickness: Option<f64>,
    sheets: usize,
}

/// Distinct folder names for materials with these titles, such as `S235-6-mm`. They are safe on every system and in
/// a link, also where letter case is ignored.
pub fn folder_names(titles: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut taken = HashSet::new();
    let name = |title: String| {
        let stem = plain_name(&title);
        let mut choices = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
        choices.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
    };
    titles.into_iter().map(name).collect()
}

/// The letters and digits of `title`, with a hyphen for all that lies between them and `_` for a decimal point.
/// Having no dot, it cannot be the name of an output file.
fn plain_name(title: &str) -> String {
    let title = title.replace('.', "_");
    let words = title.split(|character: char| !character.is_alphanumeric() && character != '_');
    let words: Vec<&str> = words.map(|word| word.trim_matches('_')).filter(|word| !word.is_empty()).collect();
    let name: String = words.join("-").chars().take(MAX_NAME_LENGTH).collect();
    match name.to_lowercase().trim_end_matches(|character: char| character.is_ascii_digit()) {
        _ if name.is_empty() => "no-material".into(),
        // Windows keeps these names for devices.
        "con" | "prn" | "aux" | "nul" | "com" | "lpt" => format!("material-{name}"),
        _ => name,
    }
}

/// Writes a folder for each material into `folder`, and the whole order's report. No file is put in place until all
/// are written.
pub fn write_order(folder: &Path, order: &OrderResults) -> Result<Written, Error> {
    let inputs = order.materials.first().map_or(&[][..], |(_, results)| results.contents.inputs);
    let mut materials = Vec::new();
    for (name, results) in &order.materials {
        materials.push((*name, files::of(results, &folder.join(name))?));
    }
    write_folders(folder, materials, order_files(order), inputs)
}

/// Writes files that were rendered in memory, for one material or for an order, as the other functions here would.
pub fn write_rendered(folder: &Path, files: &[(String, String)], inputs: &[PathBuf]) -> Result<Written, Error> {
    let mut folders: BTreeMap<Option<&str>, Vec<Output>> = BTreeMap::new();
    for (path, text) in files {
        let (material, name) = path.split_once('/').map_or((None, &**path), |(own, name)| (Some(own), name));
        if !material.into_iter().chain([name]).all(is_file_name) {
            return Err(Error::file(Path::new(path), "this is not the name of an output"));
        }
        folders.entry(material).or_default().push(Output::new(name, || text.clone()));
    }
    for outputs in folders.values_mut() {
        // The file that stands for a whole result is put in place last.
        outputs.sort_by_key(|output| [LAYOUT, ORDER].contains(&&*output.names[0]));
    }
    let own = folders.remove(&None).unwrap_or_default();
    let materials = folders.into_iter().filter_map(|(name, outputs)| Some((name?, outputs)));
    write_folders(folder, materials.collect(), own, inputs)
}

/// Whether `name` names an entry of a folder, and no other path.
fn is_file_name(name: &str) -> bool {
    Path::new(name).file_name().is_some_and(|own| own == name)
}

/// Writes the outputs of each of `materials` into the folder of that name, and `own` into `folder` itself.
pub(super) fn write_folders(
    folder: &Path,
    materials: Vec<(&str, Vec<Output>)>,
    own: Vec<Output>,
    inputs: &[PathBuf],
) -> Result<Written, Error> {
    let whole = Folder::open(folder, inputs, Scope::Everything)?;
    let paths: Vec<PathBuf> = materials.iter().map(|(name, _)| folder.join(name)).collect();
    let mut staged = Vec::new();
    for (path, (_, outputs)) in paths.iter().zip(materials) {
        let material = Folder::open(path, inputs, Scope::Everything)?;
        staged.push((stage(&material, outputs)?, material));
    }
    staged.push((stage(&whole, own)?, whole));
    clear_other_materials(folder, &paths, inputs)?;
    let mut written = Written::default();
    for (names, folder) in staged {
        written.add(folder.commit(names)?);
    }
    Ok(written)
}

/// The path, with `/` after a material's folder, and the text of each file that [`write_order`] would write.
pub fn render_order(order: &OrderResults) -> Result<Vec<(String, String)>, Error> {
    let mut all = Vec::new();
    for (folder, results) in &order.materials {
        let own = in_memory(files::of(results, Path::new(folder))?);
        all.extend(own.into_iter().map(|(name, text)| (format!("{folder}/{name}"), text)));
    }
    all.extend(in_memory(order_files(order)));
    Ok(all)
}

/// The layout files of a result. `path` is a `layout.json`, an `order.json`, or a folder that has either.
pub fn layouts_in(path: &Path, files: &Files) -> Result<Vec<PathBuf>, Error> {
    let folder = match path.parent() {
        _ if files.is_dir(path) => path,
        Some(folder) if path.ends_with(ORDER) => folder,
        _ => return Ok(vec![path.to_owned()]),
    };
    if !files.is_file(&folder.join(ORDER)) {
        return Ok(vec![folder.join(LAYOUT)]);
    }
    Ok(material_folders(folder, files)?.into_iter().map(|folder| folder.join(LAYOUT)).collect())
}

/// The folders that the `order.json` in `folder` lists.
fn material_folders(folder: &Path, files: &Files) -> Result<Vec<PathBuf>, Error> {
    let file = folder.join(ORDER);
    let index: Index = Source::load(&file, files)?.json()?;
    let path = |IndexEntry { folder: name, .. }| match is_file_name(&name) {
        true => Ok(folder.join(name)),
        false => Err(Error::file(&file, format!("{name:?} is not the name of a folder beside this file"))),
    };
    index.materials.into_iter().map(path).collect()
}

/// Removes what an earlier order wrote for materials other than those in `kept`, so that nobody runs its programs.
/// A folder that holds an input stays.
fn clear_other_materials(folder: &Path, kept: &[PathBuf], inputs: &[PathBuf]) -> Result<(), Error> {
    let kept: Vec<PathBuf> = kept.iter().filter_map(|path| path.canonicalize().ok()).collect();
    for path in material_folders(folder, &Files::on_disk()).unwrap_or_default() {
        let is_plain_folder = path.symlink_metadata().is_ok_and(|metadata| metadata.is_dir());
        if is_plain_folder
            && path.canonicalize().is_ok_and(|path| !kept.contains(&path))
            && let Ok(stale) = Folder::open(&path, inputs, Scope::Everything)
        {
            stale.commit(Vec::new())?;
            // This fails, as it should, if the user keeps files there.
            std::fs::remove_dir(&path).ok();
        }
    }
    Ok(())
}

/// The files of the whole order.
fn order_files<'a>(order: &'a OrderResults) -> Vec<Output<'a>> {
    let (mut outputs, quotes) = files::paperwork(order.materials.iter().map(|(_, results)| *results).collect());
    outputs.push(Output::new(REPORT, move || report::order(order, quote::table(&quotes))));
    outputs.push(Output::new(ORDER, || index(order)));
    outputs
}

fn index(order: &OrderResults) -> String {
    let entry = |(folder, results): &(&str, Results)| IndexEntry {
        folder: (*folder).to_owned(),
        material: results.details.material().name.clone(),
        thickness: results.details.material().thickness,
        sheets: results.contents.layout.sheets.len(),
    };
    let index = Index { generator: SIGNATURE.into(), materials: order.materials.iter().map(entry).collect() };
    serde_json::to_string_pretty(&index).expect("numbers and strings always serialise") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folder_names_are_plain_and_distinct() {
        let titles = ["S235 1.5 mm", "s235 1.5 mm", "../../etc", "", "NUL", "Eiche, geölt 19 mm", "report.html"];
        assert_eq!(
            folder_names(titles.map(String::from)),
            ["S235-1_5-mm", "s235-1_5-mm-2", "etc", "no-material", "material-NUL", "Eiche-geölt-19-mm", "report_html"]
        );
    }
}
