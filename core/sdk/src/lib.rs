//! The plugin ABI of offcut, and a safe SDK over it.
//!
//! A plugin is a [`Solver`], which nests parts, or a [`Router`], which orders cuts.

pub mod abi;
mod fits;
mod manifest;
mod orientations;
mod problem;
mod routing;
pub mod simplex;
mod solver;
pub mod testing;

pub use fits::{FitCache, Fits, Turned};
pub use manifest::{Manifest, OptionKind, OptionSpec, OptionValue, Settings};
pub use offcut_geometry as geometry;
pub use problem::{Guillotine, Objective, Part, Placement, Problem, Rotations, Sheet, Solution, Stock};
pub use routing::{Cut, Router, RouterHost, RoutingProblem, Step, Way};
pub use solver::{Bid, Clock, Failure, Host, Proof, Solver};
