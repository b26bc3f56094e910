//! What can be wrong with a layout.

use std::fmt;

use offcut_geometry::Point;

use crate::guillotine::Uncuttable;

/// One placed copy of a part. Indices count from 0; messages count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// The index of its sheet in the layout.
    pub sheet: usize,
    /// The index of its placement on that sheet.
    pub placement: usize,
    /// The part's name.
    pub part: String,
}

impl fmt::Display for Instance {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "sheet {}: {:?} (placement {})", self.sheet + 1, self.part, self.placement + 1)
    }
}

/// A rule of the job that a layout breaks. Points are in the stock's coordinates.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message says what its fields are")]
pub enum Fault {
    #[error("sheet {}: the job has no stock {stock}", sheet + 1)]
    UnknownStock { sheet: usize, stock: usize },
    #[error("sheet {}: the job has no part {part}", sheet + 1)]
    UnknownPart { sheet: usize, part: usize },
    #[error("{0} has a position or an angle that is not a number within range")]
    BadPose(Instance),
    #[error("{0} may not be turned by {1} degrees")]
    Rotation(Instance, f64),
    #[error("{0} may not be mirrored")]
    Mirror(Instance),
    #[error("{instance} leaves the stock or enters its margin at ({:.4}, {:.4})", at.x, at.y)]
    OffStock { instance: Instance, at: Point },
    #[error(
        "{first} overlaps or is too close to {:?} (placement {}) at ({:.4}, {:.4})",
        second.part, second.placement + 1, at.x, at.y
    )]
    TooClose { first: Instance, second: Instance, at: Point },
    #[error("sheet {}: {cause}", sheet + 1)]
    NotGuillotine { sheet: usize, cause: Uncuttable },
    #[error("{used} sheets of stock {stock} are used, but there are only {supply}")]
    StockExceeded { stock: usize, used: u32, supply: u32 },
    #[error("{placed} of {part:?} are placed, but only {wanted} are wanted")]
    Surplus { part: String, placed: u32, wanted: u32 },
    #[error("{placed} of {part:?} are placed, but {required} are required")]
    Shortfall { part: String, placed: u32, required: u32 },
}

impl Fault {
    /// The same fault on an equal sheet with this index.
    pub(super) fn moved_to(mut self, index: usize) -> Self {
        match &mut self {
            Self::UnknownStock { sheet, .. } | Self::UnknownPart { sheet, .. } | Self::NotGuillotine { sheet, .. } => {
                *sheet = index;
            }
            Self::BadPose(instance)
            | Self::Rotation(instance, _)
            | Self::Mirror(instance)
            | Self::OffStock { instance, .. } => {
                instance.sheet = index;
            }
            Self::TooClose { first, second, .. } => (first.sheet, second.sheet) = (index, index),
            Self::StockExceeded { .. } | Self::Surplus { .. } | Self::Shortfall { .. } => {}
        }
        self
    }

    /// Whether this only says that parts are left over. A layout with no other fault can be cut.
    pub fn is_shortfall(&self) -> bool {
        matches!(self, Self::Shortfall { .. })
    }
}
