//! The rules for panels: trims, grain and edge banding.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::str::FromStr;

use offcut_core::validate::{InvalidJob, Subject};
use offcut_core::{Rotations, Supply};
use offcut_geometry::{Bounds, Polygon, Shape, Units};
use offcut_model::text::{figure, listed};
use offcut_model::{Band, Diagnostic, GrainAxis, GrainRule, Material, Trim};

use super::values::{Flexible, Written};
use super::{Input, Length};

/// What comes off each edge of a sheet, such as `10` for all four, or `left=10,top=5`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trims([Length; 4]);

impl Trims {
    /// The trims in `units`, which a bare number is taken to be in.
    pub fn in_units(self, units: Units) -> Trim {
        let [left, right, bottom, top] = self.0.map(|length| length.in_units(units));
        Trim { left, right, bottom, top }
    }

    fn new(lengths: [Length; 4]) -> Result<Self, String> {
        let is_negative = |length: &Length| length.millimetres() < 0.0;
        if lengths.iter().any(is_negative) { Err("a trim must not be negative".into()) } else { Ok(Self(lengths)) }
    }
}

impl FromStr for Trims {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if !text.contains('=') {
            return Self::new([text.parse()?; 4]);
        }
        let entry = |entry: &str| {
            let (edge, length) = entry.split_once('=').ok_or(format!("{entry:?} is not a trim such as left=10"))?;
            Ok((edge.trim().to_lowercase(), Written(length.parse()?)))
        };
        Self::from_table(text.split(',').map(entry).collect::<Result<_, String>>()?)
    }
}

impl Flexible for Trims {
    const EXPECTED: &str = "a length for all edges, or a table such as { left = 10, top = 5 }";
    type Item = Written<Length>;

    fn from_text(text: &str) -> Result<Self, String> {
        text.parse()
    }

    fn from_number(number: f64) -> Option<Self> {
        Self::new([Length::from_number(number)?; 4]).ok()
    }

    fn from_table(mut entries: BTreeMap<String, Self::Item>) -> Result<Self, String> {
        let lengths =
            ["left", "right", "bottom", "top"].map(|edge| entries.remove(edge).map_or(0.0.into(), |length| length.0));
        match entries.into_keys().next() {
            Some(key) => Err(format!("{key:?} is not an edge; they are left, right, bottom and top")),
            None => Self::new(lengths),
        }
    }
}

fn is_plain_rectangle(shape: &Shape) -> bool {
    shape.is_rectangle() && shape.holes.is_empty()
}

impl Input {
    /// Shrinks each sheet by its trim. `general` is the trim that was given for all sheets.
    pub(super) fn trim_stock(&mut self, general: Option<Trim>) -> Result<(), InvalidJob> {
        let is_used = self.details.stocks.iter().any(|stock| stock.trim != Trim::default());
        if !is_used && general.is_some_and(|trim| trim != Trim::default()) {
            let message =
                "the trim is not used, as it applies only to sheets that are given by their size; set a margin";
            self.warn(Diagnostic::new("unused-trim", message));
        }
        let Supply::Sheets(stocks) = &mut self.job.supply else { return Ok(()) };
        for (index, (stock, details)) in stocks.iter_mut().zip(&self.details.stocks).enumerate() {
            let refuse =
                |cause| InvalidJob { subject: Subject::Stock(index), message: format!("sheet {}: {cause}", index + 1) };
            let inside @ Bounds { min, max } = details.trim.inside(stock.shape.bounds());
            match details.trim == Trim::default() {
                true => {}
                _ if !is_plain_rectangle(&stock.shape) => return Err(refuse("only a rectangle can be trimmed")),
                _ if min.x >= max.x || min.y >= max.y => return Err(refuse("the trims leave nothing of it")),
                _ => stock.shape = Shape::from(&Polygon::from(inside)),
            }
        }
        Ok(())
    }

    /// Narrows each part's rotations to those that lay its grain along its stock's, and forgets the grain of the
    /// parts that it does not bind. `strip_grain` is the grain of a strip.
    pub(super) fn follow_grain(&mut self, strip_grain: Option<GrainAxis>) -> Result<(), InvalidJob> {
        type NameAndThickness = (Option<String>, Option<u64>);
        let mut known: HashMap<NameAndThickness, Result<Option<GrainAxis>, String>> = HashMap::new();
        let mut crosswise = BTreeSet::new();
        for index in 0..self.job.parts.len() {
            let details = &self.details.parts[index];
            let Some(own @ (GrainAxis::X | GrainAxis::Y)) = details.grain else { continue };
            let name = &self.job.parts[index].name;
            let refuse =
                |cause: &str| InvalidJob { subject: Subject::Part(index), message: format!("part {name:?}: {cause}") };
            let key = (details.material.name.clone(), details.material.thickness.map(f64::to_bits));
            let stated = known.entry(key).or_insert_with(|| self.stock_grain(&details.material));
            let stated = stated.as_ref().map_err(|cause| refuse(cause))?.or(strip_grain);
            let along = match (stated, details.grain_rule) {
                (Some(GrainAxis::None), GrainRule::Follow) | (Some(GrainAxis::None) | None, GrainRule::IfStated) => {
                    self.details.parts[index].grain = None;
                    continue;
                }
                (Some(GrainAxis::Y), _) => GrainAxis::Y,
                _ => GrainAxis::X,
            };
            crosswise.extend(self.stock_for(&details.material).filter(|&stock| self.may_be_crosswise(stock)));
            let angles = if own == along { [0.0, 180.0] } else { [90.0, 270.0] };
            let allowed: Vec<f64> =
                angles.into_iter().filter(|&angle| self.job.parts[index].rotations.allows(angle)).collect();
            if allowed.is_empty() {
                return Err(refuse("none of the rotations allowed follows its grain"));
            }
            self.job.parts[index].rotations = Rotations::Only(allowed);
        }
        for stock in crosswise {
            let whole = self.details.stocks[stock].trim.around(self.job.stocks()[stock].shape.bounds());
            let [x, y] = [whole.width(), whole.height()].map(figure);
            let message = format!(
                "the grain is taken to run along x, which is the short side of the {x} x {y} sheet; if it runs along the \
                 long side, give the size as {y}x{x}, or set --sheet-grain y or the sheet's `grain`"
            );
            self.warn(Diagnostic::new("grain-along-short-side", message));
        }
        Ok(())
    }

    fn stock_for<'a>(&'a self, material: &'a Material) -> impl Iterator<Item = usize> + 'a {
        (0..self.details.stocks.len()).filter(|&index| self.details.stocks[index].material.serves(material))
    }

    /// Whether nobody said which way the grain of a full sheet runs, and x is its short side.
    fn may_be_crosswise(&self, index: usize) -> bool {
        let (stock, details) = (&self.job.stocks()[index], &self.details.stocks[index]);
        let whole = details.trim.around(stock.shape.bounds());
        let is_remnant = stock.cost == Some(0.0) || !is_plain_rectangle(&stock.shape);
        details.grain.is_none() && !is_remnant && whole.width() < whole.height()
    }

    /// The grain of the stock for `material`, if any of it states one. A part has one list of rotations for all
    /// stock, so the grain cannot run both ways.
    fn stock_grain(&self, material: &Material) -> Result<Option<GrainAxis>, String> {
        let grains: Vec<Option<GrainAxis>> =
            self.stock_for(material).map(|index| self.details.stocks[index].grain).collect();
        let [x, y, unstated] = [Some(GrainAxis::X), Some(GrainAxis::Y), None].map(|grain| grains.contains(&grain));
        match (x, y, unstated) {
            (true, true, _) | (_, true, true) => {
                Err("its stock has the grain along y on some sheets and along x on others; swap the sides of one kind"
                    .into())
            }
            (true, ..) => Ok(Some(GrainAxis::X)),
            (_, true, _) => Ok(Some(GrainAxis::Y)),
            _ => Ok((!unstated && !grains.is_empty()).then_some(GrainAxis::None)),
        }
    }

    /// Gives the parts' bands the thickness and price that the `[[band]]` table of their name has.
    pub(super) fn describe_bands(&mut self, known: &[Band]) {
        let known: HashMap<String, &Band> = known.iter().map(|band| (band.name.to_lowercase(), band)).collect();
        for band in self.details.parts.iter_mut().flat_map(|part| part.banding.edges.iter_mut().flatten()) {
            if let Some(table) = known.get(&band.name.to_lowercase()) {
                (band.thickness, band.per_metre) = (table.thickness.or(band.thickness), table.per_metre);
            }
        }
    }

    /// Takes the bands off the parts' sizes, if asked.
    pub(super) fn apply_banding(&mut self, deduct: bool) -> Result<(), InvalidJob> {
        if deduct {
            self.diagnostics.retain(|warning| warning.code != "size-includes-bands");
            self.warnings = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        }
        let mut drawn = Vec::new();
        for (index, (part, details)) in self.job.parts.iter_mut().zip(&mut self.details.parts).enumerate() {
            let (banding, name) = (&mut details.banding, &part.name);
            let refuse =
                |cause: &str| InvalidJob { subject: Subject::Part(index), message: format!("part {name:?}: {cause}") };
            if !deduct || banding.deducted || banding.bands().next().is_none() {
                continue;
            }
            if !is_plain_rectangle(&part.shape) || !part.marks.is_empty() || !details.features.features.is_empty() {
                drawn.push(format!("{name:?}"));
                continue;
            }
            if let Some((_, Band { name, .. })) = banding.bands().find(|(_, band)| band.thickness.is_none()) {
                return Err(refuse(&format!(
                    "the thickness of its band {name:?} is not known; put it in the name, as in \"ABS 1mm\", or in a \
                     [[band]] table"
                )));
            }
            let Bounds { min, max } = part.shape.bounds();
            let max = max - banding.growth();
            if min.x >= max.x || min.y >= max.y {
                return Err(refuse("its bands are thicker than it is wide"));
            }
            part.shape = Shape::from(&Polygon::from(Bounds { min, max }));
            banding.deducted = true;
        }
        if !drawn.is_empty() {
            let message =
                format!("banding is taken off plain rectangles only, so these are cut as drawn: {}", listed(&drawn));
            self.warn(Diagnostic::new("banding-not-deducted", message));
        }
        Ok(())
    }
}
