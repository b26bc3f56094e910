//! How far a run has got, by the clock or by its steps.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use offcut_plugin::Clock;

/// About how many steps one thread makes in a second. A step is one move of one piece.
const STEPS_PER_SECOND: f64 = 100_000.0;

/// The length of a run.
#[derive(Clone, Copy)]
pub enum Budget {
    /// Wall time.
    Seconds(f64),
    /// Work, which makes the run repeatable.
    Steps(u64),
}

/// The progress of one run.
pub struct Pace<'h> {
    /// Says when the user's time is up.
    pub clock: &'h dyn Clock,
    budget: Budget,
    began: Instant,
    steps: AtomicU64,
}

impl<'h> Pace<'h> {
    /// A run that begins now.
    pub fn new(clock: &'h dyn Clock, budget: Budget) -> Self {
        Self { clock, budget, began: Instant::now(), steps: AtomicU64::new(0) }
    }

    /// The processor time that the whole run has on `threads` threads, in seconds.
    pub fn seconds(&self, threads: usize) -> f64 {
        match self.budget {
            Budget::Seconds(seconds) => seconds * threads as f64,
            Budget::Steps(steps) => steps as f64 / STEPS_PER_SECOND,
        }
    }

    /// The run from now to its end.
    pub fn rest(&self) -> Phase<'_> {
        Phase { pace: self, from: self.progress(), until: 1.0 }
    }

    /// From 0 at the start to 1 at the end.
    fn progress(&self) -> f64 {
        match self.budget {
            _ if self.clock.should_stop() => 1.0,
            Budget::Seconds(seconds) => self.began.elapsed().as_secs_f64() / seconds,
            Budget::Steps(steps) => self.steps.load(Ordering::Relaxed) as f64 / steps.max(1) as f64,
        }
    }
}

/// A stretch of a run.
#[derive(Clone, Copy)]
pub struct Phase<'p> {
    pace: &'p Pace<'p>,
    from: f64,
    until: f64,
}

impl<'p> Phase<'p> {
    /// A run of its own that begins now and is as long as this phase, which counts as spent.
    pub fn detach(self) -> Pace<'p> {
        let share = self.until - self.from;
        let budget = match self.pace.budget {
            Budget::Seconds(seconds) => Budget::Seconds((seconds * share).max(f64::MIN_POSITIVE)),
            Budget::Steps(steps) => {
                let steps = (steps as f64 * share) as u64;
                self.spend(steps);
                Budget::Steps(steps)
            }
        };
        Pace::new(self.pace.clock, budget)
    }

    /// The next `share` of what is left of this phase.
    pub fn next(self, share: f64) -> Self {
        let from = self.pace.progress().min(self.until);
        Self { pace: self.pace, from, until: from + share * (self.until - from) }
    }

    /// Its processor time on `threads` threads, in seconds.
    pub fn seconds(self, threads: usize) -> f64 {
        (self.until - self.from) * self.pace.seconds(threads)
    }

    /// Whether its time is up.
    pub fn is_over(self) -> bool {
        self.pace.progress() >= self.until
    }

    /// How much of it has passed, from 0 to 1.
    pub fn fraction(self) -> f64 {
        ((self.pace.progress() - self.from) / (self.until - self.from).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }

    /// Counts work done.
    pub fn spend(self, steps: u64) {
        if matches!(self.pace.budget, Budget::Steps(_)) {
            self.pace.steps.fetch_add(steps, Ordering::Relaxed);
        }
    }
}
