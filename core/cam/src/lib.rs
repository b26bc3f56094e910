//! Machines and verified toolpaths for offcut.
//!
//! A [`Planner`] turns each [`Nest`] into a [`Toolpath`] for a [`Machine`]. It offsets the parts by half the kerf,
//! finds where each contour can be entered, and has a router, which it does not trust, choose the order. The result
//! is checked against the true parts before it is handed back. All planning is in millimetres.

mod check;
mod common;
mod contours;
mod curve;
mod error;
mod index;
mod leads;
mod machine;
mod marks;
mod motion;
mod offset;
mod operation;
mod plan;
mod rapids;
mod scene;
mod scoring;
mod tabs;
mod timing;
mod toolpath;
mod track;
mod warnings;

pub use error::Error;
pub use machine::{
    Comments, CommonLines, Dialect, Direction, Fills, Layer, LeadShape, Leads, Machine, Marks, Milling, Preset,
    Process, Rapids, SmallHoles, Tabs, Tool, ToolChange, ToolKind,
};
pub use plan::{Nest, Planner};
pub use toolpath::{Move, Rapid, Role, Stroke, StrokeKind, Toolpath, Totals};
