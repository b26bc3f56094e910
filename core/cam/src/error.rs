//! Why a sheet cannot be cut.

use offcut_geometry::{Point, Units};
use offcut_model::Diagnostic;
use offcut_model::text::rounded;

/// Why a sheet cannot be cut.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting of the machine makes no sense.
    #[error("`{key}` {problem}")]
    Setting {
        /// Its name in a machine file.
        key: &'static str,
        /// What is wrong with it.
        problem: String,
    },
    /// Parts lie too close for the cut between them.
    #[error(
        "{finding}; nest with --spacing {} or more ({} leaves room to enter each cut)",
        at_least(*least, *units), at_least(*roomy, *units)
    )]
    TooClose {
        /// What was found.
        finding: String,
        /// The least spacing that would do.
        least: f64,
        /// The spacing that has room for leads too.
        roomy: f64,
        /// Of both.
        units: Units,
    },
    /// A part is to have tabs, but no scrap beside it would hold one.
    #[error("no scrap beside {part} would hold a tab; nest with --spacing {typed} --margin {typed}", typed = at_least(*room, *units))]
    NoRoomForTabs {
        /// Its name and place.
        part: String,
        /// The spacing and margin that would do.
        room: f64,
        /// Of that.
        units: Units,
    },
    /// A part, named with its place, has scrap round it but no stretch of outline that would take a tab.
    #[error(
        "no stretch of the outline of {0} would take a tab, as it is too small or too closely toothed; change \
         --tab-width, or use --onion-skin in place of tabs"
    )]
    NoPlaceForTabs(String),
    /// The sequencer's order breaks the rules of the problem that it was given.
    #[error("the sequencer's order is wrong: {0}")]
    Route(String),
    /// The toolpath failed the final check.
    #[error("the toolpath is not safe to run: {0}")]
    Unsafe(String),
    /// The tool would leave the table.
    #[error("the program would leave the table: {0}")]
    OffTable(String),
    /// The caller asked the planner to stop.
    #[error("planning was cancelled")]
    Cancelled,
}

impl Error {
    /// The error with its code.
    pub fn diagnostic(&self) -> Diagnostic {
        let code = match self {
            Self::Setting { .. } => "machine-setting",
            Self::TooClose { .. } => "parts-too-close",
            Self::NoRoomForTabs { .. } | Self::NoPlaceForTabs(_) => "no-room-for-tabs",
            Self::Route(_) => "wrong-cut-order",
            Self::Unsafe(_) => "unsafe-toolpath",
            Self::OffTable(_) => "off-table",
            Self::Cancelled => "cancelled",
        };
        Diagnostic::new(code, self)
    }
}

/// `value` to four decimals at most, with its unit.
pub(crate) fn length(value: f64, units: Units) -> String {
    format!("{} {}", rounded(value, 4), units.symbol())
}

/// Where `point`, in millimetres, lies in `units`.
pub(crate) fn place(point: Point, units: Units) -> String {
    let point = point / units.millimetres();
    format!("({:.2}, {:.2})", point.x, point.y)
}

/// `value` as a flag takes it, rounded up to four decimals so that typing it in is enough.
fn at_least(value: f64, units: Units) -> String {
    format!("{}{}", (value * 1e4 - 1e-6).ceil() / 1e4, units.symbol())
}
