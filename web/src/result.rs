//! What a cut made, on the disk. It is handed out only while the job and the layout are those that were cut.

use std::fs;
use std::path::{Path, PathBuf};

use offcut_pipeline::rack::Rack;
use offcut_pipeline::{Context, Outcome};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::project::{Loaded, Project};
use crate::{disk, folder, view};

const SUMMARY_FILE: &str = "result.json";

/// The result of a project's present layout.
#[derive(Serialize, Deserialize)]
pub(crate) struct Saved {
    #[serde(skip)]
    folder: PathBuf,
    /// That of the job and the layout.
    fingerprint: String,
    /// Its number in the rack's history, if it was booked.
    pub booking: Option<i64>,
    /// As it is sent.
    pub summary: Value,
}

impl Saved {
    /// The result of `project`, unless it has none or has changed since.
    pub fn of(project: &Project) -> Result<Self> {
        let (folder, wanted) = (project.state.join("result"), fingerprint(project, &*project.load()?));
        match disk::read_json::<Self>(&folder.join(SUMMARY_FILE)).filter(|saved| saved.fingerprint == wanted) {
            Some(saved) => Ok(Self { folder, ..saved }),
            None => Err(Error::conflict("no-result", "the present job and layout have not been cut")),
        }
    }

    /// The number of its booking in the rack `file`, unless that has been undone, perhaps by the command.
    pub fn booking_in(&self, file: &Path) -> Option<i64> {
        let id = self.booking?;
        let history = Rack::open(file).and_then(|mut rack| rack.history()).ok()?;
        history.iter().any(|booking| booking.id == id && booking.undone.is_none()).then_some(id)
    }

    /// The output folder, as `offcut nest` would have written it.
    pub fn output(&self) -> PathBuf {
        self.folder.join("out")
    }

    /// The paths of the files in it.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.summary["files"].as_array().into_iter().flatten().filter_map(|file| file["path"].as_str())
    }

    pub fn read(&self, path: &str) -> Result<Vec<u8>> {
        folder::check_path(path)?;
        fs::read(self.output().join(path)).map_err(|_| Error::not_found(format!("file {path:?}")))
    }

    /// The toolpath of a sheet, as JSON.
    pub fn toolpath(&self, material: usize, sheet: usize) -> Result<Vec<u8>> {
        fs::read(self.toolpath_file(material, sheet)).map_err(|_| Error::not_found("such toolpath"))
    }

    pub fn write_summary(&self) -> Result<()> {
        Ok(disk::write_json(&self.folder.join(SUMMARY_FILE), self)?)
    }

    fn toolpath_file(&self, material: usize, sheet: usize) -> PathBuf {
        self.folder.join(format!("toolpath-{material}-{sheet}.json"))
    }
}

/// Replaces the result of `project` by `outcome`, which is its layout.
pub(crate) fn save(project: &Project, loaded: &Loaded, outcome: &Outcome, context: &Context) -> Result<()> {
    let booking = Saved::of(project).ok().and_then(|saved| saved.booking);
    let (folder, fingerprint) = (project.state.join("result"), fingerprint(project, loaded));
    let mut saved = Saved { folder, fingerprint, booking, summary: Value::Null };
    // Without its summary a result does not count, so that goes first and comes back last.
    fs::remove_file(saved.folder.join(SUMMARY_FILE)).ok();
    fs::remove_dir_all(&saved.folder).ok();
    outcome.write(&saved.output(), context)?;
    let mut materials = Vec::new();
    for (material, own) in outcome.materials.iter().enumerate() {
        for (sheet, program) in own.programs.sheets.iter().enumerate() {
            disk::write_json(&saved.toolpath_file(material, sheet), &view::toolpath(&program.toolpath))?;
        }
        let sheets: Vec<_> = own.programs.sheets.iter().map(|program| view::totals(&program.toolpath.totals)).collect();
        let machine = own.machine.as_ref().map(|machine| &machine.name);
        materials.push(json!({"folder": own.folder, "machine": machine, "sheets": sheets}));
    }
    let mut files = folder::walk(&saved.output());
    // Shorter names first puts sheet-2 before sheet-10.
    files.sort_by_cached_key(|(path, _)| {
        let digits = path.chars().filter(char::is_ascii_digit).count();
        (Path::new(path).parent().map(Path::to_owned), digits, path.clone())
    });
    let all = || outcome.materials.iter();
    saved.summary = json!({
        "status": outcome.status(),
        "files": Vec::from_iter(files.iter().map(|(path, metadata)| json!({"path": path, "size": metadata.len()}))),
        "materials": materials,
        "quote": quote(&saved.output().join("quote.csv"), outcome.materials[0].details.currency.as_deref()),
        "warnings": Vec::from_iter(all().flat_map(|own| own.warnings.iter().chain(&own.programs.warnings))),
        "errors": Vec::from_iter(all().flat_map(|own| own.failures.iter().chain(&own.programs.errors))),
    });
    saved.write_summary()
}

fn fingerprint(project: &Project, loaded: &Loaded) -> String {
    let stored = project.draft();
    let sheets: Vec<_> = stored.draft.materials.iter().map(|material| &material.sheets).collect();
    disk::fingerprint(&(&loaded.revision, serde_json::to_string(&sheets).unwrap_or_default()))
}

fn quote(file: &Path, currency: Option<&str>) -> Value {
    let reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_path(file);
    let records = reader.into_iter().flat_map(|reader| reader.into_records().flatten());
    let mut rows = records.map(|record| record.iter().map(String::from).collect::<Vec<_>>());
    json!({"currency": currency, "columns": rows.next().unwrap_or_default(), "rows": Vec::from_iter(rows)})
}
