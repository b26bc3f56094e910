//! Removing overlap by guided local search.

mod boxes;
mod map;
mod mover;
mod neighbourhood;
mod separator;
mod slide;
mod tracker;

pub use separator::Separator;
pub use slide::clamped;
pub use tracker::{Obstacle, OverlapTracker, PIECES_PER_LOOK, WALL};
