//! First layouts, built greedily without any table of pairs.

mod beam;
mod columns;
mod lattice;
mod skyline;
mod stack;

pub use beam::{Beam, Demand, Weighting};
pub use stack::{Order, Stacker};
