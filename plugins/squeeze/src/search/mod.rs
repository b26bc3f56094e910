//! Removing overlap by guided local search.

mod board;
mod boxes;
mod map;
mod mover;
mod picture;
mod slide;
mod worker;

pub use board::{Board, Obstacle, WALL};
pub use slide::clamped;
pub use worker::Worker;
