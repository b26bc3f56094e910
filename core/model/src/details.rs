//! What an order says beyond the geometry and quantities that nesting needs.

use std::sync::LazyLock;

use offcut_geometry::{Pose, Units};
use serde::{Deserialize, Serialize};

use crate::text::figure;
use crate::{Banding, Features, GrainAxis, GrainRule, Rates, Trim, is_default};

/// Thicknesses are the same if they differ by less than this fraction, so that 1/4 in is 6.35 mm but not 6.3 mm.
const THICKNESS_TOLERANCE: f64 = 1e-3;

/// What a part is made of, or what stock is for. Either field may be unknown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Material {
    /// The name, as the user wrote it.
    #[serde(skip_serializing_if = "is_default")]
    pub name: Option<String>,
    /// The thickness, in the job's units.
    #[serde(skip_serializing_if = "is_default")]
    pub thickness: Option<f64>,
}

impl Material {
    /// A material from its name and thickness.
    pub fn new(name: Option<String>, thickness: Option<f64>) -> Self {
        Self { name, thickness }
    }

    /// Whether neither the name nor the thickness is known.
    pub fn is_unknown(&self) -> bool {
        is_default(self)
    }

    /// The name in lower case and with single spaces, which is how names are compared.
    pub fn folded_name(&self) -> Option<String> {
        self.name.as_ref().map(|name| name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase())
    }

    /// Whether parts of the two materials may share a sheet. What is unknown matches only what is unknown.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.has_name_of(other) && self.has_thickness_of(other)
    }

    /// Whether stock of this material is for a `part` of that one. What the stock leaves unknown matches anything.
    pub fn serves(&self, part: &Self) -> bool {
        (self.name.is_none() || self.has_name_of(part)) && (self.thickness.is_none() || self.has_thickness_of(part))
    }

    /// The name and thickness for a reader, such as "S235 6 mm"; empty if both are unknown.
    pub fn title(&self, units: Units) -> String {
        let thickness = self.thickness.map(|thickness| format!("{} {}", figure(thickness), units.symbol()));
        self.name.iter().cloned().chain(thickness).collect::<Vec<_>>().join(" ")
    }

    /// This material, with the name or the thickness of `fallback` where its own is unknown.
    pub fn or(&self, fallback: &Self) -> Self {
        Self::new(self.name.clone().or_else(|| fallback.name.clone()), self.thickness.or(fallback.thickness))
    }

    /// The material with its thickness in other units.
    pub fn scaled(&self, factor: f64) -> Self {
        Self { thickness: self.thickness.map(|thickness| thickness * factor), ..self.clone() }
    }

    fn has_name_of(&self, other: &Self) -> bool {
        self.name == other.name || self.folded_name() == other.folded_name()
    }

    fn has_thickness_of(&self, other: &Self) -> bool {
        match (self.thickness, other.thickness) {
            (Some(a), Some(b)) => (a - b).abs() <= THICKNESS_TOLERANCE * a.max(b),
            (a, b) => a == b,
        }
    }
}

/// The details of one kind of part.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PartDetails {
    /// What it is made of.
    #[serde(skip_serializing_if = "is_default")]
    pub material: Material,
    /// Text for its printed label, such as a customer or an assembly.
    #[serde(skip_serializing_if = "is_default")]
    pub label: Option<String>,
    /// When stock is short, parts of a higher priority are placed first.
    #[serde(skip_serializing_if = "is_default")]
    pub priority: i32,
    /// Whether its copies take only space that would be scrap. None of them is required.
    #[serde(skip_serializing_if = "is_default")]
    pub filler: bool,
    /// Its styles, slits, fills, pockets and drillings.
    #[serde(skip_serializing_if = "is_default")]
    pub features: Features,
    /// The side that follows the grain of the stock. The part's rotations in the job allow for it.
    #[serde(skip_serializing_if = "is_default")]
    pub grain: Option<GrainAxis>,
    /// When that applies.
    #[serde(skip_serializing_if = "is_default")]
    pub grain_rule: GrainRule,
    /// Its edge bands.
    #[serde(skip_serializing_if = "is_default")]
    pub banding: Banding,
    /// Whether it may be mirrored, if that was said of this part and not of the whole job.
    #[serde(skip_serializing_if = "is_default")]
    pub mirror: Option<bool>,
}

impl PartDetails {
    /// The details with every length multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        Self {
            material: self.material.scaled(factor),
            features: self.features.scaled(factor),
            banding: self.banding.scaled(factor),
            ..self.clone()
        }
    }
}

/// The details of one kind of stock.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct StockDetails {
    /// The parts that it is for.
    #[serde(skip_serializing_if = "is_default")]
    pub material: Material,
    /// Its id in the rack, if it came from one.
    #[serde(skip_serializing_if = "is_default")]
    pub rack_id: Option<i64>,
    /// Which way its grain runs, if the user said. Otherwise any grain is taken to run along x.
    #[serde(skip_serializing_if = "is_default")]
    pub grain: Option<GrainAxis>,
    /// What comes off the edges of a rectangular sheet. The stock's shape in the job is what is left.
    #[serde(skip_serializing_if = "is_default")]
    pub trim: Trim,
}

impl StockDetails {
    /// The details with every length multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        Self { material: self.material.scaled(factor), trim: self.trim.scaled(factor), ..self.clone() }
    }
}

/// The prices and cutting settings of a material. Lengths are in the job's units.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct MaterialDetails {
    /// The parts that these are for, matched as by [`Material::serves`].
    #[serde(skip_serializing_if = "is_default")]
    pub material: Material,
    /// In kg/m³.
    #[serde(skip_serializing_if = "is_default")]
    pub density: Option<f64>,
    /// The price of stock that has no cost of its own.
    #[serde(skip_serializing_if = "is_default")]
    pub per_kg: Option<f64>,
    /// What cutting it costs, in place of the machine's rates.
    #[serde(skip_serializing_if = "is_default")]
    pub rates: Rates,
    /// A built-in machine's name or the path of a machine file, in place of the job's.
    #[serde(skip_serializing_if = "is_default")]
    pub machine: Option<String>,
    /// In place of the job's kerf.
    #[serde(skip_serializing_if = "is_default")]
    pub kerf: Option<f64>,
    /// In place of the job's spacing.
    #[serde(skip_serializing_if = "is_default")]
    pub spacing: Option<f64>,
    /// In place of the job's margin.
    #[serde(skip_serializing_if = "is_default")]
    pub margin: Option<f64>,
}

impl MaterialDetails {
    /// The details with every length multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let [kerf, spacing, margin] = [self.kerf, self.spacing, self.margin].map(|length| Some(length? * factor));
        Self { material: self.material.scaled(factor), kerf, spacing, margin, ..self.clone() }
    }

    /// These details, with those of `fallback` where one is absent.
    fn or(self, fallback: &Self) -> Self {
        Self {
            material: self.material,
            density: self.density.or(fallback.density),
            per_kg: self.per_kg.or(fallback.per_kg),
            rates: self.rates.or(fallback.rates),
            machine: self.machine.or_else(|| fallback.machine.clone()),
            kerf: self.kerf.or(fallback.kerf),
            spacing: self.spacing.or(fallback.spacing),
            margin: self.margin.or(fallback.margin),
        }
    }
}

/// The state of the rack that a job was nested from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RackStamp {
    /// The rack's own random name, which a copy or a moved file keeps.
    pub identity: String,
    /// How many bookings the rack had had. It tells a repeated order from a result that is booked twice.
    pub bookings: u64,
}

/// A copy of a part that stays where the user put it. It counts towards the part's quantity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pin {
    /// The index of the part in the job.
    pub part: usize,
    /// Pins of one material with the same number share a sheet. Pinned sheets come first, in this order.
    pub sheet: usize,
    /// The index of that sheet's stock in the job; 0 for a strip.
    pub stock: usize,
    /// Where the part lies.
    pub pose: Pose,
}

impl Pin {
    /// A pin from its fields.
    pub fn new(part: usize, sheet: usize, stock: usize, pose: Pose) -> Self {
        Self { part, sheet, stock, pose }
    }
}

/// The details of a job. A job whose parts have several materials is an order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Details {
    /// In the order of the job's parts. It may be shorter; see [`part`](Self::part).
    #[serde(skip_serializing_if = "is_default")]
    pub parts: Vec<PartDetails>,
    /// In the order of the job's stock. It may be shorter; see [`stock`](Self::stock).
    #[serde(skip_serializing_if = "is_default")]
    pub stocks: Vec<StockDetails>,
    /// The placements that nesting must keep.
    #[serde(skip_serializing_if = "is_default")]
    pub pins: Vec<Pin>,
    /// Prices and settings by material; see [`of_material`](Self::of_material).
    #[serde(skip_serializing_if = "is_default")]
    pub materials: Vec<MaterialDetails>,
    /// The currency of all costs, as it is printed.
    #[serde(skip_serializing_if = "is_default")]
    pub currency: Option<String>,
    /// If the job is nested for glass, the least width of a strip that can be broken off.
    #[serde(skip_serializing_if = "is_default")]
    pub min_break: Option<f64>,
    /// The rack that the [`StockDetails::rack_id`]s belong to.
    #[serde(skip_serializing_if = "is_default")]
    pub rack: Option<RackStamp>,
}

impl Details {
    /// The details of the part at `index`, which are the defaults if it has none.
    pub fn part(&self, index: usize) -> &PartDetails {
        static NONE: LazyLock<PartDetails> = LazyLock::new(PartDetails::default);
        self.parts.get(index).unwrap_or_else(|| &NONE)
    }

    /// The details of the stock at `index`, which are the defaults if it has none.
    pub fn stock(&self, index: usize) -> &StockDetails {
        static NONE: LazyLock<StockDetails> = LazyLock::new(StockDetails::default);
        self.stocks.get(index).unwrap_or_else(|| &NONE)
    }

    /// The material of a job that has only one, which is that of its first part.
    pub fn material(&self) -> &Material {
        &self.part(0).material
    }

    /// The details of the job made of these `parts` and `stocks`, which are ascending indices into this one.
    /// Pins of other parts or on other stock are left out.
    pub fn subset(&self, parts: &[usize], stocks: &[usize]) -> Self {
        let moved = |pin: &Pin| {
            let stock = if stocks.is_empty() { pin.stock } else { stocks.binary_search(&pin.stock).ok()? };
            Some(Pin { part: parts.binary_search(&pin.part).ok()?, stock, ..*pin })
        };
        Self {
            parts: parts.iter().map(|&index| self.part(index).clone()).collect(),
            stocks: stocks.iter().map(|&index| self.stock(index).clone()).collect(),
            pins: self.pins.iter().filter_map(moved).collect(),
            materials: self.materials.clone(),
            min_break: self.min_break,
            rack: self.rack.clone(),
            currency: self.currency.clone(),
        }
    }

    /// The prices and settings for parts of `material`. Each comes from the closest entry that has it: one with
    /// the name and the thickness, then the name, then the thickness, then neither.
    pub fn of_material(&self, material: &Material) -> MaterialDetails {
        let mut entries: Vec<_> = self.materials.iter().filter(|entry| entry.material.serves(material)).collect();
        entries.sort_by_key(|entry| (entry.material.name.is_none(), entry.material.thickness.is_none()));
        let own = MaterialDetails { material: material.clone(), ..MaterialDetails::default() };
        entries.into_iter().fold(own, MaterialDetails::or)
    }

    /// The details with every length multiplied by `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let pin = |pin: &Pin| Pin { pose: pin.pose.orientation.at(pin.pose.position * factor), ..*pin };
        Self {
            parts: self.parts.iter().map(|part| part.scaled(factor)).collect(),
            stocks: self.stocks.iter().map(|stock| stock.scaled(factor)).collect(),
            pins: self.pins.iter().map(pin).collect(),
            materials: self.materials.iter().map(|material| material.scaled(factor)).collect(),
            min_break: self.min_break.map(|width| width * factor),
            rack: self.rack.clone(),
            currency: self.currency.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn materials_match_by_folded_name_and_thickness() {
        let material = |name: &str, thickness| Material::new(Some(name.into()), thickness);
        assert!(material("White  Oak", Some(6.35)).is_same_as(&material("white oak", Some(0.25 * 25.4))));
        assert!(!material("oak", Some(6.35)).is_same_as(&material("oak", Some(6.3))));
        assert!(!material("oak", None).is_same_as(&material("oak", Some(18.0))));
        assert!(material("oak", None).serves(&material("Oak", Some(18.0))));
        assert!(!material("oak", Some(18.0)).serves(&Material::default()));
        assert_eq!(material("S235", Some(6.0)).title(Units::Millimetres), "S235 6 mm");
    }
}
