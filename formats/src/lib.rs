//! The file formats of offcut: jobs, layouts, drawings, G-code and reports.
//!
//! [`input`] turns files into a job, and [`output`] a layout into a folder of results.

pub mod dxf;
pub mod edit;
mod error;
pub mod gcode;
mod html;
pub mod input;
pub mod labels;
pub mod layered;
mod layers;
pub mod layout;
pub mod machine;
mod number;
pub mod output;
pub mod quote;
pub mod rack;
mod report;
pub mod saw;
mod spreadsheet;
pub mod svg;

pub use error::Error;
pub use offcut_import as import;
use offcut_import::SIGNATURE;
pub use report::label::Label;
#[doc(hidden)]
pub use report::text::counted;

/// The ES module with pan, zoom, names and toolpath playback that `report.html` and the app share.
pub const VIEWER_SCRIPT: &str = include_str!("viewer/viewer.js");
