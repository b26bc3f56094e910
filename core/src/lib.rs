//! Jobs, layouts, verification and the plugin host of offcut. It knows no file format and no solver.
//!
//! Build a [`Job`], nest it with [`host`], and check any layout with [`verify`]:
//!
//! ```
//! use offcut_core::geometry::{Orientation, Point, Shape};
//! use offcut_core::{Job, Part, Placement, Sheet, Supply, verify::verify};
//!
//! let tile = Part { quantity: 2, ..Part::new("tile", Shape::rectangle(10.0, 10.0)) };
//! let job = Job { spacing: 2.0, ..Job::new(Supply::Strip { height: 10.0 }, vec![tile]) };
//! let at = |x| Placement { part: 0, pose: Orientation::default().at(Point::new(x, 0.0)) };
//! let faults = |x| verify(&job, &[Sheet { stock: 0, placements: vec![at(0.0), at(x)] }]).len();
//! assert_eq!((faults(12.0), faults(11.0)), (0, 1));
//! ```

pub mod free_space;
mod groups;
pub mod guillotine;
pub mod host;
mod job;
mod layout;
pub mod prepare;
pub mod remnant;
pub mod score;
pub mod snapping;
pub mod validate;
pub mod verify;

pub use groups::SheetGroups;
pub use job::{Job, Part, Stock, Supply};
pub use layout::{Layout, Summary};
pub use offcut_geometry as geometry;
pub use offcut_model as model;
pub use offcut_plugin::{Guillotine, Objective, Placement, Rotations, Sheet, Solution};
