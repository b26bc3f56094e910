//! Reads parts from DXF and SVG drawings and from cut lists.
//!
//! [`load`] gives the parts of files and folders, and [`load_in_place`] a drawing that is nested already. [`read`]
//! and [`read_in_place`] do the same for programs that need only contours and marks.
//! Everything comes out in millimetres with y up. A drawing never opens another file; an order opens the
//! drawings that its rows name.
//!
//! The DXF and SVG readers only say which lines are drawn, in a `Sketch`. What the lines mean is worked out
//! in one place for both: `contour` chains and nests them, and `copies` counts the parts that are alike.

mod collection;
pub mod colour;
mod contour;
mod copies;
mod curve;
mod cut_list;
mod drawing;
mod dxf;
mod error;
mod file_name;
mod files;
pub mod font;
mod imported;
mod layers;
pub mod limits;
mod options;
mod order;
mod picture;
mod plausible;
mod preview;
mod settings;
mod sketch;
mod source;
mod svg;
pub mod tag;
pub mod text;

pub use drawing::{Defect, DefectKind, Drawing, Grain, Nest, Part};
pub use error::Error;
pub use files::{list, list_in, load, load_in_place, parse, picture, picture_with, read, read_all, read_in_place};
pub use imported::{Imported, ImportedNest, LayerSummary, PartSummary};
pub use options::{Options, Role, Rule, Selector, Turns, Unit};
pub use preview::{Preview, preview};
pub use settings::{Assignment, Settings, Usage};

/// The earlier name of [`Defect`].
pub use Defect as Trouble;
/// The earlier name of [`DefectKind`].
pub use DefectKind as TroubleKind;

/// The words near the start of every file that offcut writes. Reading a folder passes over such files.
pub const SIGNATURE: &str = "Written by offcut";
