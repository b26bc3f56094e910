//! Which settings of a machine make sense.

use super::{Layer, Machine, Process, Tool, ToolChange, ToolKind};
use crate::error::Error;

/// No length of a machine, in millimetres, is anywhere near this.
const MAX_LENGTH: f64 = 1e5;

/// The most passes that a router may need to get through the stock.
const MAX_PASSES: f64 = 1000.0;

/// A number's key and value, the least and the most allowed, and their unit.
type Range = (&'static str, f64, f64, f64, &'static str);

fn length(key: &'static str, value: f64, least: f64) -> Range {
    (key, value, least, MAX_LENGTH, " mm")
}

fn speed(key: &'static str, value: f64) -> Range {
    (key, value, 1.0, 1e6, " mm/min")
}

fn power(key: &'static str, value: f64) -> Range {
    (key, value, 0.0, 1e6, "")
}

/// The key of the first of `ranges` that its value breaks, and what it must be.
fn out_of_range(ranges: impl IntoIterator<Item = Range>) -> Option<(&'static str, String)> {
    let (key, value, least, most, unit) = ranges.into_iter().find(|range| !(range.2..=range.3).contains(&range.1))?;
    Some((key, format!("must be from {least} to {most}{unit}, not {value}{unit}")))
}

impl Machine {
    /// Refuses settings that are out of range, or that do not go together.
    pub fn validate(&self) -> Result<(), Error> {
        let conflict = || {
            let (_, key, problem) = self.conflicts().into_iter().find(|&(arises, ..)| arises)?;
            Some((key, problem.to_owned()))
        };
        let in_table = |key, index: usize, fault: String| (key, format!("table {}: {fault}", index + 1));
        let of_tools = || (0..self.tools.len()).find_map(|i| Some(in_table("tool", i, self.tool_fault(i)?)));
        let of_layers = || (0..).zip(&self.layers).find_map(|(i, l)| Some(in_table("layer", i, self.layer_fault(l)?)));
        let fault = of_tools().or_else(|| out_of_range(self.ranges())).or_else(conflict).or_else(of_layers);
        fault.map_or(Ok(()), |(key, problem)| Err(Error::Setting { key, problem }))
    }

    fn tool_fault(&self, index: usize) -> Option<String> {
        let Tool { number, diameter, kind, feed, plunge_feed, power: spindle, pass_depth } = self.tools[index];
        let ranges = [
            Some(("number", number.into(), 1.0, 9999.0, "")),
            Some(("diameter", diameter, 0.01, 100.0, " mm")),
            feed.map(|value| speed("feed", value)),
            plunge_feed.map(|value| speed("plunge_feed", value)),
            spindle.map(|value| power("power", value)),
            pass_depth.map(|value| length("pass_depth", value, (self.milling.thickness / MAX_PASSES).max(0.01))),
        ];
        if let Some((key, problem)) = out_of_range(ranges.into_iter().flatten()) {
            Some(format!("`{key}` {problem}"))
        } else if self.tools[..index].iter().any(|earlier| earlier.number == number) {
            Some(format!("an earlier tool has the number {number} too"))
        } else {
            (index == 0 && kind != ToolKind::Mill)
                .then(|| "the first tool cuts the contours, so it must be a mill".into())
        }
    }

    fn layer_fault(&self, layer: &Layer) -> Option<String> {
        let ranges = [
            layer.feed.map(|value| speed("feed", value)),
            layer.power.map(|value| power("power", value)),
            layer.passes.map(|value| ("passes", value.into(), 1.0, 100.0, "")),
            layer.line_spacing.map(|value| length("line_spacing", value, 0.01)),
            layer.depth.map(|value| length("depth", value, 0.01)),
        ];
        if let Some((key, problem)) = out_of_range(ranges.into_iter().flatten()) {
            Some(format!("`{key}` {problem}"))
        } else if layer.name.is_none() && layer.colour.is_none() && layer.operation.is_none() {
            Some("give a `name`, a `colour` or an `operation`, to say which lines it is for".into())
        } else if let (Some(text), None) = (&layer.colour, layer.parsed_colour()) {
            Some(format!("`colour` must be like \"#ff0000\" or \"red\", not {text:?}"))
        } else {
            let missing = layer.tool.filter(|&number| self.tool(number).number != number)?;
            Some(format!("no [[tool]] has the number {missing}"))
        }
    }

    fn ranges(&self) -> Vec<Range> {
        let Self { leads, small_holes, tabs, milling, marks, fills, rapids, rates, .. } = self;
        let rate = |key, value: Option<f64>| (key, value.unwrap_or(0.0), 0.0, 1e12, "");
        vec![
            ("kerf", self.kerf, 0.0, 100.0, " mm"),
            speed("feed", self.feed),
            power("power", self.power),
            ("passes", self.passes.into(), 0.0, 100.0, ""),
            ("acceleration", self.acceleration, 0.0, 1e6, " mm/s²"),
            length("table", self.table.map_or(1.0, |size| size.x), 1.0),
            length("table", self.table.map_or(1.0, |size| size.y), 1.0),
            length("table_origin", self.table_origin.x, -MAX_LENGTH),
            length("table_origin", self.table_origin.y, -MAX_LENGTH),
            ("pierce_delay", self.pierce_delay, 0.0, 600.0, " s"),
            ("pierce_time", self.pierce_time, 0.0, 600.0, " s"),
            length("park", self.park.x, -MAX_LENGTH),
            length("park", self.park.y, -MAX_LENGTH),
            length("spacing", self.spacing.unwrap_or(0.0), 0.0),
            length("min_break", self.min_break, 0.0),
            length("margin", self.margin.unwrap_or(0.0), 0.0),
            length("leads.lead_in", leads.lead_in, 0.0),
            length("leads.lead_out", leads.lead_out, 0.0),
            length("leads.overcut", leads.overcut, 0.0),
            length("leads.pierce_clearance", leads.pierce_clearance.unwrap_or(0.0), 0.0),
            length("small_holes.diameter", small_holes.diameter, 0.0),
            ("small_holes.percent", small_holes.percent, 10.0, 100.0, "%"),
            length("small_holes.overcut", small_holes.overcut, 0.0),
            ("tabs.count", tabs.count.into(), 0.0, 100.0, ""),
            length("tabs.width", tabs.width, 0.01),
            length("tabs.height", tabs.height, 0.01),
            length("tabs.parts_under", tabs.parts_under.unwrap_or(0.0), 0.0),
            ("common_lines.tolerance", self.common_lines.tolerance, 0.0, 1.0, " mm"),
            length("milling.thickness", milling.thickness, 0.01),
            ("milling.breakthrough", milling.breakthrough, 0.0, 20.0, " mm"),
            length("milling.pass_depth", milling.pass_depth, 0.01),
            ("milling.ramp_angle", milling.ramp_angle, 0.5, 90.0, "°"),
            speed("milling.plunge_feed", milling.plunge_feed),
            length("milling.safe_height", milling.safe_height, 0.1),
            ("milling.stepover", milling.stepover, if milling.stepover == 0.0 { 0.0 } else { 5.0 }, 95.0, "%"),
            ("milling.finish_allowance", milling.finish_allowance, 0.0, 5.0, " mm"),
            length("milling.peck_depth", milling.peck_depth, 0.0),
            length("milling.onion_skin", milling.onion_skin, 0.0),
            speed("fills.feed", fills.feed.unwrap_or(1.0)),
            power("fills.power", fills.power.unwrap_or(0.0)),
            length("fills.line_spacing", fills.line_spacing, if fills.enabled { 0.01 } else { 0.0 }),
            ("fills.angle", fills.angle, -360.0, 360.0, "°"),
            rate("rates.per_hour", rates.per_hour),
            rate("rates.per_metre", rates.per_metre),
            rate("rates.per_pierce", rates.per_pierce),
            rate("rates.per_part", rates.per_part),
            rate("rates.markup", rates.markup),
            speed("marks.feed", marks.feed),
            power("marks.power", marks.power),
            length("marks.depth", marks.depth, 0.01),
            speed("rapids.speed", rapids.speed),
            length("rapids.falling_slug", rapids.falling_slug, 0.0),
            ("code.line_length", self.code.line_length.into(), 79.0, 1000.0, ""),
        ]
    }

    /// Whether each conflict arises, the key to change, and why.
    fn conflicts(&self) -> Vec<(bool, &'static str, &'static str)> {
        let Self { leads, tabs, milling, code, .. } = self;
        let [beam, router, score] = [Process::Beam, Process::Router, Process::Score].map(|kind| self.process == kind);
        let beams_only = "is for beams only: a router ramps into its cut, and a wheel starts on its line";
        let has_tabs = tabs.count > 0;
        vec![
            (router && self.kerf == 0.0, "kerf", "is the tool's diameter, and cannot be 0"),
            (score && self.kerf > 0.0, "kerf", "must be 0 on a machine that scores"),
            (self.spacing.is_some_and(|spacing| spacing < self.kerf), "spacing", "must be at least the kerf"),
            (!beam && leads.lead_in > 0.0, "leads.lead_in", beams_only),
            (!beam && leads.lead_out > 0.0, "leads.lead_out", beams_only),
            (!beam && leads.overcut > 0.0, "leads.overcut", beams_only),
            (!beam && self.small_holes.overcut > 0.0, "small_holes.overcut", beams_only),
            (!router && milling.dogbones, "milling.dogbones", "is for routers only"),
            (!router && !self.tools.is_empty(), "tool", "is for routers only"),
            (!router && milling.onion_skin > 0.0, "milling.onion_skin", "is for routers only"),
            (!beam && self.passes > 1, "passes", "is for beams only; a router's follow from `milling.pass_depth`"),
            (has_tabs && milling.onion_skin > 0.0, "milling.onion_skin", "takes the place of tabs; use one of the two"),
            (milling.onion_skin >= milling.thickness, "milling.onion_skin", "must be less than the stock's thickness"),
            (
                milling.peck_depth > 0.0 && router && milling.thickness > MAX_PASSES * milling.peck_depth,
                "milling.peck_depth",
                "is too small: it would take over 1000 pecks",
            ),
            (
                self.marks
                    .tool
                    .map(|number| (number, self.tool(number)))
                    .is_some_and(|(number, tool)| tool.number != number || tool.kind != ToolKind::Mill),
                "marks.tool",
                "must be the number of a [[tool]] that is a mill",
            ),
            (
                leads.lead_in > 0.0 && self.pierce_clearance() > leads.lead_in + self.kerf / 2.0,
                "leads.pierce_clearance",
                "is more than a lead-in can give; make `leads.lead_in` longer",
            ),
            (
                self.tools.len() > 1 && code.tool_change == ToolChange::M6 && !code.load_tool.contains("{tool}"),
                "code.load_tool",
                "must load the tool, with T{tool} M6 for example",
            ),
            (
                self.tools.len() > 1 && code.tool_change != ToolChange::M6 && code.pause.trim().is_empty(),
                "code.pause",
                "must wait for the operator, with M0 for example",
            ),
            (score && has_tabs, "tabs.count", "must be 0 on a machine that scores"),
            (
                has_tabs && self.common_lines.enabled,
                "tabs.count",
                "must be 0 with common lines, which leave no scrap to hold a tab",
            ),
            (
                router && has_tabs && tabs.height >= milling.thickness,
                "tabs.height",
                "must be less than the stock's thickness",
            ),
            (
                router && self.marks.enabled && self.marks.depth >= milling.thickness,
                "marks.depth",
                "must be less than the stock's thickness",
            ),
            (
                router && milling.thickness > MAX_PASSES * milling.pass_depth,
                "milling.pass_depth",
                "is too small: it would take over 1000 passes",
            ),
            (
                router && !code.feed_words,
                "code.feed_words",
                "must be true on a router, which ramps and plunges at their own feeds",
            ),
            (!router && code.cut_on.trim().is_empty(), "code.cut_on", "must start the cut, with M3 for example"),
            (!router && code.cut_off.trim().is_empty(), "code.cut_off", "must end the cut, with M5 for example"),
            (
                !router && self.marks.enabled && code.mark_off.trim().is_empty(),
                "code.mark_off",
                "must end the mark, with M5 for example",
            ),
        ]
    }
}
