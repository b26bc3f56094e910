//! The keys of a job file.

use std::collections::BTreeMap;
use std::fmt;

use offcut_core::{Objective, Rotations};
use offcut_geometry::{Units, Vertex};
use offcut_import::{Assignment, Options, Role, Rule, Selector, Settings as ImportSettings, Usage};
use offcut_model::{Band, GrainAxis, Rates};
use serde::Deserialize;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use toml::Spanned;

use super::values::{Amount, Flexible, Written};
use super::{Length, Size, Trims};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a job")]
pub(super) struct JobTable {
    pub units: Option<Written<Units>>,
    pub objective: Option<Spanned<Objective>>,
    pub spacing: Option<Distance>,
    pub margin: Option<Distance>,
    pub guillotine: Option<bool>,
    pub stages: Option<Spanned<Written<u32>>>,
    pub rotations: Option<Written<Rotations>>,
    pub mirror: Option<bool>,
    pub machine: Option<String>,
    pub kerf: Option<Distance>,
    pub rack: Option<String>,
    /// A name for the parts that have none, or the `[[material]]` tables.
    pub material: Option<MaterialKey>,
    pub thickness: Option<Distance>,
    pub density: Option<Written<Amount>>,
    pub currency: Option<Written<String>>,
    pub rates: Option<RatesTable>,
    pub trim: Option<Written<Trims>>,
    pub sheet_grain: Option<Written<GrainAxis>>,
    pub deduct_banding: Option<bool>,
    pub mark_names: Option<bool>,
    pub mark_height: Option<Distance>,
    pub import: Option<Spanned<ImportTable>>,
    pub strip: Option<Spanned<StripTable>>,
    #[serde(default)]
    pub sheet: Vec<Spanned<SheetTable>>,
    #[serde(default)]
    pub part: Vec<Spanned<PartTable>>,
    #[serde(default)]
    pub band: Vec<BandTable>,
    #[serde(default)]
    pub pin: Vec<Spanned<PinTable>>,
}

/// A length that must not be negative, with its place for the error.
pub(super) type Distance = Spanned<Written<Length>>;

pub(super) enum MaterialKey {
    Name(String),
    Tables(Vec<Spanned<MaterialTable>>),
}

// An untagged enum would lose the places and the messages of the tables' errors.
impl<'de> Deserialize<'de> for MaterialKey {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either;
        impl<'de> Visitor<'de> for Either {
            type Value = MaterialKey;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a name in quotes, or [[material]] tables with double brackets")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<MaterialKey, E> {
                String::from_text(text).map(MaterialKey::Name).map_err(E::custom)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, tables: A) -> Result<MaterialKey, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(tables)).map(MaterialKey::Tables)
            }
        }
        deserializer.deserialize_any(Either)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[material]] table")]
pub(super) struct MaterialTable {
    pub name: Option<Written<String>>,
    pub thickness: Option<Distance>,
    pub density: Option<Written<Amount>>,
    pub per_kg: Option<Written<Amount>>,
    pub rates: Option<RatesTable>,
    pub machine: Option<String>,
    pub kerf: Option<Distance>,
    pub spacing: Option<Distance>,
    pub margin: Option<Distance>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [rates] table")]
pub(super) struct RatesTable {
    per_hour: Option<Written<Amount>>,
    #[serde(alias = "per_meter")]
    per_metre: Option<Written<Amount>>,
    per_pierce: Option<Written<Amount>>,
    per_part: Option<Written<Amount>>,
    markup: Option<Written<Amount>>,
}

impl RatesTable {
    pub fn rates(&self) -> Rates {
        let mut rates = Rates::default();
        rates.per_hour = amount(&self.per_hour);
        rates.per_metre = amount(&self.per_metre);
        rates.per_pierce = amount(&self.per_pierce);
        rates.per_part = amount(&self.per_part);
        rates.markup = amount(&self.markup);
        rates
    }
}

pub(super) fn amount(written: &Option<Written<Amount>>) -> Option<f64> {
    written.as_ref().map(|Written(Amount(amount))| *amount)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[band]] table")]
pub(super) struct BandTable {
    pub name: Written<String>,
    pub thickness: Option<Distance>,
    #[serde(alias = "per_meter")]
    pub per_metre: Option<Written<Amount>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[pin]] table")]
pub(super) struct PinTable {
    pub part: String,
    pub sheet: Option<Written<u32>>,
    pub stock: Option<Written<u32>>,
    pub x: Written<Length>,
    pub y: Written<Length>,
    #[serde(default)]
    pub rotation: f64,
    #[serde(default)]
    pub mirror: bool,
}

/// The bands of a part's four edges, with their thickness in millimetres.
#[derive(Clone, Debug)]
pub(super) struct Bands(pub [Option<Band>; 4]);

impl Flexible for Bands {
    const EXPECTED: &str = "a band's name for all edges, or a table such as { top = \"ABS 1mm\" }";
    type Item = Written<String>;

    fn from_text(text: &str) -> Result<Self, String> {
        let band = Band::from_name(&String::from_text(text)?);
        Ok(Self(std::array::from_fn(|_| Some(band.clone()))))
    }

    fn from_table(mut entries: BTreeMap<String, Self::Item>) -> Result<Self, String> {
        let bands = ["bottom", "top", "left", "right"].map(|edge| Some(Band::from_name(&entries.remove(edge)?.0)));
        match entries.into_keys().next() {
            Some(key) => Err(format!("{key:?} is not an edge; they are left, right, bottom and top")),
            None => Ok(Self(bands)),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [strip] table")]
pub(super) struct StripTable {
    pub height: Written<Length>,
}

/// The points of an outline or a hole.
pub(super) type Corners = Vec<Written<Vertex>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[sheet]] table")]
pub(super) struct SheetTable {
    pub size: Option<Written<Size>>,
    pub file: Option<String>,
    pub outline: Option<Corners>,
    #[serde(default)]
    pub holes: Vec<Corners>,
    pub quantity: Option<Written<u32>>,
    pub cost: Option<f64>,
    pub material: Option<Written<String>>,
    pub thickness: Option<Distance>,
    pub grain: Option<Written<GrainAxis>>,
    pub trim: Option<Written<Trims>>,
    pub import: Option<ImportTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[part]] table")]
pub(super) struct PartTable {
    pub name: Option<String>,
    pub size: Option<Written<Size>>,
    pub file: Option<String>,
    pub outline: Option<Corners>,
    #[serde(default)]
    pub holes: Vec<Corners>,
    pub quantity: Option<Written<u32>>,
    pub min_quantity: Option<Written<u32>>,
    pub value: Option<f64>,
    pub rotations: Option<Written<Rotations>>,
    pub mirror: Option<bool>,
    pub material: Option<Written<String>>,
    pub thickness: Option<Distance>,
    pub label: Option<Written<String>>,
    pub priority: Option<i32>,
    pub filler: Option<bool>,
    pub grain: Option<Written<GrainAxis>>,
    pub banding: Option<Written<Bands>>,
    #[serde(default)]
    pub each: BTreeMap<String, super::job_file::each::EachTable>,
    pub import: Option<ImportTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an import table")]
pub(super) struct ImportTable {
    units: Option<String>,
    dpi: Option<f64>,
    encoding: Option<String>,
    join_tolerance: Option<Written<Length>>,
    curve_tolerance: Option<Written<Length>>,
    #[serde(default)]
    cut_layers: Vec<String>,
    #[serde(default)]
    mark_layers: Vec<String>,
    #[serde(default)]
    ignore_layers: Vec<String>,
    #[serde(default)]
    cut_colours: Vec<String>,
    #[serde(default)]
    mark_colours: Vec<String>,
    #[serde(default)]
    ignore_colours: Vec<String>,
    #[serde(default)]
    slit_layers: Vec<String>,
    #[serde(default)]
    fill_layers: Vec<String>,
    #[serde(default)]
    pocket_layers: Vec<String>,
    #[serde(default)]
    drill_layers: Vec<String>,
    #[serde(default)]
    slit_colours: Vec<String>,
    #[serde(default)]
    fill_colours: Vec<String>,
    #[serde(default)]
    pocket_colours: Vec<String>,
    #[serde(default)]
    drill_colours: Vec<String>,
    text_as: Option<String>,
    fills_as: Option<String>,
    open_lines_as: Option<String>,
    guess: Option<bool>,
    sizes: Option<Vec<String>>,
    from_names: Option<bool>,
    worksheets: Option<Vec<String>>,
    keep_border: Option<bool>,
    #[serde(alias = "skip_troubles")]
    skip_defects: Option<bool>,
}

impl ImportTable {
    /// `base` with what this table sets. Its bare lengths are in `units`.
    pub fn over(&self, mut settings: ImportSettings, units: Units) -> Result<ImportSettings, String> {
        let mut own = self.roles(units)?;
        settings.yield_to(&own);
        settings.assignments.append(&mut own.assignments);
        let usage = |name: &Option<String>| name.as_deref().map(str::parse).transpose();
        settings.text = usage(&self.text_as)?.or(settings.text);
        settings.fills = usage(&self.fills_as)?.or(settings.fills);
        settings.open_lines = usage(&self.open_lines_as)?.or(settings.open_lines);
        settings.guess = self.guess.unwrap_or(settings.guess);
        settings.sizes = self.sizes.clone().unwrap_or(settings.sizes);
        let base = settings.options;
        let millimetres = |length: &Written<Length>| length.0.in_units(units) * units.millimetres();
        settings.options = Options {
            units: self.units.as_deref().map(offcut_model::length::Unit::of_drawing).transpose()?.or(base.units),
            dpi: self.dpi.or(base.dpi),
            encoding: self.encoding.clone().or(base.encoding),
            join_tolerance: self.join_tolerance.as_ref().map_or(base.join_tolerance, millimetres),
            curve_tolerance: self.curve_tolerance.as_ref().map_or(base.curve_tolerance, millimetres),
            keep_border: self.keep_border.unwrap_or(base.keep_border),
            skip_troubles: self.skip_defects.unwrap_or(base.skip_troubles),
            rules: [base.rules, own.options.rules].concat(),
            ..base
        };
        settings.from_names = self.from_names.unwrap_or(settings.from_names);
        settings.worksheets = self.worksheets.clone().unwrap_or(settings.worksheets);
        Ok(settings)
    }

    /// The rules and assignments of this table alone.
    fn roles(&self, units: Units) -> Result<ImportSettings, String> {
        let mut settings = ImportSettings::default();
        let rules = &mut settings.options.rules;
        for (role, layers, colours) in [
            (Role::Ignore, &self.ignore_layers, &self.ignore_colours),
            (Role::Cut, &self.cut_layers, &self.cut_colours),
            (Role::Mark, &self.mark_layers, &self.mark_colours),
        ] {
            rules.extend(layers.iter().map(|layer| Rule { selector: Selector::Layer(layer.clone()), role }));
            for colour in colours {
                rules.push(Rule { selector: Selector::colour(colour)?, role });
            }
        }
        for (usage, layers, colours) in [
            (Usage::Slit, &self.slit_layers, &self.slit_colours),
            (Usage::Fill, &self.fill_layers, &self.fill_colours),
            (Usage::Pocket, &self.pocket_layers, &self.pocket_colours),
            (Usage::Drill, &self.drill_layers, &self.drill_colours),
        ] {
            let layers = layers.iter().map(|text| Assignment::of_layer(text, usage, units));
            for assignment in layers.chain(colours.iter().map(|text| Assignment::of_colour(text, usage, units))) {
                settings.assignments.push(assignment?);
            }
        }
        Ok(settings)
    }
}

impl Flexible for Vertex {
    const EXPECTED: &str = "a point as [x, y] or [x, y, bulge]";
    type Item = f64;

    fn from_text(text: &str) -> Result<Self, String> {
        Err(format!("expected {}, not {text:?}", Self::EXPECTED))
    }

    fn from_list(numbers: Vec<f64>) -> Option<Self> {
        match *numbers {
            [x, y] => Some([x, y, 0.0].into()),
            [x, y, bulge] => Some([x, y, bulge].into()),
            _ => None,
        }
    }
}
