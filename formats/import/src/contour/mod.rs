//! From the lines of a drawing to outlines, holes and marks.

mod border;
mod chain;
mod faults;
mod forest;
mod graph;
mod index;
mod marks;
mod tidy;

use offcut_geometry::{Bounds, Mark, Path, Point, Pose};

use chain::Stray;
use faults::Fault;
use forest::Forest;
use graph::{Graph, Piece};
pub(crate) use index::{Lines, Side, Tolerances};

use crate::curve::refit;
use crate::drawing::coordinates;
use crate::error::Refusal;
use crate::layers::Purpose;
use crate::picture::View;
use crate::plausible::wrong_unit;
use crate::sketch::{Sketch, Stroke};
use crate::{Grain, ImportedNest, Nest, Options, Part, Settings, Trouble, TroubleKind};

/// What the lines of one purpose come to.
struct Tracing {
    forest: Forest,
    strays: Vec<Stray>,
    /// The rings that cross themselves, and where.
    twisted: Vec<(Stroke, Point)>,
}

impl Tracing {
    /// The lines that make no sound ring.
    fn lines(&self) -> impl Iterator<Item = &Path> {
        self.strays.iter().map(|stray| &stray.stroke.path).chain(self.twisted.iter().map(|(ring, _)| &ring.path))
    }
}

/// A sketch that is being made sense of.
struct Reading<'a> {
    file: &'a std::path::Path,
    sketch: Sketch,
    options: &'a Options,
    tolerances: Tolerances,
    /// Whether this is a nest as offcut writes it. Its contours are final, and are not refitted.
    is_nest: bool,
}

/// The parts of a drawing, one for each copy and without names.
pub(crate) fn parts(file: &std::path::Path, sketch: Sketch, settings: &Settings) -> Result<View, Refusal> {
    let options = &settings.options;
    let mut reading = Reading::new(file, sketch, "PARTS", options);
    let mut tracing = reading.trace(Purpose::Cut)?;
    if reading.is_nest {
        reading.sketch.warn("the layer SHEET is taken for the stock of a nest; --cut-layer SHEET reads it as contours");
    } else if !options.keep_border && border::remove(&mut reading.sketch, &tracing) {
        tracing = reading.trace(Purpose::Cut)?;
    }
    let (faults, is_spoilt) = faults::find(&tracing, &reading.tolerances);
    let (mut marks, homeless) = marks::share_out(reading.marks(), &tracing.forest, &reading.tolerances);
    reading.tolerances.check()?;

    let outlines = tracing.forest.outlines();
    let part = |&outline: &usize| {
        let to_origin = Pose { position: -tracing.forest.rings[outline].bounds.min, ..Pose::default() };
        let mut marks = marks.remove(&outline).unwrap_or_default();
        marks.iter_mut().for_each(|mark| mark.path = mark.path.transformed(to_origin));
        let shape = tracing.forest.shape(outline).transformed(to_origin);
        Part { name: String::new(), shape, marks, quantity: 1, grain: Grain::Free }
    };
    let sound = || outlines.iter().filter(|&&outline| !is_spoilt[outline]);
    let parts: Vec<Part> = sound().map(part).collect();
    if parts.is_empty() && faults.is_empty() {
        return Err(reading.nothing_to_cut());
    }
    let sketch = &mut reading.sketch;
    if let Some(&pinch) = tracing.forest.pinches.first() {
        sketch.warn(format!("a hole touches its outline or another hole at {}", coordinates(sketch.drawn_at(pinch))));
    }
    if parts.len() < outlines.len() {
        sketch.warn(format!(
            "left out, for a trouble in or around them: {} x closed contour",
            outlines.len() - parts.len()
        ));
    }
    if homeless > 0 && faults.is_empty() {
        sketch.warn(format!("left out: {homeless} x mark that lies on no part"));
    }
    if parts.is_empty() {
        // A wrong unit widens hairline gaps too, so it may be the cause of the troubles.
        let extent = tracing.lines().map(Path::bounds).reduce(Bounds::union);
        sketch.warnings.extend(wrong_unit(extent.into_iter(), sketch.scale).map(|warning| warning.message));
    }
    let positions = sound().map(|&outline| tracing.forest.rings[outline].bounds.min).collect();
    let spoilt = tracing.forest.rings.iter().zip(is_spoilt).filter(|(_, is_spoilt)| *is_spoilt);
    let rejected = spoilt.map(|(ring, _)| &ring.path).chain(tracing.lines()).cloned().collect();
    let (details, scale) = (vec![Default::default(); parts.len()], reading.sketch.scale);
    let diagnostics =
        reading.sketch.warnings.iter().map(|text| offcut_model::Diagnostic::new("drawing", text)).collect();
    Ok(View {
        parts,
        details,
        troubles: reading.troubles(faults),
        diagnostics,
        layers: Vec::new(),
        scale,
        positions,
        rejected,
    })
}

/// Everything in a drawing, where it is.
pub(crate) fn nest(file: &std::path::Path, sketch: Sketch, settings: &Settings) -> Result<ImportedNest, Refusal> {
    let options = &settings.options;
    let mut reading = Reading::new(file, sketch, "CUT", options);
    let mut tracing = reading.trace(Purpose::Cut)?;
    // A scoring pattern has no text, and looks much like a title block otherwise.
    let may_have_border = !reading.is_nest && !options.keep_border && !reading.sketch.texts.is_empty();
    if may_have_border && border::remove(&mut reading.sketch, &tracing) {
        tracing = reading.trace(Purpose::Cut)?;
    }
    let (faults, _) = faults::find(&tracing, &reading.tolerances);
    if !reading.is_nest {
        let sizes = tracing.forest.rings.iter().map(|ring| ring.bounds).chain(tracing.lines().map(Path::bounds));
        reading.sketch.warnings.extend(wrong_unit(sizes, reading.sketch.scale).map(|warning| warning.message));
    }
    let stock = reading.trace(Purpose::Stock)?.forest;
    let nest = Nest {
        shapes: tracing.forest.outlines().into_iter().map(|outline| tracing.forest.shape(outline)).collect(),
        lines: tracing.lines().map(|path| refit(path, options.curve_tolerance)).collect(),
        marks: reading.marks(),
        stock: (!stock.rings.is_empty()).then(|| stock.shape(0)),
        troubles: reading.troubles(faults),
        warnings: reading.sketch.warnings.clone(),
    };
    if nest.shapes.is_empty() && nest.lines.is_empty() && nest.marks.is_empty() {
        return Err(reading.nothing_to_cut());
    }
    let diagnostics = nest.warnings.iter().map(|text| offcut_model::Diagnostic::new("drawing", text)).collect();
    Ok(ImportedNest { features: vec![Default::default(); nest.shapes.len()], nest, diagnostics })
}

impl<'a> Reading<'a> {
    fn new(file: &'a std::path::Path, mut sketch: Sketch, preferred_layer: &str, options: &'a Options) -> Self {
        let is_nest = sketch.settle(preferred_layer);
        let tolerances = Tolerances::new(options, sketch.strokes.iter().map(|stroke| stroke.path.vertices.len()).sum());
        Self { file, sketch, options, tolerances, is_nest }
    }

    fn trace(&self, purpose: Purpose) -> Result<Tracing, Refusal> {
        let tolerances = &self.tolerances;
        let chain::Chains { rings, strays } = chain::chain(self.sketch.strokes_for(purpose), tolerances);
        let (mut simple, mut twisted) = (Vec::new(), Vec::new());
        for Stroke { path, pen } in rings {
            let path = tidy::without_specks(&path, tolerances);
            if path.vertices.len() < 2 {
                continue;
            }
            let fitted = (!self.is_nest).then(|| refit(&path, self.options.curve_tolerance));
            // Where two walls are within the tolerance of each other, their arcs may cross though the lines do not.
            let tidied = fitted.and_then(|fitted| tidy::untwisted(fitted, tolerances).ok());
            match tidied.map_or_else(|| tidy::untwisted(path.clone(), tolerances), Ok) {
                Ok(path) if chain::has_width(&path, tolerances) => simple.push(Stroke { path, pen }),
                Ok(_) => {}
                Err(point) => twisted.push((Stroke { path, pen }, point)),
            }
        }
        let forest = Forest::new(simple, self.is_nest, tolerances);
        tolerances.check()?;
        Ok(Tracing { forest, strays, twisted })
    }

    /// The marks. Single lines and arcs are chained, so that they are engraved in one go.
    fn marks(&self) -> Vec<Mark> {
        let mut strokes: Vec<&Stroke> = self.sketch.strokes_for(Purpose::Mark).collect();
        strokes.sort_by_key(|stroke| stroke.pen);
        let mut marks = Vec::new();
        for strokes in strokes.chunk_by(|one, other| one.pen == other.pen) {
            let mut add = |Stroke { path, pen }: &Stroke| {
                let path = if self.is_nest { path.clone() } else { refit(path, self.options.curve_tolerance) };
                marks.push(Mark { path, layer: self.sketch.pens[*pen].layer.clone() });
            };
            let is_loose = |stroke: &&&Stroke| !self.is_nest && !stroke.path.closed && stroke.path.vertices.len() == 2;
            strokes.iter().filter(|stroke| !is_loose(stroke)).for_each(|stroke| add(stroke));
            let loose = strokes.iter().filter(is_loose).flat_map(|stroke| stroke.path.segments());
            let graph = Graph::join(loose.map(|segment| Piece { segment, pen: strokes[0].pen }), self.tolerances.touch);
            graph.chains(|steps, is_ring| add(&graph.stroke(steps, is_ring)));
        }
        marks
    }

    fn troubles(&self, faults: Vec<Fault>) -> Vec<Trouble> {
        let trouble = |Fault { mut kind, point, pen }| {
            let mut position = point;
            if let TroubleKind::Gap { other_end, .. } = &mut kind {
                position = point.lerp(*other_end, 0.5);
                *other_end = self.sketch.drawn_at(*other_end);
            }
            let layer = self.sketch.pens[pen].layer.clone();
            Trouble { file: self.file.into(), layer, kind, position, drawn_at: self.sketch.drawn_at(point) }
        };
        faults.into_iter().map(trouble).collect()
    }

    fn nothing_to_cut(&self) -> Refusal {
        let marked = self.sketch.strokes_for(Purpose::Mark).next().map(|stroke| {
            format!("the layer {:?} holds marks, unless --cut-layer names it", self.sketch.pens[stroke.pen].layer)
        });
        let reasons = self.sketch.warnings.iter().cloned().chain(marked);
        std::iter::once("there is no contour to cut".into()).chain(reasons).collect::<Vec<String>>().join("; ")
    }
}
