//! What an editor needs: a job that is still being put together, and a layout that is changed by hand.
//!
//! | Need | Call |
//! | --- | --- |
//! | The parts and stock of a job file, even if it has errors | [`Survey::load`] |
//! | A layout that outlasts changes to its job | [`Draft`] |
//! | Its figures and faults | [`Draft::review`] |
//! | Where a part fits | [`Placer::region`] |
//! | Going on from it, or cutting it | [`Draft::start`], [`Draft::outcome`] |

mod draft;
mod region;
mod review;
mod survey;

pub use self::draft::{Draft, DraftMaterial, DraftPlacement, DraftSheet};
pub use self::region::{Placer, nearest};
pub use self::review::{Figures, LayoutFault, Review};
pub use self::survey::{Survey, Unread};
