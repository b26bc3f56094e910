//! Reads DXF from R12 to 2018, as text or binary.
//!
//! The `dxf` crate's loader fails a whole file over one value that it does not expect, and drops unknown entities without
//! a word. So this reader works on the group codes, and interprets only those that shape the geometry.

mod document;
mod draw;
mod figure;
mod groups;
mod hatch;
mod space;
mod spline;

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};

use document::Document;
use draw::{EntityExpander, expanded_size};
use space::{Space, common_plane, object_system};

use crate::curve::Affine;
use crate::error::Refusal;
use crate::plausible::Scale;
use crate::sketch::Sketch;
use crate::{Options, text};

/// How a binary DXF starts.
pub(crate) const BINARY_MARK: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

/// The millimetres in the US survey foot.
const SURVEY_FOOT: f64 = 1_200_000.0 / 3937.0;
/// The millimetres in the units that `$INSUNITS` numbers from 1.
#[rustfmt::skip]
const UNITS: [f64; 24] = [
    25.4, 304.8, 1_609_344.0, 1.0, 10.0, 1e3, 1e6, 25.4e-6, 25.4e-3, 914.4, 1e-7, 1e-6, 1e-3, 100.0, 1e4, 1e5, 1e12,
    1.495_978_707e14, 9.460_730_472_58e18, 3.085_677_581_49e19,
    SURVEY_FOOT, SURVEY_FOOT / 12.0, SURVEY_FOOT * 3.0, SURVEY_FOOT * 5280.0,
];
/// The longest name that is kept, in bytes. DXF allows 255 characters.
const LONGEST_NAME: usize = 1024;

pub(crate) fn read(bytes: &[u8], options: &Options) -> Result<Sketch, Refusal> {
    let bytes = with_line_feeds(bytes);
    let document = Document::read(&bytes)?;
    expanded_size(&document, &document.entities, 0, &mut Default::default())?;
    let (unit, scale) = unit(&document, options);
    let encoding = options.legacy_encoding().or_else(|| code_page(&document)).unwrap_or(WINDOWS_1252);
    let draw = |view: &Space| {
        let mut expander =
            EntityExpander::new(Sketch::new(scale, &Affine::scale(unit, unit)), &document, options, encoding);
        expander.draw(&document.entities, &Space::scale(unit, unit, unit).then(view), None).map(|()| expander)
    };
    let EntityExpander { mut sketch, samples, tilted, .. } = draw(&Space::identity())?;
    if tilted > 0 {
        let view = common_plane(&samples, options.curve_tolerance).and_then(|normal| object_system(normal).inverse());
        if let Some(view) = view {
            sketch = draw(&view)?.sketch;
            sketch
                .warn("the drawing lies in a plane other than XY, and is read face on; check that it is not mirrored");
        } else {
            sketch.warn(format!("{tilted} x entity is not flat in the XY plane, and is read as seen from above"));
        }
    }
    if document.has_clipped_block {
        sketch.warn("a block is clipped in the drawing, but is read whole");
    }
    Ok(sketch)
}

/// The file without a byte-order mark, with a byte to each ASCII character and a line feed in each line end.
fn with_line_feeds(bytes: &[u8]) -> Cow<'_, [u8]> {
    let start = &bytes[..bytes.len().min(1024)];
    if bytes.starts_with(BINARY_MARK) {
        bytes.into()
    } else if start.iter().take(8).any(|&byte| byte == 0) {
        text::decode(bytes).into_owned().into_bytes().into()
    } else {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let has_bare_return = start.windows(2).any(|pair| pair[0] == b'\r' && !matches!(pair[1], b'\n' | b'\r'));
        if has_bare_return && !start.contains(&b'\n') {
            return bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect();
        }
        bytes.into()
    }
}

/// The millimetres in a unit of the drawing, and how that is known.
fn unit(document: &Document, options: &Options) -> (f64, Scale) {
    let variable = |name: &str| document.header.get(name.as_bytes())?.number().ok();
    let declared = variable("$INSUNITS").and_then(|number| UNITS.get((number as usize).checked_sub(1)?));
    match (options.units, declared) {
        (Some(unit), _) => (unit.millimetres(), Scale::Given),
        (None, Some(&unit)) => (unit, Scale::Declared(unit)),
        (None, None) => (1.0, Scale::Assumed { may_be_inches: variable("$MEASUREMENT") == Some(0.0) }),
    }
}

fn code_page(document: &Document) -> Option<&'static Encoding> {
    let name = String::from_utf8_lossy(document.header.get(&b"$DWGCODEPAGE"[..])?.text()).to_lowercase();
    let label = match name.trim_start_matches("ansi_").trim_start_matches("dos") {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        "866" => "ibm866".into(),
        number if number.parse::<u16>().is_ok() => format!("windows-{number}"),
        other => other.to_owned(),
    };
    Encoding::for_label(label.as_bytes())
}

/// A name in UTF-8 or else in `encoding`, with its `\U+0000` escapes undone.
fn decode_name(bytes: &[u8], encoding: &'static Encoding) -> String {
    let bytes = &bytes[..bytes.len().min(LONGEST_NAME)];
    let text = std::str::from_utf8(bytes).map_or_else(|_| encoding.decode_without_bom_handling(bytes).0, Cow::from);
    let mut pieces = text.split("\\U+");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(start, |name, piece| {
        match piece.get(..4).and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?)) {
            Some(character) => format!("{name}{character}{}", &piece[4..]),
            None => format!("{name}\\U+{piece}"),
        }
    })
}
