//! Settings for one layer, colour or material, and the settings that result for one line.

use offcut_geometry::Units;
use offcut_model::{Colour, Material, Operation, Style};
use serde::{Deserialize, Serialize};

use super::{Machine, Process, Tool, ToolKind};

/// The colours that may be given by name: the first seven of a CAD program's palette, and black.
const NAMED_COLOURS: [(&str, Colour); 8] = [
    ("red", [255, 0, 0]),
    ("yellow", [255, 255, 0]),
    ("green", [0, 255, 0]),
    ("cyan", [0, 255, 255]),
    ("blue", [0, 0, 255]),
    ("magenta", [255, 0, 255]),
    ("white", [255, 255, 255]),
    ("black", [0, 0, 0]),
];

/// Settings for the lines that match all of its `name`, `colour` and `operation` that are given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Layer {
    /// The name of a layer, in any case. A `*` stands for any text.
    pub name: Option<String>,
    /// The colour of a line, or of a filled shape: `#rrggbb`, `#rgb` or a name such as `red`.
    pub colour: Option<String>,
    /// What is done with the line.
    pub operation: Option<Operation>,
    /// Whether it is left out. Outlines and holes never are.
    pub skip: Option<bool>,
    /// The speed.
    pub feed: Option<f64>,
    /// The S word.
    pub power: Option<f64>,
    /// How often a beam follows it.
    pub passes: Option<u32>,
    /// Whether air blows.
    pub air_assist: Option<bool>,
    /// The distance between scan lines.
    pub line_spacing: Option<f64>,
    /// How deep a router goes, where the drawing does not say.
    pub depth: Option<f64>,
    /// The number of the router's tool. Outlines and holes are always cut with the first.
    pub tool: Option<u32>,
}

/// Settings for one material, one thickness, or both.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Preset {
    /// The material's name, in any case; any if absent.
    pub material: Option<String>,
    /// Its thickness in millimetres; any if absent.
    pub thickness: Option<f64>,
    /// Keys of a machine file, each with its value as a user would type it.
    pub settings: Vec<(String, String)>,
    /// Of the lengths among those that name no unit.
    pub units: Units,
}

impl Preset {
    /// Whether it is for `material`, whose thickness is in millimetres.
    pub fn serves(&self, material: &Material) -> bool {
        Material::new(self.material.clone(), self.thickness).serves(material)
    }
}

impl Layer {
    /// The colour that it names, if it names one that can be read.
    pub(super) fn parsed_colour(&self) -> Option<Colour> {
        let text = self.colour.as_deref()?.trim();
        let Some(hex) = text.strip_prefix('#') else {
            return NAMED_COLOURS.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, colour)| colour);
        };
        let digits: Option<Vec<u8>> = hex.chars().map(|digit| digit.to_digit(16).map(|value| value as u8)).collect();
        match digits?[..] {
            [red, green, blue] => Some([red, green, blue].map(|digit| 17 * digit)),
            [a, b, c, d, e, f] => Some([16 * a + b, 16 * c + d, 16 * e + f]),
            _ => None,
        }
    }

    fn matches(&self, operation: Operation, style: &Style) -> bool {
        let colour =
            if operation == Operation::Fill { style.fill.or(style.colour) } else { style.colour.or(style.fill) };
        self.operation.is_none_or(|wanted| wanted == operation)
            && self.name.as_ref().is_none_or(|name| fits_pattern(&style.layer.to_lowercase(), &name.to_lowercase()))
            && (self.colour.is_none() || self.parsed_colour() == colour)
    }
}

/// Whether `text` is `pattern`, in which each `*` stands for any text.
fn fits_pattern(text: &str, pattern: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return text == pattern };
    let (middle, end) = tail.rsplit_once('*').unwrap_or(("", tail));
    let between = text.strip_prefix(head).and_then(|rest| rest.strip_suffix(end));
    between.and_then(|rest| middle.split('*').try_fold(rest, |rest, word| Some(rest.split_once(word)?.1))).is_some()
}

/// The settings that one line is made with.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Parameters {
    pub(crate) skip: bool,
    pub(crate) tool: Tool,
    /// Whether a layer named that tool.
    pub(crate) is_tool_chosen: bool,
    pub(crate) feed: f64,
    pub(crate) plunge_feed: f64,
    pub(crate) power: f64,
    pub(crate) passes: u32,
    pub(crate) air_assist: bool,
    pub(crate) line_spacing: f64,
    /// How deep a router goes in all. A pocket or a drilling may have none.
    pub(crate) depth: Option<f64>,
    pub(crate) pass_depth: f64,
    /// How deep an earlier stroke has gone along the same track.
    pub(crate) start_depth: f64,
}

impl Machine {
    /// The settings for `operation` on a line of `style`, with `tool` unless a layer names another. Layers come before
    /// the tool's own settings, and a later layer before an earlier one.
    pub(crate) fn parameters(&self, operation: Operation, style: &Style, tool: Tool) -> Parameters {
        let layers: Vec<&Layer> = self.layers.iter().rev().filter(|layer| layer.matches(operation, style)).collect();
        macro_rules! of_layers {
            ($field:ident) => {
                layers.iter().find_map(|layer| layer.$field)
            };
        }
        let Self { marks, fills, milling, .. } = self;
        let is_engraved = matches!(operation, Operation::Mark | Operation::Fill)
            || (operation.is_blind() && self.process != Process::Router);
        let chosen = of_layers!(tool).or(marks.tool.filter(|_| is_engraved)).filter(|_| operation != Operation::Cut);
        let chosen = chosen.filter(|&number| operation == Operation::Drill || self.tool(number).kind == ToolKind::Mill);
        let tool = chosen.map_or(tool, |number| self.tool(number));
        let (feed, power) = match operation {
            _ if !is_engraved => (tool.feed.unwrap_or(self.feed), tool.power.unwrap_or(self.power)),
            Operation::Mark => (marks.feed, marks.power),
            _ => (fills.feed.unwrap_or(marks.feed), fills.power.unwrap_or(marks.power)),
        };
        let depth = match operation {
            Operation::Cut | Operation::Slit => Some(milling.thickness + milling.breakthrough),
            _ => of_layers!(depth).or(is_engraved.then_some(marks.depth)),
        };
        let pass_depth = if tool.kind == ToolKind::Drill { milling.peck_depth } else { milling.pass_depth };
        Parameters {
            skip: operation != Operation::Cut && of_layers!(skip) == Some(true),
            tool,
            is_tool_chosen: chosen.is_some(),
            feed: of_layers!(feed).unwrap_or(feed),
            plunge_feed: self.plunge_feed(&tool),
            power: of_layers!(power).unwrap_or(power),
            passes: of_layers!(passes).unwrap_or(if is_engraved { 1 } else { self.passes }).max(1),
            air_assist: of_layers!(air_assist).unwrap_or(self.air_assist && !is_engraved),
            line_spacing: of_layers!(line_spacing).unwrap_or(fills.line_spacing),
            depth,
            pass_depth: tool.pass_depth.unwrap_or(pass_depth),
            start_depth: 0.0,
        }
    }

    /// The settings for a line of `style`, with the contour tool unless a layer names another.
    pub(crate) fn parameters_for(&self, operation: Operation, style: &Style) -> Parameters {
        self.parameters(operation, style, self.contour_tool())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text() {
        let fits = |pattern| fits_pattern("top-pocket_09mm", pattern);
        assert_eq!(["*", "top*", "*pocket*mm", "top-pocket_09mm"].map(fits), [true; 4]);
        assert_eq!(["top", "*pocket", "*mm*top*", "top-pocket*pocket_09mm"].map(fits), [false; 4]);
    }
}
