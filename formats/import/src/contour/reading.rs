//! The steps by which a sketch is made sense of, in their order, and what each reports.

use std::collections::BTreeMap;

use offcut_geometry::{Path, Point};
use offcut_model::Style;

use super::attach::Work;
use super::faults::Fault;
use super::forest::Forest;
use super::index::Tolerances;
use super::intent::{colours, counterbores, doubles, notes, open_lines, overlaps, places, sheets};
use super::trace::{Repair, Tracing};
use super::{area, border, lettering, planar};
use crate::drawing::figure;
use crate::error::Refusal;
use crate::layers::{Basis, Purpose};
use crate::sketch::{Sketch, Stroke};
use crate::{Defect, DefectKind, LayerSummary, Settings, Usage};

/// The layers that one warning names.
const LAYERS_NAMED: usize = 4;

/// What is wanted of a drawing.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    /// Parts to be nested.
    Parts,
    /// All that it has, to be cut where it is drawn.
    InPlace,
}

/// A sketch that is being made sense of.
pub(super) struct Reading<'a> {
    pub sketch: Sketch,
    pub tolerances: Tolerances,
    /// Lines in the cutting colour that a guess has left out.
    pub left_out: Vec<Stroke>,
    /// The pen of each text, and what became of it.
    texts: Vec<(usize, Usage)>,
    file: &'a std::path::Path,
    settings: &'a Settings,
    mode: Mode,
}

impl<'a> Reading<'a> {
    pub fn new(
        file: &'a std::path::Path,
        mut sketch: Sketch,
        mode: Mode,
        settings: &'a Settings,
    ) -> Result<Self, Refusal> {
        lettering::add_contours(&mut sketch, settings)?;
        let is_nest = sketch.settle(if mode == Mode::Parts { "PARTS" } else { "CUT" });
        let segments = sketch.strokes.iter().map(|stroke| stroke.path.vertices.len()).sum();
        let mut tolerances = Tolerances::new(&settings.options, segments).cancelled_by(&settings.cancel);
        tolerances.is_nest = is_nest;
        if settings.guess && !is_nest {
            tolerances.allow_mending(sketch.extent());
        }
        if is_nest && mode == Mode::Parts && sketch.strokes_for(Purpose::Stock).next().is_some() {
            sketch.warn(
                "sheet-outline",
                "the layer SHEET is taken for the stock of a nest; --cut-layer SHEET reads it as contours",
            );
        }
        Ok(Self { sketch, tolerances, left_out: Vec::new(), texts: Vec::new(), file, settings, mode })
    }

    /// Finds the outlines and holes. The lines that are left in the result are defects.
    pub fn contours(&mut self) -> Result<Tracing, Refusal> {
        let tracing = self.choose_lines();
        let (sketch, tolerances) = (&mut self.sketch, &self.tolerances);
        let mut tracing = tracing.unwrap_or_else(|| Tracing::new(sketch.strokes_for(Purpose::Cut), tolerances));
        if tolerances.mends() {
            doubles::merge(&mut tracing, sketch, tolerances);
            self.left_out = notes::remove(&mut tracing, sketch, tolerances);
            overlaps::resolve(&mut tracing, sketch, self.mode == Mode::Parts, tolerances);
            counterbores::find(&mut tracing, sketch, tolerances);
        }
        if (tolerances.mends() || self.settings.open_lines.is_some()) && !tracing.strays.is_empty() {
            self.sort_open_lines(&mut tracing);
        }
        self.report_repairs(&tracing.repairs);
        self.tolerances.check()?;
        Ok(tracing)
    }

    /// Leaves only the lines of parts to be cut. Returns their tracing, if it was needed on the way and still holds.
    fn choose_lines(&mut self) -> Option<Tracing> {
        let (sketch, tolerances) = (&mut self.sketch, &self.tolerances);
        if tolerances.is_nest {
            return None;
        }
        if tolerances.mends() {
            colours::reclaim_parts(sketch, tolerances);
        }
        let is_line = |sketch: &Sketch, stroke: &Stroke| !sketch.pens[stroke.pen].is_fill();
        let (has_lines, has_fills) = sketch.strokes_for(Purpose::Cut).fold((false, false), |(lines, fills), stroke| {
            (lines || is_line(sketch, stroke), fills || !is_line(sketch, stroke))
        });
        let mut tracing = None;
        // A scoring pattern has no text, and looks much like a title block otherwise.
        let may_have_border = self.mode == Mode::Parts || !sketch.texts.is_empty();
        if !self.settings.options.keep_border && has_lines && (may_have_border || tolerances.mends()) {
            let own = tolerances.with_new_budget();
            let trace = |sketch: &Sketch| {
                Tracing::new(sketch.strokes_for(Purpose::Cut).filter(|stroke| is_line(sketch, stroke)), &own)
            };
            let mut lines = trace(sketch);
            if may_have_border && own.check().is_ok() && border::remove(sketch, &lines) {
                lines = trace(sketch);
            }
            let is_current = own.check().is_ok() && !(tolerances.mends() && sheets::remove(sketch, &lines.forest));
            tracing = Some(lines).filter(|_| is_current && !has_fills);
        }
        if tolerances.mends() {
            if colours::assign(sketch, tolerances) {
                tracing = None;
            }
            if has_fills {
                apply_fill_rules(sketch, tolerances);
            }
        }
        tracing
    }

    fn sort_open_lines(&mut self, tracing: &mut Tracing) {
        let (sketch, tolerances) = (&mut self.sketch, &self.tolerances);
        let usage = self.settings.open_lines.unwrap_or(Usage::Slit);
        if self.settings.open_lines.is_none() {
            let mut lines = open_lines::centre_lines(tracing, tolerances);
            report(sketch, "centre-line", &lines, |places| {
                format!(
                    "a line through the middle of a hole is taken for a centre line, {places}; --open-lines-as slit cuts it"
                )
            });
            self.left_out.append(&mut lines);
            let lines = open_lines::in_other_colours(tracing, sketch, tolerances);
            report(sketch, "role-guessed", &lines, |places| {
                format!(
                    "an open line in another colour than its part is taken for a mark, {places}; --open-lines-as slit cuts it"
                )
            });
            add_as(sketch, lines, Purpose::Mark);
        }
        if usage == Usage::Slit && self.mode == Mode::Parts && tolerances.mends() {
            let (points, edges) =
                planar::divide(tracing, !sketch.is_painted && self.settings.open_lines.is_none(), tolerances);
            report(sketch, "role-guessed", &edges, |places| {
                format!(
                    "a line that cuts a small piece off a part may be a pocket's edge, and is marked, {places}; --open-lines-as slit cuts it"
                )
            });
            add_as(sketch, edges, Purpose::Mark);
            if let Some(&point) = points.first() {
                sketch.warn_at("divided", point, |place| {
                    let places = places(points.len(), &place);
                    format!(
                        "open lines divide a shape or close one beside it, {places}; --open-lines-as mark engraves them"
                    )
                });
                overlaps::resolve(tracing, sketch, true, tolerances);
            }
        }
        let open_lines::OpenLines { slits, mut left_out } =
            open_lines::sort(tracing, self.mode == Mode::Parts, tolerances);
        if self.settings.open_lines.is_none() {
            report(sketch, "slits", &slits, |places| {
                format!("an open line on a part is cut as a slit, {places}; --open-lines-as mark engraves it")
            });
        }
        report(sketch, "lines-left-out", &left_out, |places| {
            format!("an open line that lies on no part is left out, {places}")
        });
        self.left_out.append(&mut left_out);
        add_as(sketch, slits, usage.into());
    }

    fn report_repairs(&mut self, repairs: &[(Repair, Point)]) {
        let width = |repair: &Repair| if let Repair::Gap(width) = repair { *width } else { 0.0 };
        let widest = repairs.iter().map(|(repair, _)| width(repair)).fold(0.0, f64::max);
        let kinds = [
            (Repair::Gap(0.0), "gap-closed", format!("closed a gap of up to {} mm", figure(widest))),
            (Repair::Loop, "loop-removed", "cut off a small loop of a contour".into()),
            (Repair::Spur, "spur-removed", "dropped a short spur".into()),
            (Repair::DoubledLine, "doubled-line", "dropped a line that runs along a contour".into()),
        ];
        for (kind, code, what) in kinds {
            let is_kind = |repair: &Repair| std::mem::discriminant(repair) == std::mem::discriminant(&kind);
            let points: Vec<Point> =
                repairs.iter().filter(|(repair, _)| is_kind(repair)).map(|(_, point)| *point).collect();
            if let Some(&point) = points.first() {
                self.sketch.warn_at(code, point, |place| {
                    format!("{what}, {}; --no-guess mends nothing", places(points.len(), &place))
                });
            }
        }
    }

    /// Gives the parts in `forest` their marks and features. `is_sound` says that the drawing has no defect.
    pub fn work(&mut self, forest: &Forest, is_sound: bool) -> Result<Work, Refusal> {
        let (sketch, tolerances) = (&mut self.sketch, &self.tolerances);
        self.texts = lettering::add_marks(sketch, forest, self.settings, tolerances)?;
        let own = tolerances.with_new_budget_for(sketch.strokes.iter().map(|stroke| stroke.path.vertices.len()).sum());
        let work = Work::new(sketch, forest, &own);
        own.check()?;
        let mut homeless = BTreeMap::<Usage, usize>::new();
        work.homeless.iter().for_each(|line| *homeless.entry(sketch.purpose(line).usage()).or_default() += 1);
        homeless
            .retain(|usage, _| is_sound && (self.mode == Mode::Parts || !matches!(usage, Usage::Mark | Usage::Slit)));
        for (usage, count) in homeless {
            sketch.warn("off-part", format!("left out: {count} x {usage} that lies on no part"));
        }
        let (uses, mut named) = (sketch.uses(), BTreeMap::<(Usage, String), Option<f64>>::new());
        for (pen, _) in sketch
            .pens
            .iter()
            .zip(uses)
            .filter(|(pen, count)| *count > 0 && !tolerances.is_nest && !pen.style.layer.is_empty())
        {
            let usage = pen.purpose().usage();
            let is_blind = matches!(usage, Usage::Pocket | Usage::Drill);
            let is_by_name = pen.meaning.basis == Basis::Word || (is_blind && pen.meaning.basis == Basis::Convention);
            if is_by_name
                && !matches!(usage, Usage::Cut | Usage::Ignore)
                && crate::layers::says(&pen.style.layer, usage)
            {
                named.insert((usage, pen.style.layer.clone()), pen.meaning.depth());
            }
        }
        if !named.is_empty() {
            let described = |((usage, layer), depth): (&(Usage, String), &Option<f64>)| match depth {
                Some(depth) => format!("{layer:?} {usage} {} mm deep", figure(*depth)),
                None if matches!(usage, Usage::Pocket | Usage::Drill) => format!("{layer:?} {usage} of unknown depth"),
                None => format!("{layer:?} {usage}"),
            };
            let more = (named.len() > LAYERS_NAMED).then(|| "and more".to_owned());
            let list = named.iter().map(described).take(LAYERS_NAMED).chain(more).collect::<Vec<_>>().join(", ");
            sketch
                .warn("layer-names", format!("read by their layers' names: {list}; --cut-layer cuts a layer through"));
        }
        sketch.report_skipped();
        Ok(work)
    }

    pub fn defects(&self, faults: Vec<Fault>) -> Vec<Defect> {
        let defect = |Fault { mut kind, point, pen }| {
            let mut position = point;
            if let DefectKind::Gap { other_end, .. } = &mut kind {
                position = point.lerp(*other_end, 0.5);
                *other_end = self.sketch.drawn_at(*other_end);
            }
            let layer = self.sketch.pens[pen].style.layer.clone();
            Defect { file: self.file.into(), layer, kind, position, drawn_at: self.sketch.drawn_at(point) }
        };
        faults.into_iter().map(defect).collect()
    }

    /// How many contours, other lines and texts each style has in each role, and those lines if they are to be shown.
    pub fn layers(&self, tracing: &Tracing) -> Vec<(LayerSummary, Vec<Path>)> {
        let (sketch, mut rows) = (&self.sketch, BTreeMap::new());
        let mut add = |pen: usize, usage: Usage, count: usize, path: Option<&Path>| {
            let pen = &sketch.pens[pen];
            let (style, is_text, depth) = (&pen.style, pen.is_text, pen.meaning.depth());
            // A letter may be a fill or a mark, by its font.
            let usage = if is_text && usage == Usage::Fill { Usage::Mark } else { usage };
            let colours = if is_text { [style.fill.or(style.colour), None] } else { [style.colour, style.fill] };
            let (row, paths) =
                rows.entry((&style.layer, usage, colours, is_text, depth.map(f64::to_bits))).or_insert_with(|| {
                    let style = Style::new(&style.layer, colours[0], colours[1]);
                    (LayerSummary { file: self.file.into(), style, count: 0, is_text, usage, depth }, Vec::new())
                });
            row.count += count;
            paths.extend(path.filter(|_| self.settings.keeps_ignored).cloned());
        };
        for stroke in sketch.strokes.iter().filter(|stroke| sketch.purpose(stroke) != Purpose::Cut) {
            add(
                stroke.pen,
                sketch.purpose(stroke).usage(),
                usize::from(!sketch.pens[stroke.pen].is_text),
                Some(&stroke.path),
            );
        }
        tracing
            .forest
            .rings
            .iter()
            .filter(|ring| !ring.is_repeat)
            .for_each(|ring| add(ring.pen, Usage::Cut, 1, Some(&ring.path)));
        let broken =
            tracing.strays.iter().map(|stray| &stray.stroke).chain(tracing.twisted.iter().map(|(ring, _)| ring));
        broken.for_each(|line| add(line.pen, Usage::Cut, 1, Some(&line.path)));
        self.left_out.iter().for_each(|line| add(line.pen, Usage::Ignore, 1, Some(&line.path)));
        sketch.unread.iter().for_each(|(&pen, &count)| add(pen, Usage::Ignore, count, None));
        self.texts.iter().for_each(|&(pen, usage)| add(pen, usage, 1, None));
        rows.into_values().collect()
    }

    pub fn nothing_to_cut(&self) -> Refusal {
        let sketch = &self.sketch;
        let other =
            sketch.strokes.iter().find(|stroke| !matches!(sketch.purpose(stroke).usage(), Usage::Cut | Usage::Ignore));
        let marked = other.map(|stroke| {
            let (layer, usage) = (&sketch.pens[stroke.pen].style.layer, sketch.purpose(stroke).usage());
            format!("the layer {layer:?} holds {usage}s, unless --cut-layer names it")
        });
        let has_only_text = sketch.strokes.is_empty() && !sketch.texts.is_empty();
        let lettering = has_only_text.then(|| "--text-as cut cuts the letters out".into());
        let reasons = sketch.warnings.iter().map(|warning| warning.message.clone()).chain(marked).chain(lettering);
        std::iter::once("there is no contour to cut".into()).chain(reasons).collect::<Vec<String>>().join("; ")
    }
}

fn add_as(sketch: &mut Sketch, lines: Vec<Stroke>, purpose: Purpose) {
    for line in lines {
        let pen = sketch.pen_for(line.pen, purpose);
        sketch.strokes.push(Stroke::new(line.path, pen));
    }
}

/// Warns of `lines`, if there are any. `message` is given the words for where they are.
fn report(sketch: &mut Sketch, code: &'static str, lines: &[Stroke], message: impl FnOnce(String) -> String) {
    if let Some(first) = lines.first() {
        sketch.warn_at(code, first.path.vertices[0].point, |place| message(places(lines.len(), &place)));
    }
}

/// Replaces the paths of each filled shape that is to be cut by the boundary of the area that it paints.
fn apply_fill_rules(sketch: &mut Sketch, tolerances: &Tolerances) {
    let (mut strokes, mut changed) = (Vec::new(), Vec::new());
    for run in sketch.strokes.chunk_by(|one, other| one.shape == other.shape && one.pen == other.pen) {
        let (first, pen) = (&run[0], &sketch.pens[run[0].pen]);
        if !(pen.is_fill()
            && pen.purpose() == Purpose::Cut
            && first.shape > 0
            && run.iter().all(|stroke| stroke.path.closed))
        {
            strokes.extend_from_slice(run);
            continue;
        }
        let paths: Vec<_> = run.iter().map(|stroke| stroke.path.clone()).collect();
        let shapes = area::filled(&paths, pen.is_even_odd, tolerances);
        let contours = || shapes.iter().flat_map(|shape| shape.contours());
        let lost =
            paths.iter().map(|path| path.length()).sum::<f64>() - contours().map(|path| path.length()).sum::<f64>();
        changed.extend((lost > 4.0 * tolerances.mend).then(|| first.clone()));
        strokes.extend(contours().map(|path| Stroke { path: path.clone(), ..*first }));
    }
    sketch.strokes = strokes;
    report(sketch, "fill-rule", &changed, |places| {
        format!("lines that a shape's own fill paints over are not cut, {places}; --no-guess reads every line")
    });
}
