//! What the user may say about how drawings are read.

use encoding_rs::Encoding;
pub use offcut_model::length::Unit;

use crate::Error;

/// How drawings are read.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    /// The unit of the numbers in the file, whatever the file says. In an SVG it is the user unit.
    pub units: Option<Unit>,
    /// Ends that are no further apart than this join, in millimetres.
    pub join_tolerance: f64,
    /// How far the arcs fitted to splines, ellipses and dense polylines may stray, in millimetres.
    pub curve_tolerance: f64,
    /// The px in an inch of an SVG. Unset, it is 96, or what the program that wrote the file uses.
    pub dpi: Option<f64>,
    /// The encoding of text files that do not mark their own, by its label, such as `windows-1251`.
    pub encoding: Option<String>,
    /// What layers and colours mean. The last rule that matches wins, and any rule beats the defaults.
    pub rules: Vec<Rule>,
    /// The turns by which a part may differ from another and still be counted as its copy.
    pub turns: Turns,
    /// Read what looks like a border with a title block as a part.
    pub keep_border: bool,
    /// Leave out the parts with a gap, a crossing or a branch, and all inside them, instead of failing.
    pub skip_troubles: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            units: None,
            join_tolerance: 0.01,
            curve_tolerance: 0.01,
            dpi: None,
            encoding: None,
            rules: Vec::new(),
            turns: Turns::None,
            keep_border: false,
            skip_troubles: false,
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let ranges = [
            ("the join tolerance in mm", self.join_tolerance, 0.0..=100.0),
            ("the curve tolerance in mm", self.curve_tolerance, 0.0001..=10.0),
            ("the dpi", self.dpi.unwrap_or(1.0), 0.001..=1e6),
        ];
        if let Some((name, value, range)) = ranges.iter().find(|(_, value, range)| !range.contains(value)) {
            return Err(Error::Option(format!(
                "{name} must be from {} to {}, not {value}",
                range.start(),
                range.end()
            )));
        }
        match &self.encoding {
            Some(label) if self.legacy_encoding().is_none() => {
                Err(Error::Option(format!("{label:?} is not an encoding such as windows-1251, shift_jis or gbk")))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn legacy_encoding(&self) -> Option<&'static Encoding> {
        Encoding::for_label(self.encoding.as_ref()?.as_bytes())
    }
}

/// Gives a role to the lines of a layer or a colour.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// Which lines.
    pub selector: Selector,
    /// What they are.
    pub role: Role,
}

/// Some of the lines of a drawing.
#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    /// Those on a layer, in either letter case; `*` stands for any text.
    Layer(String),
    /// Those of a colour, as red, green and blue.
    Colour([u8; 3]),
}

/// What a line of a drawing is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is part of a contour.
    Cut,
    /// It is engraved on the part that it lies on.
    Mark,
    /// It is not read.
    Ignore,
}

/// The turns that make no difference to a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turns {
    /// A copy must lie the same way.
    None,
    /// It may be turned by 180 degrees.
    Half,
    /// It may be turned by a multiple of 90 degrees.
    Quarter,
    /// It may lie at any angle.
    Any,
}

impl Turns {
    /// The turns that map the allowed `rotations`, in degrees, onto themselves.
    pub fn preserving(rotations: &[f64]) -> Self {
        let allowed = |angle: f64| rotations.iter().any(|other| ((angle - other) / 360.0).fract().abs() < 1e-9);
        let repeats = |step: f64| rotations.iter().all(|angle| allowed(angle + step));
        match (repeats(90.0), repeats(180.0)) {
            (true, _) => Self::Quarter,
            (_, true) => Self::Half,
            _ => Self::None,
        }
    }
}

impl Selector {
    /// The lines of a colour given by its CSS name, as `#rrggbb`, or by its DXF colour number.
    pub fn colour(name: &str) -> Result<Self, String> {
        let colour = name.parse().ok().map(crate::colour::indexed).or_else(|| crate::colour::from_css(name));
        colour.map(Self::Colour).ok_or_else(|| format!("{name:?} is not a colour such as red, #ff0000 or 1"))
    }
}
