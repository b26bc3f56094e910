//! Reads DXF from R12 to 2018, as text or binary.
//!
//! The `dxf` crate's loader fails a whole file over one value that it does not expect, and drops unknown entities without
//! a word. So this reader works on the group codes, and interprets only those that shape the geometry.

mod document;
mod draw;
mod figure;
mod garment;
mod groups;
mod hatch;
mod opendesk;
mod space;
mod spline;
mod text;

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};
use offcut_model::text::rounded;

use document::Document;
use draw::{EntityExpander, expanded_size};
use garment::Pattern;
pub(crate) use garment::Piece;
use space::{Space, common_plane, object_system};

use crate::curve::Affine;
use crate::error::Refusal;
use crate::layers::{Classifier, Purpose};
use crate::plausible::Scale;
use crate::sketch::Sketch;
use crate::{Options, Settings, Unit};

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
/// What reports call the boundary of a solid hatch.
const SOLID_HATCH: &str = "solid hatch";

/// The drawing, or each piece of a garment pattern. Pieces are turned to their grain if they `may_turn`.
pub(crate) fn read(bytes: &[u8], settings: &Settings, may_turn: bool) -> Result<Vec<(Sketch, Option<Piece>)>, Refusal> {
    let (options, bytes) = (&settings.options, with_line_feeds(bytes));
    let document = Document::read(&bytes)?;
    expanded_size(&document, &document.entities, 0, &mut Default::default())?;
    let encoding = options.legacy_encoding().or_else(|| code_page(&document)).unwrap_or(WINDOWS_1252);
    let pattern = Pattern::find(&document, encoding, settings)?;
    let (unit, scale) = unit(&document, pattern.as_ref().and_then(|pattern| pattern.unit), options);
    let entities = document.entities.iter().chain(document.blocks.values().flat_map(|block| &block.entities));
    let layers: rustc_hash::FxHashSet<&[u8]> = entities.map(|entity| entity.style.layer).collect();
    let classifier = Classifier::new(settings, unit, layers.into_iter().map(|layer| decode_name(layer, encoding)));
    let expander = || {
        let sketch = Sketch::new(scale, &Affine::scale(unit, unit), settings);
        EntityExpander::new(sketch, &document, settings, &classifier, encoding)
    };
    if let Some(Pattern { pieces, notes, .. }) = pattern {
        let draw = |(piece, entity)| {
            let mut expander = expander();
            expander.spots = Some(Vec::new());
            expander.draw(std::slice::from_ref(entity), &Space::scale(unit, unit, unit), None)?;
            let EntityExpander { mut sketch, spots, .. } = expander;
            notes.iter().for_each(|note| sketch.warn("garment", note));
            let grain = garment::finish(&mut sketch, spots.unwrap_or_default(), may_turn);
            Ok((sketch, Some(Piece { grain, ..piece })))
        };
        return pieces.into_iter().map(draw).collect();
    }
    let draw = |view: &Space| {
        let mut expander = expander();
        expander.draw(&document.entities, &Space::scale(unit, unit, unit).then(view), None).map(|()| expander)
    };
    let EntityExpander { mut sketch, samples, tilted, .. } = draw(&Space::identity())?;
    if tilted > 0 {
        let view = common_plane(&samples, options.curve_tolerance).and_then(|normal| object_system(normal).inverse());
        if let Some(view) = view {
            sketch = draw(&view)?.sketch;
            sketch.warn(
                "other-plane",
                "the drawing lies in a plane other than XY, and is read face on; check that it is not mirrored",
            );
        } else {
            sketch.warn(
                "not-flat",
                format!("{tilted} x entity is not flat in the XY plane, and is read as seen from above"),
            );
        }
    }
    if let Some(message) = scale_warning(&document, unit).filter(|_| scale != Scale::Given) {
        sketch.warn("drawn-to-scale", message);
    }
    if document.has_clipped_block {
        sketch.warn("clipped", "a block is clipped in the drawing, but is read whole");
    }
    if settings.guess {
        opendesk::keep_one_view(&mut sketch);
        fill_solid_hatches(&mut sketch);
    }
    Ok(vec![(sketch, None)])
}

/// A sheet that CAD exports at 1:2 has lines of half their size, and says so only by a factor on its dimensions.
/// The factor may also be left over from an earlier state of the file, so nothing is scaled unasked.
fn scale_warning(document: &Document, unit: f64) -> Option<String> {
    let factor = document.header.get(b"$DIMLFAC".as_slice())?.number().ok()?;
    let inch = Unit::INCH.millimetres();
    // These show the true lengths, in the same unit or the other.
    let is_true_size = [1.0, inch, inch.recip()].iter().any(|plain| (factor / plain - 1.0).abs() < 1e-3);
    let (size, symbol) = if unit == inch { (factor, "in") } else { (factor * unit, "mm") };
    (factor > 0.0 && !is_true_size).then(|| {
        format!(
            "its dimensions are set to show {} times the lengths drawn, so it may not be at full size; \
             --drawing-units {}{symbol} scales it to match them",
            rounded(factor, 6),
            rounded(size, 6)
        )
    })
}

/// Takes solid hatches for engraving, if there are lines to be cut.
fn fill_solid_hatches(sketch: &mut Sketch) {
    if sketch.strokes_for(Purpose::Cut).next().is_some() {
        let hatches = sketch.pens.iter_mut().filter(|pen| pen.purpose() == Purpose::Annotation(SOLID_HATCH));
        hatches.for_each(|pen| pen.meaning = crate::layers::Meaning::new(Purpose::Fill, crate::layers::Basis::Default));
    }
}

/// The file without a byte-order mark, with a byte to each ASCII character and a line feed in each line end.
fn with_line_feeds(bytes: &[u8]) -> Cow<'_, [u8]> {
    let start = &bytes[..bytes.len().min(1024)];
    if bytes.starts_with(BINARY_MARK) {
        bytes.into()
    } else if start.iter().take(8).any(|&byte| byte == 0) {
        crate::text::decode(bytes).into_owned().into_bytes().into()
    } else {
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let has_bare_return = start.windows(2).any(|pair| pair[0] == b'\r' && !matches!(pair[1], b'\n' | b'\r'));
        if has_bare_return && !start.contains(&b'\n') {
            return bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect();
        }
        bytes.into()
    }
}

/// The millimetres in a unit of the drawing, and how that is known. A garment pattern has `stated` its own.
fn unit(document: &Document, stated: Option<f64>, options: &Options) -> (f64, Scale) {
    let variable = |name: &str| document.header.get(name.as_bytes())?.number().ok();
    let declared = variable("$INSUNITS").and_then(|number| UNITS.get((number as usize).checked_sub(1)?));
    match (options.units, stated.as_ref().or(declared)) {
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
