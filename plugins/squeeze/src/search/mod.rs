//! Removing overlap by guided local search.

mod board;
mod boxes;
mod map;
mod mover;
mod picture;
mod slide;
mod worker;

pub use board::{Board, Obstacle, PIECES_PER_LOOK, WALL};
pub use slide::clamped;
pub use worker::Worker;
