//! One project: its job as last read, its layout and its latest run.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, SystemTime};

use offcut_pipeline::edit::{Draft, Placer, Survey};
use offcut_pipeline::formats::edit::Document;
use offcut_pipeline::rack::Rack;
use offcut_pipeline::{Cancel, Context, Diagnostic, Files, Order, Settings};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tokio::sync::watch;

use crate::error::{Error, Result};
use crate::folder::{Folder, Listing};
use crate::run::{Run, RunState};
use crate::{disk, lock, view, watchdog};

/// The folder, beside the job file, of all that is not the job's own: the name, the layout, the run and the result.
pub(crate) const STATE_FOLDER: &str = ".offcut";
const RECORD_FILE: &str = "project.json";
const DRAFT_FILE: &str = "draft.json";
/// It has the rack as it was before the project's result was booked, in a file that is named after the job's content.
const FORMER_RACK_FOLDER: &str = "former-rack";

/// The longest that reading a project's files may take.
const MAX_READING: Duration = Duration::from_secs(120);
/// The longest name of a project, in characters.
const MAX_NAME_LENGTH: usize = 200;

/// What is kept of a project beside its files and its layout.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub name: Option<String>,
    pub run: Option<Run>,
}

impl Record {
    pub fn read(state: &Path) -> Self {
        disk::read_json(&state.join(RECORD_FILE)).unwrap_or_default()
    }

    pub fn is_busy(&self) -> bool {
        self.run.as_ref().is_some_and(|run| matches!(run.state, RunState::Queued | RunState::Running))
    }
}

/// A layout as it was made. It is fitted to the job each time that it is used, so undoing a change to the job brings
/// back what the change took off.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct StoredDraft {
    /// That of the job that it was made for.
    pub revision: String,
    pub draft: Draft,
}

/// A project's files, and what they come to.
pub(crate) struct Loaded {
    pub listing: Listing,
    rack_changed: Option<SystemTime>,
    /// Where [`Project::keep_rack`] puts the rack for these files.
    former_rack: PathBuf,
    /// It changes with the content of any file, and with the rack's stock for the job.
    pub revision: String,
    /// For the pipeline. Their files are these and no others.
    pub settings: Settings,
    pub survey: Survey,
    /// One for each material, made when first needed.
    pub placers: Vec<OnceLock<Placer>>,
}

impl Loaded {
    pub fn files(&self) -> &Files {
        &self.settings.input.files
    }

    pub fn order(&self) -> Result<&Order> {
        self.survey.order.as_ref().ok_or_else(|| Error::invalid(self.survey.errors.clone()))
    }

    /// `stored` for this job.
    pub fn fit(&self, stored: &StoredDraft) -> Result<Draft> {
        let mut draft = stored.draft.fitted(self.order()?);
        if stored.revision != self.revision {
            draft.materials.iter_mut().for_each(|material| material.summary = None);
        }
        Ok(draft)
    }
}

/// The layout of a job, as it is sent.
struct Shown {
    loaded: Arc<Loaded>,
    draft: Arc<StoredDraft>,
    json: Arc<str>,
}

pub(crate) struct Project {
    pub id: String,
    pub folder: Folder,
    /// Its [`STATE_FOLDER`].
    pub state: PathBuf,
    rack: PathBuf,
    /// Held by a request from reading a file until it has written it again.
    editing: Mutex<()>,
    loaded: Mutex<Option<Arc<Loaded>>>,
    draft: Mutex<Arc<StoredDraft>>,
    shown: Mutex<Option<Shown>>,
    record: Mutex<Record>,
    run_changed: Condvar,
    /// Stops the latest run.
    pub cancel: Mutex<Cancel>,
    /// Tells event streams to look again.
    pub changes: watch::Sender<()>,
    /// Keeps other servers out for as long as it is open.
    _claim: File,
}

impl Project {
    pub fn open(id: String, folder: Folder, state: PathBuf, rack: &Path) -> Result<Self> {
        let claim = fs::create_dir_all(&state).and_then(|()| File::create(state.join("lock")));
        let claim = claim.map_err(|error| disk::named("write in", &state, &error))?;
        // On a file system that has no locks, the project opens all the same.
        if let Err(TryLockError::WouldBlock) = claim.try_lock() {
            let file = folder.root.join(&folder.job);
            return Err(Error::conflict("in-use", format!("{} is open in another `offcut serve`", file.display())));
        }
        Ok(Self {
            id,
            folder,
            rack: rack.into(),
            editing: Mutex::default(),
            loaded: Mutex::default(),
            draft: Mutex::new(Arc::new(disk::read_json(&state.join(DRAFT_FILE)).unwrap_or_default())),
            shown: Mutex::default(),
            record: Mutex::new(Record::read(&state)),
            run_changed: Condvar::new(),
            cancel: Mutex::default(),
            changes: watch::Sender::new(()),
            state,
            _claim: claim,
        })
    }

    pub fn job_file(&self) -> PathBuf {
        self.folder.root.join(&self.folder.job)
    }

    pub fn name(&self) -> String {
        let file = self.job_file();
        let unnamed =
            if self.folder.job == crate::folder::JOB_FILE { self.folder.root.file_name() } else { file.file_stem() };
        lock(&self.record).name.clone().unwrap_or_else(|| unnamed.unwrap_or_default().to_string_lossy().into())
    }

    pub fn rename(&self, name: &str) -> Result<()> {
        let name: String = name.trim().chars().filter(|c| !c.is_control()).take(MAX_NAME_LENGTH).collect();
        lock(&self.record).name = Some(name).filter(|name| !name.is_empty());
        self.save_record()
    }

    /// Keeps other requests from changing the project until the guard is dropped.
    pub fn edit(&self) -> MutexGuard<'_, ()> {
        lock(&self.editing)
    }

    /// The job as its files now are, whoever changed them.
    pub fn load(&self) -> Result<Arc<Loaded>> {
        let mut cached = lock(&self.loaded);
        let (listing, rack_changed) = (self.folder.list(), self.rack.metadata().and_then(|m| m.modified()).ok());
        if let Some(loaded) = cached.as_ref().filter(|own| own.listing == listing && own.rack_changed == rack_changed) {
            return Ok(loaded.clone());
        }
        let (listing, files) = self.folder.snapshot()?;
        let contents = listing.keys().map(|path| disk::fingerprint(&(path, files.read(path.as_ref()).ok())));
        let contents = disk::fingerprint(&contents.collect::<Vec<_>>());
        let former_rack = self.state.join(FORMER_RACK_FOLDER).join(format!("{contents}.db"));
        let (mut settings, context, job) = (Settings::default(), Context::new(), Path::new(&self.folder.job));
        let named_rack =
            Document::load(job, &files).ok().and_then(|job| job.to_json()["rack"].as_str().map(String::from));
        if named_rack.is_some() && !self.rack.exists() {
            // If it cannot be made, reading the job says that it is missing.
            Rack::open_or_create(&self.rack).ok();
        }
        let rack = if former_rack.exists() { &former_rack } else { &self.rack };
        (settings.input.files, settings.input.rack) = (files, named_rack.as_ref().map(|_| rack.clone()));
        let (mut survey, is_late) =
            watchdog::within(MAX_READING, &context.cancel, || Survey::load(job, &settings, &context));
        if is_late {
            let message = format!("reading the files took more than {} s", MAX_READING.as_secs());
            (survey.order, survey.errors) = (None, vec![Diagnostic::new("too-slow", message)]);
        }
        if let Some(named) = named_rack.filter(|named| self.folder.root.join(named) != self.rack) {
            let message = format!("the server's rack is used, and not {named:?}");
            survey.warnings.push(Diagnostic::new("other-rack", message).in_file(job));
        }
        let placers = survey.order.iter().flat_map(|order| &order.materials).map(|_| OnceLock::new()).collect();
        let stock = survey.input.iter().flat_map(|input| {
            let stocks = input.job.stocks().iter().enumerate();
            stocks.map(|(index, stock)| (input.details.stock(index).rack_id, stock.quantity))
        });
        let revision = disk::fingerprint(&(contents, Vec::from_iter(stock)));
        let loaded = Arc::new(Loaded { listing, rack_changed, former_rack, revision, settings, survey, placers });
        self.changes.send_replace(());
        Ok(cached.insert(loaded).clone())
    }

    /// Says that a file has changed, as its time need not show that.
    pub fn forget_files(&self) {
        *lock(&self.loaded) = None;
    }

    /// Keeps the rack as it is now for the job as it is now, so that a booked layout still has the remnants that it
    /// has used up, and its files can be fetched again.
    pub fn keep_rack(&self) -> Result<()> {
        let loaded = self.load()?;
        if loaded.settings.input.rack.as_ref() == Some(&self.rack) {
            let bytes = fs::read(&self.rack).map_err(|error| disk::named("read", &self.rack, &error))?;
            disk::write(&loaded.former_rack, &bytes)?;
            self.forget_files();
        }
        Ok(())
    }

    /// Goes back to the rack as it really is.
    pub fn release_rack(&self) {
        if fs::remove_dir_all(self.state.join(FORMER_RACK_FOLDER)).is_ok() {
            self.forget_files();
        }
    }

    /// The job file, to be changed and then saved.
    pub fn job(&self) -> Result<Document> {
        Ok(Document::load(self.folder.job.as_ref(), &Files::in_memory().with(&self.folder.job, self.job_bytes()?))?)
    }

    fn job_bytes(&self) -> Result<Vec<u8>> {
        Ok(fs::read(self.job_file()).map_err(|error| disk::named("read", &self.job_file(), &error))?)
    }

    pub fn save_job(&self, job: &Document) -> Result<()> {
        let text = job.to_string();
        if self.job_bytes()? != text.as_bytes() {
            disk::write(&self.job_file(), text.as_bytes())?;
            self.forget_files();
        }
        Ok(())
    }

    /// Makes `change` to the keys of the job file.
    pub fn change_job(&self, change: impl FnOnce(&mut Value) -> Result<()>) -> Result<()> {
        let mut job = self.job()?;
        let mut keys = job.to_json();
        change(&mut keys)?;
        job.update(&keys);
        self.save_job(&job)
    }

    pub fn draft(&self) -> Arc<StoredDraft> {
        lock(&self.draft).clone()
    }

    /// Shows a layout, which is lost with the server until it is saved.
    pub fn set_draft(&self, revision: &str, draft: Draft) {
        *lock(&self.draft) = Arc::new(StoredDraft { revision: revision.into(), draft });
        self.changes.send_replace(());
    }

    pub fn save_draft(&self) -> Result<()> {
        Ok(disk::write_json(&self.state.join(DRAFT_FILE), &*self.draft())?)
    }

    /// The present layout, verified, as JSON.
    pub fn layout(&self) -> Result<Arc<str>> {
        let mut cached = lock(&self.shown);
        let (loaded, draft) = (self.load()?, self.draft());
        let is_same = |shown: &&Shown| Arc::ptr_eq(&shown.loaded, &loaded) && Arc::ptr_eq(&shown.draft, &draft);
        if let Some(shown) = cached.as_ref().filter(is_same) {
            return Ok(shown.json.clone());
        }
        let json = view::layout(&loaded, &draft).to_string().into();
        Ok(cached.insert(Shown { loaded, draft, json }).json.clone())
    }

    pub fn run(&self) -> Option<Run> {
        lock(&self.record).run.clone()
    }

    /// Whether it has a run that is not over.
    pub fn is_busy(&self) -> bool {
        lock(&self.record).is_busy()
    }

    /// Refuses what cannot be done during a run.
    pub fn check_idle(&self) -> Result<()> {
        match self.is_busy() {
            true => Err(Error::conflict("busy", "the project has a run that is not over; stop it first")),
            false => Ok(()),
        }
    }

    pub fn set_run(&self, run: Run) {
        lock(&self.record).run = Some(run);
        self.changes.send_replace(());
    }

    /// Makes `change` to the latest run, which is lost with the server until the record is saved.
    pub fn update_run(&self, change: impl FnOnce(&mut Run)) {
        lock(&self.record).run.as_mut().map(change);
        self.changes.send_replace(());
    }

    /// Ends the latest run. Whoever waits for that goes on only when it has been saved.
    pub fn end_run(&self, state: RunState, errors: Vec<Diagnostic>) {
        let mut record = lock(&self.record);
        if let Some(run) = &mut record.run {
            (run.state, run.stage) = (state, None);
            run.errors.extend(errors);
        }
        if let (Err(error), Some(run)) = (disk::write_json(&self.state.join(RECORD_FILE), &*record), &mut record.run) {
            run.errors.extend(Error::from(error).diagnostics);
        }
        self.run_changed.notify_all();
        self.changes.send_replace(());
    }

    pub fn wait_for_run(&self) {
        drop(self.run_changed.wait_while(lock(&self.record), |record| record.is_busy()));
    }

    pub fn save_record(&self) -> Result<()> {
        Ok(disk::write_json(&self.state.join(RECORD_FILE), &*lock(&self.record))?)
    }
}
