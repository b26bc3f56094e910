//! The lines of a drawing, before anything is made of them.

use std::collections::BTreeMap;

use offcut_geometry::{Path, Point};
use rustc_hash::FxHashMap;

use crate::curve::{Affine, PathBuilder, apply};
use crate::error::Refusal;
use crate::layers::Purpose;
use crate::limits;
use crate::plausible::Scale;

/// The kinds of skipped thing that one warning names.
const SKIPS_LISTED: usize = 12;
/// The warnings that one drawing gives.
const MAX_WARNINGS: usize = 100;

/// What the DXF and SVG readers give, in millimetres with y up.
pub(crate) struct Sketch {
    pub strokes: Vec<Stroke>,
    pub pens: Vec<Pen>,
    /// Where text begins.
    pub texts: Vec<Point>,
    pub warnings: Vec<String>,
    /// Where the size of the drawing comes from.
    pub scale: Scale,
    /// Leads back to the file's own coordinates.
    pub to_file: Affine,
    known_pens: FxHashMap<Pen, usize>,
    skipped: BTreeMap<String, usize>,
    spent: usize,
}

/// One line of a drawing. None of its arcs is more than a half circle.
#[derive(Clone, Debug)]
pub(crate) struct Stroke {
    pub path: Path,
    /// An index into [`Sketch::pens`].
    pub pen: usize,
}

/// What strokes share.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Pen {
    pub layer: String,
    pub purpose: Purpose,
}

impl Sketch {
    pub fn new(scale: Scale, to_millimetres: &Affine) -> Self {
        Self {
            strokes: Vec::new(),
            pens: Vec::new(),
            texts: Vec::new(),
            warnings: Vec::new(),
            scale,
            to_file: to_millimetres.inverse().unwrap_or_else(Affine::identity),
            known_pens: FxHashMap::default(),
            skipped: BTreeMap::new(),
            spent: 0,
        }
    }

    /// The index of the pen for this purpose and layer.
    pub fn pen(&mut self, (purpose, layer): (Purpose, &str)) -> usize {
        *self.known_pens.entry(Pen { layer: layer.into(), purpose }).or_insert_with_key(|pen| {
            self.pens.push(pen.clone());
            self.pens.len() - 1
        })
    }

    /// Notes a text, which is never cut or engraved.
    pub fn add_text(&mut self, anchor: Point, pen: usize) {
        self.texts.push(anchor);
        let is_mark = self.pens[pen].purpose == Purpose::Mark;
        self.skip(if is_mark { "text on a mark layer (convert it to lines to have it engraved)" } else { "text" });
    }

    /// The path that `builder` has drawn, counted against the limit.
    pub fn finish(&mut self, builder: PathBuilder, closed: bool) -> Result<Path, Refusal> {
        let effort = builder.effort();
        let path = builder.finish(closed);
        self.spend(effort.max(path.segments().len()))?;
        Ok(path)
    }

    pub fn add(&mut self, builder: PathBuilder, closed: bool, pen: usize) -> Result<(), Refusal> {
        let path = self.finish(builder, closed)?;
        if path.vertices.len() > 1 {
            self.strokes.push(Stroke { path, pen });
        }
        Ok(())
    }

    /// Counts `segments` against the limit.
    pub fn spend(&mut self, segments: usize) -> Result<(), Refusal> {
        self.spent = self.spent.saturating_add(segments);
        limits::check_segments(self.spent)
    }

    /// Notes one more of something that is not read.
    pub fn skip(&mut self, what: &str) {
        match self.skipped.get_mut(what) {
            Some(count) => *count += 1,
            None => _ = self.skipped.insert(what.into(), 1),
        }
    }

    /// Adds a warning, unless it is there already.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn purpose(&self, stroke: &Stroke) -> Purpose {
        self.pens[stroke.pen].purpose
    }

    pub fn strokes_for(&self, purpose: Purpose) -> impl Iterator<Item = &Stroke> {
        self.strokes.iter().filter(move |stroke| self.purpose(stroke) == purpose)
    }

    /// `point` as the file has it.
    pub fn drawn_at(&self, point: Point) -> Point {
        apply(&self.to_file, point)
    }

    /// Decides about the stock and the doubtful lines, now that the whole drawing is known, and reports all
    /// that is not read. Returns whether this is a nest such as offcut writes. A nest for glass has its contours
    /// on PARTS and its score lines on CUT, and only the layer `preferred` of the two is read.
    pub fn settle(&mut self, preferred: &str) -> bool {
        let mut uses = vec![0; self.pens.len()];
        self.strokes.iter().for_each(|stroke| uses[stroke.pen] += 1);
        let used = |purpose: Purpose| {
            self.pens.iter().zip(&uses).filter(move |&(pen, &count)| count > 0 && pen.purpose == purpose)
        };
        let (has_stock, has_cuts) = (used(Purpose::Stock).count() > 0, used(Purpose::Cut).count() > 0);
        // Anywhere else, a layer named SHEET may well hold the outline of a sheet-metal part.
        let is_on = |pen: &Pen, layer: &str| pen.layer.eq_ignore_ascii_case(layer);
        let is_nest =
            has_stock && has_cuts && used(Purpose::Cut).all(|(pen, _)| is_on(pen, "CUT") || is_on(pen, "PARTS"));
        let has_preferred = is_nest && used(Purpose::Cut).any(|(pen, _)| is_on(pen, preferred));
        for (pen, count) in self.pens.iter_mut().zip(uses).filter(|&(_, count)| count > 0) {
            let place = if pen.layer.is_empty() { String::new() } else { format!(" on layer {:?}", pen.layer) };
            match pen.purpose {
                Purpose::Cut if has_preferred && !is_on(pen, preferred) => pen.purpose = Purpose::Ignore,
                Purpose::Stock if !is_nest => pen.purpose = Purpose::Cut,
                Purpose::Doubtful(what) if !has_cuts && !has_stock => {
                    pen.purpose = Purpose::Cut;
                    self.warnings
                        .push(format!("there is nothing else to cut, so the {what}{place} is read as contours"));
                }
                Purpose::Doubtful(what) => _ = self.skipped.insert(format!("{what}{place}"), count),
                Purpose::Title => _ = self.skipped.insert(format!("title block line{place}"), count),
                _ => {}
            }
        }
        if !self.skipped.is_empty() {
            let listed = self.skipped.iter().take(SKIPS_LISTED).map(|(what, count)| format!("{count} x {what}"));
            let more = (self.skipped.len() > SKIPS_LISTED).then(|| "and more".to_owned());
            self.warnings.push(format!("not cut: {}", listed.chain(more).collect::<Vec<_>>().join(", ")));
        }
        is_nest
    }
}
