//! The tables of a machine file that each set up one kind of work.

use serde::{Deserialize, Serialize};

/// How a beam enters and leaves a contour.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Leads {
    /// The shape tried first.
    pub shape: LeadShape,
    /// How far from the cut the pierce lies; 0 pierces on it.
    pub lead_in: f64,
    /// How far from an outline the cut ends. Holes have no lead-out.
    pub lead_out: f64,
    /// How far the cut runs on past its start.
    pub overcut: f64,
    /// How far a pierce stays from parts, open kerfs and the stock's edge, if not the default.
    pub pierce_clearance: Option<f64>,
}

/// The shape of a lead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LeadShape {
    /// A quarter circle, tangent to the cut.
    #[default]
    Arc,
    /// A line, square to the cut.
    Line,
}

/// Which holes are cut slowly.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SmallHoles {
    /// A hole is small if it is shorter round than a circle of this diameter.
    pub diameter: f64,
    /// Their speed, in percent of the feed.
    pub percent: f64,
    /// How far a beam runs on past the start of one, in place of [`Leads::overcut`].
    pub overcut: f64,
}

/// What holds parts in the sheet: a router's tabs, or a beam's micro-joints.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Tabs {
    /// How many each outline gets.
    pub count: u32,
    /// The material left, along the outline.
    pub width: f64,
    /// The material that a router leaves, from the stock's underside.
    pub height: f64,
    /// If set, a part that is at least this large both ways gets none.
    pub parts_under: Option<f64>,
}

/// Whether neighbours share cuts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CommonLines {
    /// Whether a straight edge that two parts share, one kerf apart, is cut once.
    pub enabled: bool,
    /// How much more than a kerf apart they may be. One of the two comes out larger by as much.
    pub tolerance: f64,
}

/// How a router goes through the stock. Z0 is the stock's top.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Milling {
    /// Of the stock.
    pub thickness: f64,
    /// How far below the stock the last pass runs.
    pub breakthrough: f64,
    /// The most that one pass takes.
    pub pass_depth: f64,
    /// The slope into each pass, in degrees from level; 90 plunges.
    pub ramp_angle: f64,
    /// The most speed downwards.
    pub plunge_feed: f64,
    /// The height of rapids.
    pub safe_height: f64,
    /// Whether the tool overshoots into inside corners, so that a square mate fits.
    pub dogbones: bool,
    /// The most distance between the laps that clear a pocket, in percent of the tool's diameter; 0 means 45.
    pub stepover: f64,
    /// What clearing leaves on a pocket's walls for the finishing pass.
    pub finish_allowance: f64,
    /// The most that a drill sinks before it is drawn out; 0 drills in one go.
    pub peck_depth: f64,
    /// What is left under every outline until all are cut that far; 0 leaves nothing.
    pub onion_skin: f64,
    /// Whether a vacuum table, tape or screws hold the parts, so that they need no tabs.
    pub held_down: bool,
}

/// How marks are engraved.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Marks {
    /// Whether they are engraved at all.
    pub enabled: bool,
    /// Their speed.
    pub feed: f64,
    /// Their S word.
    pub power: f64,
    /// How deep a router engraves.
    pub depth: f64,
    /// The number of the tool that a router engraves with, if not the first.
    pub tool: Option<u32>,
}

/// How a beam engraves filled shapes. A router clears them like pockets, to the depth of marks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Fills {
    /// Whether a beam engraves them at all.
    pub enabled: bool,
    /// The speed of the scan lines, if not that of marks.
    pub feed: Option<f64>,
    /// Their S word, if not that of marks.
    pub power: Option<f64>,
    /// The distance between them.
    pub line_spacing: f64,
    /// Their direction, in degrees from the sheet's x axis.
    pub angle: f64,
    /// Whether pockets and drillings are engraved too, or left out.
    pub pockets: bool,
}

/// How the tool moves between cuts.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Rapids {
    /// Their speed, for the estimate.
    pub speed: f64,
    /// Whether they keep off pieces that are loose, and may have tipped.
    pub avoid_loose: bool,
    /// A hole's slug that is smaller than this both ways falls through, and is not in the way.
    pub falling_slug: f64,
}
