//! The plugin ABI of offcut, and a safe SDK over it.
//!
//! A plugin is a [`Solver`], which nests parts, or a [`Sequencer`], which orders cuts.

pub mod abi;
mod budget;
mod fits;
mod manifest;
mod orientations;
mod problem;
mod rank;
mod sequencing;
pub mod simplex;
mod solver;
pub mod testing;

pub use budget::{Budget, Grace, Limit, Phase};
pub use fits::{FitCache, Fits, Turned};
pub use manifest::{Manifest, OptionKind, OptionSpec, OptionValue, Settings};
pub use offcut_geometry as geometry;
pub use problem::{Guillotine, Objective, Part, Placement, Problem, Rotations, Sheet, Solution, Stock};
pub use rank::{Incumbent, Rank};
pub use sequencing::{Cut, Sequencer, SequencerHost, SequencingProblem, Step, Way};
// The names that version 0.1.0 gave to the same items.
#[doc(hidden)]
pub use sequencing::{Sequencer as Router, SequencerHost as RouterHost, SequencingProblem as RoutingProblem};
pub use solver::{Bid, Clock, Failure, Host, Proof, Solver};
