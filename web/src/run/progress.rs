//! Turns the pipeline's events into the project's layout and its run's figures.

use std::sync::Arc;
use std::time::{Duration, Instant};

use offcut_pipeline::core::Sheet;
use offcut_pipeline::core::score::{Score, score};
use offcut_pipeline::edit::{Draft, DraftMaterial, Figures};
use offcut_pipeline::{Diagnostic, Event, MaterialJob};
use serde_json::json;

use super::Improvement;
use crate::error::Result;
use crate::project::{Loaded, Project};

/// The least time between two layouts that are shown. The search waits while one is.
const SHOWING: Duration = Duration::from_millis(80);
/// The least time between two that are saved, and so the most work that is lost if the server is killed.
const SAVING: Duration = Duration::from_secs(1);
/// A run's history is thinned when it has this many entries.
const MAX_HISTORY: usize = 400;
/// A run keeps this many warnings, and as many errors.
const MAX_MESSAGES: usize = 200;

pub(super) struct Progress {
    project: Arc<Project>,
    loaded: Arc<Loaded>,
    /// For each material, its best layout so far.
    best: Vec<Best>,
    /// The material that the search is at.
    material: usize,
    started: Instant,
    /// The time that the run had before a restart.
    earlier_seconds: f64,
    is_shown: bool,
    is_saved: bool,
    shown_at: Option<Instant>,
    saved_at: Option<Instant>,
}

#[derive(Default)]
struct Best {
    sheets: Vec<Sheet>,
    /// It is `None` for sheets that any layout of the search should replace.
    score: Option<Score>,
    /// The sheets as the draft has them, if they are its.
    drafted: Option<DraftMaterial>,
}

impl Progress {
    pub fn new(project: Arc<Project>, loaded: Arc<Loaded>, start: Option<&Draft>, earlier_seconds: f64) -> Self {
        let order = loaded.survey.order.as_ref();
        let reviews = start.zip(order).map(|(start, order)| start.review(order)).unwrap_or_default();
        let mut best: Vec<Best> = materials(&loaded).iter().map(|_| Best::default()).collect();
        for (index, review) in reviews.into_iter().enumerate() {
            let score = review.faults.is_empty().then(|| score(&materials(&loaded)[index].job, &review.sheets));
            best[index] =
                Best { sheets: review.sheets, score, drafted: start.map(|start| start.materials[index].clone()) };
        }
        let (started, is_shown, is_saved) = (Instant::now(), true, true);
        Self {
            project,
            loaded,
            best,
            material: 0,
            started,
            earlier_seconds,
            is_shown,
            is_saved,
            shown_at: None,
            saved_at: None,
        }
    }

    pub fn take(&mut self, event: Event) {
        let keep = |list: &mut Vec<Diagnostic>, message: &Diagnostic| {
            if list.len() < MAX_MESSAGES && !list.contains(message) {
                list.push(message.clone());
            }
        };
        match event {
            Event::Stage { stage, material, .. } => {
                self.material = material.unwrap_or(self.material);
                self.project.update_run(|run| run.stage = json!(stage).as_str().map(String::from));
            }
            Event::Solver { name, .. } => self.project.update_run(|run| run.solver = Some(name.into())),
            Event::Layout { sheets, .. } => self.offer(sheets),
            Event::Warning(warning) => self.project.update_run(|run| keep(&mut run.warnings, warning)),
            Event::Error(error) => self.project.update_run(|run| keep(&mut run.errors, error)),
            _ => {}
        }
        let is_due = |last: Option<Instant>, interval| last.is_none_or(|last| last.elapsed() >= interval);
        if !self.is_shown && is_due(self.shown_at, SHOWING) {
            self.show(self.draft());
        }
        self.project.update_run(|run| run.seconds = self.seconds());
        if self.shown_at.is_some() && is_due(self.saved_at, SAVING) {
            // If the disk is full, the run says so when it ends.
            self.save().ok();
        }
    }

    /// Shows and saves the verified result of the search.
    pub fn conclude(&mut self, draft: Draft) -> Result<()> {
        for ((best, material), own) in self.best.iter_mut().zip(&draft.materials).zip(materials(&self.loaded)) {
            best.sheets = material.indexed(own);
        }
        self.show(draft);
        self.save()
    }

    /// Saves what there is, however the run ended.
    pub fn finish(&mut self) -> Result<()> {
        self.project.update_run(|run| run.seconds = self.seconds());
        self.save()
    }

    /// With pins, a search reports whole new layouts, which may be worse than the one that it goes on from.
    fn offer(&mut self, sheets: &[Sheet]) {
        let score = score(&materials(&self.loaded)[self.material].job, sheets);
        let best = &mut self.best[self.material];
        if best.score.is_none_or(|best| !best.is_better_than(&score)) {
            (*best, self.is_shown) = (Best { sheets: sheets.to_vec(), score: Some(score), drafted: None }, false);
        }
    }

    fn draft(&self) -> Draft {
        let mut draft = Draft::default();
        for (best, own) in self.best.iter().zip(materials(&self.loaded)) {
            draft.units = own.job.units;
            draft.materials.push(best.drafted.clone().unwrap_or_else(|| DraftMaterial::new(own, &best.sheets, None)));
        }
        draft
    }

    fn show(&mut self, draft: Draft) {
        let both = materials(&self.loaded).iter().zip(&self.best);
        let figures: Figures = both.map(|(own, best)| Figures::of(&own.job, &best.sheets)).sum();
        let Figures { sheets, objective, missing, .. } = figures;
        let (seconds, utilisation, compactness) = (self.seconds(), figures.utilisation(), figures.compactness());
        self.project.set_draft(&self.loaded.revision, draft);
        self.project.update_run(|run| {
            if run.history.len() >= MAX_HISTORY {
                run.history = run.history.iter().step_by(2).copied().collect();
            }
            run.history.push(Improvement { seconds, sheets, utilisation, compactness, objective, missing });
        });
        (self.is_shown, self.is_saved, self.shown_at) = (true, false, Some(Instant::now()));
    }

    fn save(&mut self) -> Result<()> {
        self.saved_at = Some(Instant::now());
        if !self.is_saved {
            self.project.save_draft()?;
            self.is_saved = true;
        }
        self.project.save_record()
    }

    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.started.elapsed().as_secs_f64()
    }
}

fn materials(loaded: &Loaded) -> &[MaterialJob] {
    loaded.survey.order.as_ref().map_or(&[], |order| &order.materials)
}
