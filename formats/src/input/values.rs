//! Values as people write them in flags and job files.

use std::collections::BTreeMap;
use std::fmt;

use offcut_core::Rotations;
use offcut_geometry::Units;
use offcut_model::GrainAxis;
use offcut_model::length::{Length, Notation, Size, Unit};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

/// Reads `any`, or degrees between commas, such as `0,90`.
pub fn parse_rotations(text: &str) -> Result<Rotations, String> {
    if text.trim().eq_ignore_ascii_case("any") {
        return Ok(Rotations::Any);
    }
    let angles: Option<Vec<f64>> = text.split(',').map(|angle| Notation::Plain.read(angle.trim())).collect();
    angles.map(Rotations::Only).ok_or_else(|| format!("{text:?} is neither \"any\" nor degrees such as 0,90"))
}

/// Reads `mm` or `in`, or their names.
pub fn parse_units(text: &str) -> Result<Units, String> {
    match text.parse::<Unit>().map(Unit::symbol) {
        Ok("mm") => Ok(Units::Millimetres),
        Ok("in") => Ok(Units::Inches),
        _ => Err(format!("a job's units are \"mm\" or \"in\", not {text:?}")),
    }
}

/// A value that a job file may give as text, and perhaps as a number or a list.
pub(super) trait Flexible: Sized {
    const EXPECTED: &str;
    type Item: de::DeserializeOwned;

    fn from_text(text: &str) -> Result<Self, String>;

    fn from_number(_number: f64) -> Option<Self> {
        None
    }

    fn from_list(_items: Vec<Self::Item>) -> Option<Self> {
        None
    }

    fn from_table(_entries: BTreeMap<String, Self::Item>) -> Result<Self, String> {
        Err(format!("expected {}, not a table", Self::EXPECTED))
    }
}

/// Deserialises a [`Flexible`] value.
#[derive(Clone, Debug)]
pub(super) struct Written<T>(pub T);

impl<'de, T: Flexible> Deserialize<'de> for Written<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader(std::marker::PhantomData)).map(Written)
    }
}

struct Reader<T>(std::marker::PhantomData<T>);

impl<'de, T: Flexible> Visitor<'de> for Reader<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(T::EXPECTED)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        T::from_text(text).map_err(E::custom)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<T, E> {
        T::from_number(number).ok_or_else(|| E::custom(format!("expected {}, not {number}", T::EXPECTED)))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<T, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<T, E> {
        self.visit_f64(number as f64)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<T, A::Error> {
        let items = Vec::deserialize(SeqAccessDeserializer::new(items))?;
        T::from_list(items).ok_or_else(|| de::Error::custom(format!("expected {}", T::EXPECTED)))
    }

    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<T, A::Error> {
        T::from_table(BTreeMap::deserialize(MapAccessDeserializer::new(entries))?).map_err(de::Error::custom)
    }
}

impl Flexible for Length {
    const EXPECTED: &str = "a length such as 3 or \"1/8in\"";
    type Item = f64;

    fn from_text(text: &str) -> Result<Self, String> {
        text.parse()
    }

    fn from_number(number: f64) -> Option<Self> {
        number.is_finite().then(|| number.into())
    }
}

impl Flexible for Size {
    const EXPECTED: &str = "a size such as [2500, 1250] or \"48x96in\"";
    type Item = Written<Length>;

    fn from_text(text: &str) -> Result<Self, String> {
        text.parse()
    }

    fn from_list(sides: Vec<Self::Item>) -> Option<Self> {
        let [Written(width), Written(height)] = sides.try_into().ok()?;
        Some(Self { width, height })
    }
}

impl Flexible for Rotations {
    const EXPECTED: &str = "degrees such as [0, 180], or \"any\"";
    type Item = f64;

    fn from_text(text: &str) -> Result<Self, String> {
        parse_rotations(text)
    }

    fn from_list(angles: Vec<f64>) -> Option<Self> {
        Some(Self::Only(angles))
    }
}

impl Flexible for Units {
    const EXPECTED: &str = "\"mm\" or \"in\"";
    type Item = f64;

    fn from_text(text: &str) -> Result<Self, String> {
        parse_units(text)
    }
}

/// A count. Programs that write job files often give one as `4.0` or `"4"`.
impl Flexible for u32 {
    const EXPECTED: &str = "a whole number from 0 to 4294967295";
    type Item = f64;

    fn from_text(text: &str) -> Result<Self, String> {
        text.trim().parse().map_err(|_| format!("expected {}, not {text:?}", Self::EXPECTED))
    }

    fn from_number(number: f64) -> Option<Self> {
        Some(number as u32).filter(|&count| f64::from(count) == number)
    }
}

impl Flexible for GrainAxis {
    const EXPECTED: &str = "\"x\", \"y\" or \"none\"";
    type Item = f64;

    fn from_text(text: &str) -> Result<Self, String> {
        text.parse()
    }
}

/// A name, which may look like a number, as the alloy 5052 does.
impl Flexible for String {
    const EXPECTED: &str = "a name in quotes";
    type Item = f64;

    fn from_text(text: &str) -> Result<Self, String> {
        Some(text.trim().to_owned()).filter(|name| !name.is_empty()).ok_or_else(|| "this name is empty".into())
    }

    fn from_number(number: f64) -> Option<Self> {
        (number.fract() == 0.0).then(|| number.to_string())
    }
}

/// A price, a rate or a density.
#[derive(Clone, Copy, Debug)]
pub(super) struct Amount(pub f64);

impl Flexible for Amount {
    const EXPECTED: &str = "a number from 0 to 1e12";
    type Item = f64;

    fn from_text(text: &str) -> Result<Self, String> {
        let amount = text.trim().parse().ok().and_then(Self::from_number);
        amount.ok_or_else(|| format!("expected {}, not {text:?}", Self::EXPECTED))
    }

    fn from_number(number: f64) -> Option<Self> {
        (0.0..=1e12).contains(&number).then_some(Self(number))
    }
}
