//! Runs the solvers on one material's job, or on a job that is derived from it.

use std::time::{Duration, Instant};

use offcut_core::free_space::FreeSpace;
use offcut_core::host::{Nested, Plugins, Progress, Request};
use offcut_core::score::{Score, score, summarise};
use offcut_core::{Job, Objective, Part, Sheet};
use offcut_model::{Details, Diagnostic};

use super::start::Start;
use super::{glass, pins, priorities};
use crate::schedule::part_way;
use crate::{Context, Error, Event, Search};

/// The time between two [`Event::Tick`]s.
const TICK: Duration = Duration::from_millis(100);

/// Turns the sheets of a derived job into a layout of the material's job, for the listener.
pub(super) type Projection<'a> = (&'a Job, &'a dyn Fn(&[Sheet]) -> Vec<Sheet>);

/// The solvers, and the time that one material has.
pub(super) struct Searcher<'a> {
    plugins: &'a Plugins,
    pub settings: &'a Search,
    pub context: Context,
    /// What solvers have done wrong, each fault once.
    pub failures: Vec<Diagnostic>,
}

impl<'a> Searcher<'a> {
    pub fn new(plugins: &'a Plugins, settings: &'a Search, context: Context) -> Self {
        Self { plugins, settings, context, failures: Vec::new() }
    }

    /// The best layout of `job` that keeps the pins and follows the priorities. It is no worse than `start`.
    pub fn nest(&mut self, job: &Job, details: &Details, start: Option<&Start>) -> Result<Nested, Error> {
        let sheets = start.map(|start| &*start.sheets);
        let mut nested = if let Some(rule) = glass::rule(job, details).filter(|_| details.pins.is_empty()) {
            glass::nest(self, job, details, sheets, &rule)?
        } else if details.pins.is_empty() {
            priorities::nest(self, job, details, sheets, None)?
        } else {
            pins::nest(self, job, details, sheets)?
        };
        if let Some(start) = start.filter(|_| nested.summary.solver.is_empty()) {
            nested.summary.solver.clone_from(&start.solver);
        }
        Ok(nested)
    }

    /// Runs the solvers on `job` for `fraction` of the time left.
    pub fn run(
        &mut self,
        job: &Job,
        start: Option<&[Sheet]>,
        fraction: f64,
        projection: Option<Projection>,
    ) -> Result<Nested, Error> {
        let has_stock = job.stocks().is_empty() || job.stocks().iter().any(|stock| stock.quantity != Some(0));
        if !has_stock || job.parts.iter().all(|part| part.quantity == 0) {
            return Ok(empty(job));
        }
        let context = &self.context;
        let request = Request { deadline: part_way(context.deadline, fraction), ..self.settings.request(context) };
        let mut ticked = Instant::now();
        let mut listen = |progress: Progress| match (progress, projection) {
            (Progress::Solver(name), _) => context.emit(Event::Solver { name }),
            (Progress::Note(text), _) => context.emit(Event::Note { text }),
            (Progress::Layout(sheets, score), None) => context.emit(layout_event(sheets, score)),
            (Progress::Layout(sheets, _), Some((whole, project))) => {
                let sheets = project(sheets);
                context.emit(layout_event(&sheets, score(whole, &sheets)));
            }
            (Progress::Tick, _) if ticked.elapsed() >= TICK => {
                ticked = Instant::now();
                context.emit(Event::Tick);
            }
            (Progress::Tick, _) => {}
        };
        let nested = self.plugins.nest(job, start.filter(|sheets| !sheets.is_empty()), &request, &mut listen)?;
        for failure in nested.failures.iter().flat_map(|failure| Error::from(failure.clone()).diagnostics) {
            if !self.failures.contains(&failure) {
                context.report_errors([&failure]);
                self.failures.push(failure);
            }
        }
        Ok(nested)
    }

    /// Adds copies of `parts` to the sheets of `space`, which is of `job`, in `fraction` of the time left. `parts`
    /// are the job's with other quantities and values. It returns the sheets and the name of the solver.
    pub fn fill(
        &mut self,
        job: &Job,
        space: &FreeSpace,
        parts: Vec<Part>,
        objective: Objective,
        fraction: f64,
    ) -> Result<(Vec<Sheet>, String), Error> {
        let Some(derived) = space.job(parts, objective) else { return Ok((space.merge(&[]), String::new())) };
        let nested = self.run(&derived, None, fraction, Some((job, &|sheets| space.merge(sheets))))?;
        Ok((space.merge(&nested.sheets), nested.summary.solver))
    }
}

/// The result that has no sheets.
pub(super) fn empty(job: &Job) -> Nested {
    of_sheets(job, Vec::new(), "")
}

/// The result that has `sheets`, of which no solver has proven anything.
pub(super) fn of_sheets(job: &Job, sheets: Vec<Sheet>, solver: &str) -> Nested {
    let summary = summarise(job, &sheets, solver, None);
    Nested { sheets, summary, misfits: Vec::new(), infeasible: None, failures: Vec::new() }
}

fn layout_event(sheets: &[Sheet], score: Score) -> Event<'_> {
    Event::Layout { sheets, objective: score.objective, missing: score.missing, spare_area: score.remnant }
}
