//! Text as lines.

mod stroke;

pub use stroke::{has, strokes, width};
