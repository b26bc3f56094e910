//! Nests a job: chooses the solvers, runs them in turn, and keeps the best valid layout.

mod proofs;

use std::time::{Duration, Instant};

use offcut_plugin::abi::Kind;
use offcut_plugin::{Bid, Sheet, Solution};

use self::proofs::Proofs;
use super::best::BestLayout;
use super::error::one_line;
use super::plugins::quick_call_deadline;
use super::protocol::{Answer, Command, Report};
use super::worker::{CallError, Limit, Listener, Worker};
use super::{AUTO, Error, Installed, PluginFailure, Plugins, Request};
use crate::prepare::{Prepared, prepare};
use crate::score::{Score, summarise};
use crate::validate::validate;
use crate::{Job, Summary};

/// What a solver needs to notice its deadline and return.
const STOPPING_TIME: Duration = Duration::from_millis(5);
/// A first guess at the time to verify one vertex of one copy, until a verification has been timed.
const VERIFYING_A_VERTEX: Duration = Duration::from_nanos(300);
/// That guess takes no more than the time left, divided by this.
const VERIFYING_DIVISOR: u32 = 10;

/// What came of nesting a job.
#[derive(Clone, Debug, PartialEq)]
pub struct Nested {
    /// The best valid layout. It may leave parts out, or have no sheets at all.
    pub sheets: Vec<Sheet>,
    /// Its figures. If no solver beat the start, `solver` is empty.
    pub summary: Summary,
    /// The indices of the parts that fit no stock.
    pub misfits: Vec<usize>,
    /// The solver that proved that the required parts cannot all be placed.
    pub infeasible: Option<String>,
    /// The first thing that each faulty plugin did wrong.
    pub failures: Vec<PluginFailure>,
}

impl Nested {
    /// The indices of the parts that fit no stock: [`misfits`](Self::misfits) under its plain name.
    pub fn unplaceable_parts(&self) -> &[usize] {
        &self.misfits
    }
}

/// An event of a run.
#[derive(Clone, Copy, Debug)]
pub enum Progress<'a> {
    /// This solver begins.
    Solver(&'a str),
    /// There is a better layout, which may not have been verified yet.
    Layout(&'a [Sheet], Score),
    /// The running solver has a line for the user.
    Note(&'a str),
    /// Time has passed: this comes about a hundred times a second.
    Tick,
}

impl Plugins {
    /// Nests `job`, from the valid layout `start` if there is one. A plugin's failure is no error once it has begun:
    /// the result names it, and has the best valid layout all the same.
    pub fn nest(
        &self,
        job: &Job,
        start: Option<&[Sheet]>,
        request: &Request,
        progress: &mut dyn FnMut(Progress),
    ) -> Result<Nested, Error> {
        self.check(Kind::Solver, request)?;
        validate(job)?;
        let prepared = prepare(job);
        let mut nesting = Nesting {
            plugins: self,
            job,
            prepared: &prepared,
            request,
            progress,
            layouts: BestLayout::new(job, request.deadline),
            proofs: Proofs::new(job, &prepared, request.plugin != AUTO),
            worker: None,
            solver: "",
            is_done: prepared.problem.parts.is_empty(),
        };
        if let Some(start) = start {
            nesting.begin_with(start)?;
        }
        let ran = nesting.run_solvers();
        nesting.worker.take().into_iter().for_each(|worker| self.release(worker));
        ran.map(|()| nesting.finish())
    }
}

struct Nesting<'a, 'p> {
    plugins: &'a Plugins,
    job: &'a Job,
    prepared: &'a Prepared,
    request: &'a Request,
    progress: &'p mut dyn FnMut(Progress),
    layouts: BestLayout<'a>,
    proofs: Proofs<'a>,
    worker: Option<Worker>,
    /// The name of the one that is running.
    solver: &'a str,
    /// Whether nothing is left to gain. Later layouts are ignored, so the result does not hang on their timing.
    is_done: bool,
}

impl<'a> Nesting<'a, '_> {
    fn begin_with(&mut self, start: &[Sheet]) -> Result<(), Error> {
        if let Some(fault) = self.layouts.fault(start) {
            return Err(Error::Usage(format!("the layout to start from is not valid for this job: {fault}")));
        }
        self.take_layout(start.to_vec());
        self.layouts.verify_pending();
        Ok(())
    }

    fn run_solvers(&mut self) -> Result<(), Error> {
        if self.is_done {
            return Ok(());
        }
        let solvers = self.choose_solvers()?;
        let mut refusals = Vec::new();
        for (turn, &(solver, share)) in solvers.iter().enumerate() {
            let end = self.end_of_search();
            // Out of time, only the main solver still gets a try, and only if there is nothing to show.
            let last_hope = turn + 1 == solvers.len() && self.layouts.best().is_none_or(|best| best.score.missing > 0);
            let is_late = end.is_some_and(|end| Instant::now() >= end);
            if self.is_done || self.request.interrupt.is_raised() || (is_late && !last_hope) {
                continue;
            }
            // No clock may steer a run with a budget of steps, so there the deadline is not shared out.
            let shares: f64 = solvers[turn..].iter().map(|&(_, share)| share).sum();
            let fraction = if self.request.steps.is_some() { 1.0 } else { share / shares };
            let now = Instant::now();
            let deadline = end.map(|end| now + end.saturating_duration_since(now).mul_f64(fraction));
            refusals.extend(self.run_solver(solver, deadline)?.map(|reason| refusal(solver, &reason)));
        }
        if refusals.len() == solvers.len() && !solvers.is_empty() && self.layouts.best().is_none() {
            return Err(Error::Usage(refusals.join("; ")));
        }
        refusals.iter().for_each(|refusal| (self.progress)(Progress::Note(refusal)));
        Ok(())
    }

    /// The solvers to run, in order, with their shares of the time.
    fn choose_solvers(&mut self) -> Result<Vec<(&'a Installed, f64)>, Error> {
        let (plugins, request) = (self.plugins, self.request);
        let asked: Vec<&Installed> = if request.plugin == AUTO {
            let broken = plugins.rejected().iter().filter(|rejected| rejected.is_plugin);
            self.layouts.failures.extend(broken.map(|rejected| rejected.failure()));
            plugins.of_kind(Kind::Solver).collect()
        } else {
            vec![plugins.find(Kind::Solver, &request.plugin)?]
        };
        let (mut bidders, mut able, mut refusals) = (Vec::new(), Vec::new(), Vec::new());
        for solver in asked {
            self.ensure_worker()?;
            match self.call(solver, Command::Bid(solver.address()), Some(quick_call_deadline(request.deadline))) {
                Ok(Some(Answer::Bid(Bid::Share(share)))) => bidders.push((solver, share)),
                Ok(Some(Answer::Bid(Bid::Able))) => able.push((solver, 1.0)),
                Ok(Some(Answer::Bid(Bid::Refuse(reason)))) | Err(reason) => refusals.push(refusal(solver, &reason)),
                Ok(_) => {}
            }
        }
        if bidders.is_empty() {
            bidders.extend(able.first());
        }
        if bidders.is_empty() && self.layouts.failures.is_empty() && !request.interrupt.is_raised() {
            return Err(Error::Usage(if refusals.is_empty() {
                "there is no solver".into()
            } else {
                refusals.join("; ")
            }));
        }
        bidders.sort_by(|a, b| a.1.total_cmp(&b.1));
        if self.layouts.failures.is_empty() && !bidders.is_empty() {
            let names: Vec<&str> = bidders.iter().map(|(solver, _)| solver.name()).collect();
            let owner = format!("{AUTO}, which runs {} on this job,", names.join(" and "));
            request.check_keys(&owner, bidders.iter().map(|(solver, _)| &solver.description))?;
        }
        bidders.iter().try_for_each(|(solver, _)| request.settings(&solver.description).map(drop))?;
        Ok(bidders)
    }

    /// Runs one solver, and returns its reason if it turns the job down.
    fn run_solver(&mut self, solver: &'a Installed, deadline: Option<Instant>) -> Result<Option<String>, Error> {
        (self.progress)(Progress::Solver(solver.name()));
        self.ensure_worker()?;
        let start = self.layouts.best().map(|best| self.prepared.to_problem(&Solution { sheets: best.sheets.clone() }));
        let ended = self.call(solver, Command::Solve(solver.run(self.request, deadline)?, start), deadline);
        self.layouts.verify_pending_and_latest();
        self.proofs.drop_refuted(&mut self.layouts);
        self.check_if_done();
        Ok(ended.err())
    }

    /// Starts a worker and gives it the problem, unless that is done or the run is interrupted.
    fn ensure_worker(&mut self) -> Result<(), Error> {
        if self.worker.is_none() {
            self.worker = self.plugins.acquire(&self.request.interrupt)?;
            self.worker.iter_mut().for_each(|worker| worker.set_problem(&self.prepared.problem));
        }
        Ok(())
    }

    /// The solver's answer; or none, if it failed or there is no worker; or its reason for refusing.
    fn call(
        &mut self,
        solver: &'a Installed,
        command: Command,
        deadline: Option<Instant>,
    ) -> Result<Option<Answer>, String> {
        self.solver = solver.name();
        let interrupt = &self.request.interrupt;
        let Some(mut worker) = self.worker.take() else { return Ok(None) };
        let ended = worker.call(command, Limit { deadline, interrupt }, self);
        self.worker = Some(worker).filter(Worker::is_alive);
        match ended {
            Ok(answer) => return Ok(Some(answer)),
            Err(CallError::Unsuitable(reason)) => return Err(reason),
            // It was still within its own time when the host stopped it.
            Err(CallError::Hung) if self.is_done => {}
            // A signal to the whole process group can kill the worker.
            Err(CallError::Crashed(_)) if interrupt.is_raised() && self.layouts.leader().is_none() => {}
            Err(error) => self.layouts.record_failure(solver.name(), error),
        }
        Ok(None)
    }

    /// When the last solver must stop, so that its layout is verified in time.
    fn end_of_search(&self) -> Option<Instant> {
        let (now, deadline) = (Instant::now(), self.request.deadline?);
        let left = deadline.saturating_duration_since(now);
        let verifying = if self.layouts.best().is_some() {
            self.layouts.verifying_time
        } else {
            VERIFYING_A_VERTEX.mul_f64(self.job.vertices_to_place()).min(left / VERIFYING_DIVISOR)
        };
        Some(now + left.saturating_sub(STOPPING_TIME + verifying))
    }

    fn take_layout(&mut self, sheets: Vec<Sheet>) {
        if self.layouts.offer(sheets, self.solver)
            && let Some(leader) = self.layouts.leader()
        {
            (self.progress)(Progress::Layout(&leader.sheets, leader.score));
        }
        if self.request.verify_all {
            self.layouts.verify_pending_and_latest();
        }
        self.check_if_done();
    }

    fn check_if_done(&mut self) {
        if !self.is_done && self.layouts.leader().is_some_and(|leader| self.proofs.is_unbeatable(&leader.score)) {
            self.layouts.verify_pending();
            self.proofs.drop_refuted(&mut self.layouts);
            self.is_done = self.layouts.best().is_some_and(|best| self.proofs.is_unbeatable(&best.score));
        }
    }

    fn finish(self) -> Nested {
        let (sheets, solver) = match self.layouts.best() {
            Some(best) => (best.sheets.clone(), best.solver),
            None => (Vec::new(), self.request.plugin.as_str()),
        };
        Nested {
            summary: summarise(self.job, &sheets, solver, self.proofs.for_summary()),
            sheets,
            misfits: self.prepared.misfits.clone(),
            infeasible: self.proofs.infeasible().map(str::to_owned),
            failures: self.layouts.failures,
        }
    }
}

impl Listener for Nesting<'_, '_> {
    fn on_report(&mut self, report: Report) {
        match report {
            Report::Layout(solution) if !self.is_done => self.take_layout(self.prepared.to_job(&solution).sheets),
            Report::Proof(proof) => {
                self.proofs.add(self.solver, proof);
                self.check_if_done();
            }
            Report::Note(note) => (self.progress)(Progress::Note(&format!("{}: {note}", self.solver))),
            Report::Layout(_) | Report::Route(_) => {}
        }
    }

    fn wants_stop(&mut self) -> bool {
        (self.progress)(Progress::Tick);
        self.layouts.verify_if_due();
        // Verifying may have turned out slower than was guessed when the solver got its deadline.
        let is_due = |deadline| Instant::now() + self.layouts.verifying_time >= deadline;
        self.is_done || self.request.deadline.is_some_and(is_due)
    }
}

fn refusal(solver: &Installed, reason: &str) -> String {
    format!("{} cannot solve this job: {}", solver.name(), one_line(reason))
}
