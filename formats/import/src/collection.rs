//! Gathers the parts of drawings, cut lists and orders into one list.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use offcut_geometry::Shape;
use offcut_model::text::{listed, rounded};
use offcut_model::{Diagnostic, GrainAxis, GrainRule, Material, PartDetails};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::copies::Catalog;
use crate::cut_list::{self, Notes, Row};
use crate::error::Refusal;
use crate::file_name::FromName;
use crate::files::{Format, format, refused, view};
use crate::order::Finder;
use crate::picture::View;
use crate::plausible::{self, Scale};
use crate::{Error, Grain, Imported, Options, Part, Settings, Turns, limits, text};

/// A drawing has the size that its row gives if both sides are within this many millimetres, as lists round them.
const SIZE_TOLERANCE: f64 = 1.0;

/// A cut list or an order, with the drawing of each row that has one.
pub(crate) struct List {
    pub rows: Vec<(Row, Option<PathBuf>)>,
    diagnostics: Vec<Diagnostic>,
    scale: Scale,
}

impl List {
    pub fn read(file: &Path, bytes: &[u8], settings: &Settings) -> Result<Self, Refusal> {
        let list = cut_list::read(bytes, &settings.options, &settings.worksheets)?;
        let (mut finder, mut notes) = (Finder::new(&settings.files, file), Notes::default());
        let with_drawing = |row: Row| match finder.drawing(&row, &mut notes) {
            Ok(drawing) => Ok((row, drawing)),
            Err(cause) => Err(format!("line {}: {cause}", row.line)),
        };
        let rows = list.rows.into_iter().map(with_drawing).collect::<Result<_, _>>()?;
        Ok(Self {
            rows,
            diagnostics: list.diagnostics.into_iter().chain(notes.diagnostics()).collect(),
            scale: list.scale,
        })
    }
}

/// The rectangle of a row, named by its size if the row gives no name.
pub(crate) fn rectangle(row: &Row) -> Part {
    let [width, height] = row.size.unwrap_or_default();
    let name = row.name.clone().unwrap_or_else(|| format!("{}x{}", rounded(width, 3), rounded(height, 3)));
    Part { name, shape: Shape::rectangle(width, height), marks: Vec::new(), quantity: 1, grain: Grain::Free }
}

type Parts = Vec<(Part, PartDetails)>;

/// A material in a form that can be hashed.
type MaterialKey = (Option<String>, Option<u64>);

fn key(material: &Material) -> MaterialKey {
    (material.folded_name(), material.thickness.map(f64::to_bits))
}

/// Drawn parts that may be copies of each other.
struct Copies {
    catalog: Catalog,
    /// For each kind in the catalog, its place in the list of parts.
    places: Vec<usize>,
}

impl Copies {
    fn new(options: &Options) -> Self {
        Self { catalog: Catalog::new(options), places: Vec::new() }
    }

    /// Adds the parts drawn in `file` to `all`, and names the new ones. Returns a note if some were there before.
    /// A part that the file names is never counted as a copy of another.
    fn count(&mut self, all: &mut Parts, file: &Path, parts: Parts) -> Result<Option<Diagnostic>, Refusal> {
        let (first_new, mut note) = (all.len(), None);
        for (part, details) in parts {
            let is_named = !part.name.is_empty();
            let Some(kind) = (!is_named).then(|| self.catalog.find_or_add(&part, &details)).flatten() else {
                self.places.extend((!is_named).then_some(all.len()));
                all.push((part, details));
                continue;
            };
            let original = &mut all[self.places[kind]].0;
            add_copies(original, part.quantity)?;
            if self.places[kind] < first_new {
                let message = format!("a part is the same as {:?}, and is counted as a copy of it", original.name);
                note = Some(Diagnostic::new("copy-of-earlier-part", message));
            }
        }
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let is_alone = all.len() == first_new + 1;
        for ((part, _), number) in all[first_new..].iter_mut().filter(|(part, _)| part.name.is_empty()).zip(1..) {
            part.name = if is_alone { stem.to_string() } else { format!("{stem}-{number}") };
        }
        Ok(note)
    }
}

fn add_copies(part: &mut Part, more: u32) -> Result<(), Refusal> {
    part.quantity = part.quantity.saturating_add(more);
    if part.quantity > limits::QUANTITY {
        return Err(format!("the quantity of a part is past the limit of {}", limits::QUANTITY));
    }
    Ok(())
}

/// The parts of the files read so far.
pub(crate) struct Collection<'a> {
    settings: &'a Settings,
    parts: Parts,
    /// All but the parts.
    pub imported: Imported,
    /// The drawings that were given as files, by the material that their names show.
    drawn: FxHashMap<MaterialKey, Copies>,
    /// The parts of the drawings that rows name, by path and by whether turned copies are kept apart.
    ordered: FxHashMap<(PathBuf, bool), Rc<Parts>>,
    /// The segments of the parts that rows have given.
    ordered_segments: usize,
    /// The drawings whose names say something that was not asked for, and what.
    hints: Vec<(PathBuf, String)>,
}

impl<'a> Collection<'a> {
    pub fn new(settings: &'a Settings) -> Result<Self, Error> {
        settings.check()?;
        let (drawn, ordered) = Default::default();
        Ok(Self {
            settings,
            parts: Vec::new(),
            imported: Imported::default(),
            drawn,
            ordered,
            ordered_segments: 0,
            hints: Vec::new(),
        })
    }

    /// Adds a drawing or a list.
    pub fn add(&mut self, file: &Path, bytes: &[u8]) -> Result<(), Error> {
        let settings = self.settings;
        match format(file, bytes).map_err(|cause| refused(file, cause, settings))? {
            Format::CutList => {
                self.add_list(file, List::read(file, bytes, settings).map_err(|cause| refused(file, cause, settings))?)
            }
            _ => self.add_drawing(file, bytes).map_err(|cause| refused(file, cause, settings)),
        }?;
        if settings.cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn report(&mut self, file: &Path, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        self.imported.diagnostics.extend(diagnostics.into_iter().map(|diagnostic| diagnostic.in_file(file)));
    }

    /// Every part of a drawing, with its copies not yet counted. Its warnings, troubles and layers are noted.
    fn open(&mut self, file: &Path, bytes: &[u8]) -> Result<(Parts, Scale), Refusal> {
        let View { parts, details, mut troubles, diagnostics, mut layers, scale, .. } =
            view(file, format(file, bytes)?, bytes, self.settings)?;
        self.imported.drawing.troubles.append(&mut troubles);
        self.imported.layers.append(&mut layers);
        self.report(file, diagnostics);
        Ok((parts.into_iter().zip(details).collect(), scale))
    }

    fn add_drawing(&mut self, file: &Path, bytes: &[u8]) -> Result<(), Refusal> {
        let (settings, from_name) = (self.settings, FromName::of(file));
        let (mut parts, scale) = self.open(file, bytes)?;
        if !settings.from_names {
            self.hints.extend(from_name.describe().map(|what| (file.into(), what)));
        }
        let asked = if settings.from_names { from_name.clone() } else { FromName::default() };
        for (part, details) in &mut parts {
            let wanted = part.quantity.saturating_mul(asked.quantity.unwrap_or(1));
            part.quantity = 0;
            add_copies(part, wanted)?;
            details.material = settings.material.or(&details.material).or(&asked.material);
        }
        // Even where names are not read, those that show different materials keep their parts apart.
        let shown = Some(&from_name).filter(|name| settings.from_names || name.describe().is_some());
        let material = shown.map(|name| key(&name.material)).unwrap_or_default();
        let first_new = self.parts.len();
        let copies = self.drawn.entry(material).or_insert_with(|| Copies::new(&settings.options));
        let note = copies.count(&mut self.parts, file, parts)?;
        self.report(file, note);
        self.report(file, size_warnings(&self.parts[first_new..], scale));
        Ok(())
    }

    /// The parts of a drawing that a row names. It is read once, however many rows name it.
    fn ordered_parts(&mut self, file: &Path, is_oriented: bool) -> Result<Rc<Parts>, Error> {
        if let Some(parts) = self.ordered.get(&(file.into(), is_oriented)) {
            return Ok(parts.clone());
        }
        let settings = self.settings;
        let bytes = text::read_bytes(&settings.files, file)?;
        let (drawn, scale) = self.open(file, &bytes).map_err(|cause| refused(file, cause, settings))?;
        let turns = if is_oriented { Turns::None } else { settings.options.turns };
        let (mut copies, mut parts) = (Copies::new(&Options { turns, ..settings.options.clone() }), Vec::new());
        copies.count(&mut parts, file, drawn).map_err(|cause| refused(file, cause, settings))?;
        self.report(file, size_warnings(&parts, scale));
        self.imported.ordered_files.push(file.into());
        Ok(self.ordered.entry((file.into(), is_oriented)).or_insert(parts.into()).clone())
    }

    /// Adds the rows of a list. Those that ask for the same thing are added up.
    pub fn add_list(&mut self, file: &Path, list: List) -> Result<(), Error> {
        let settings = self.settings;
        self.report(file, list.diagnostics);
        let (mut known, mut notes, mut rectangles) = (FxHashMap::default(), Notes::default(), Vec::new());
        for (row, drawing) in &list.rows {
            let refuse = |cause: Refusal| refused(file, format!("line {}: {cause}", row.line), settings);
            if settings.cancel.is_cancelled() {
                return Err(Error::Cancelled);
            }
            let from_name = drawing.as_deref().filter(|_| settings.from_names).map(FromName::of).unwrap_or_default();
            let parts = match drawing {
                Some(drawing) => {
                    let is_oriented = row.details.grain.is_some() || row.details.banding.bands().next().is_some();
                    let parts = self.ordered_parts(drawing, is_oriented)?;
                    check_row(row, &parts, &mut notes);
                    parts
                }
                None => vec![(rectangle(row), PartDetails::default())].into(),
            };
            let sets = row.quantity.or(from_name.quantity).unwrap_or(1);
            for ((part, drawn), number) in parts.iter().zip(1..) {
                let name = match &row.name {
                    Some(name) if parts.len() > 1 => format!("{name}-{number}"),
                    name => name.as_ref().unwrap_or(&part.name).clone(),
                };
                let mut details = row.details.clone();
                details.material = details.material.or(&settings.material).or(&drawn.material).or(&from_name.material);
                let PartDetails { label, priority, filler, grain, grain_rule, mirror, banding, .. } = &details;
                let size = part.shape.bounds().max;
                let bands = banding.edges.each_ref().map(|band| band.as_ref().map(|band| band.name.to_lowercase()));
                let shape = (drawing.clone(), number, size.x.to_bits(), size.y.to_bits(), bands, banding.deducted);
                let rules = (label.clone(), *priority, *filler, *grain, *grain_rule, *mirror);
                let index =
                    *known.entry((name.clone(), key(&details.material), shape, rules)).or_insert(self.parts.len());
                if index == self.parts.len() {
                    let paths = part.shape.contours().chain(part.marks.iter().map(|mark| &mark.path));
                    let paths = paths.chain(drawn.features.features.iter().map(|feature| &feature.path));
                    self.ordered_segments += paths.map(|path| path.vertices.len()).sum::<usize>();
                    if self.ordered_segments > limits::ORDER_SEGMENTS {
                        return Err(refuse(format!(
                            "the order is past the limit of {} segments",
                            limits::ORDER_SEGMENTS
                        )));
                    }
                    details.features = drawn.features.clone();
                    details.label = details.label.or_else(|| drawn.label.clone());
                    let grain = match (details.grain, details.grain_rule) {
                        (Some(GrainAxis::X), GrainRule::Follow | GrainRule::Always) => Grain::AlongX,
                        (Some(GrainAxis::Y), GrainRule::Follow | GrainRule::Always) => Grain::AlongY,
                        _ => part.grain,
                    };
                    let part = Part { name, grain, quantity: 0, ..part.clone() };
                    rectangles.extend(drawing.is_none().then(|| part.clone()));
                    self.imported.ordered_from.extend(drawing.clone().map(|drawing| (index, drawing)));
                    self.parts.push((part, details));
                }
                add_copies(&mut self.parts[index].0, part.quantity.saturating_mul(sets)).map_err(refuse)?;
            }
        }
        self.report(file, notes.diagnostics().chain(plausible::warnings(&rectangles, list.scale)));
        Ok(())
    }

    pub fn finish(mut self) -> Result<Imported, Error> {
        if !self.settings.options.skip_troubles && !self.imported.drawing.troubles.is_empty() {
            return Err(Error::Troubles(self.imported.drawing.troubles));
        }
        if let [(file, what), others @ ..] = &self.hints[..] {
            let names: Vec<_> = others.iter().map(|(file, _)| file.file_name().unwrap_or_default().display()).collect();
            let also = if names.is_empty() { String::new() } else { format!(", nor are those of {}", listed(&names)) };
            let message =
                format!("the name seems to say {what}, but is not read{also}; pass --from-names to read them");
            self.imported.diagnostics.push(Diagnostic::new("details-in-file-name", message).in_file(file));
        }
        let (mut taken, mut last_number) = (FxHashSet::default(), FxHashMap::default());
        for (part, _) in &mut self.parts {
            let wanted = part.name.clone();
            while !taken.insert(part.name.clone()) {
                let number = last_number.entry(wanted.clone()).and_modify(|number| *number += 1).or_insert(2_usize);
                part.name = format!("{wanted} ({number})");
            }
        }
        let mut imported = self.imported;
        (imported.drawing.parts, imported.details) = self.parts.into_iter().unzip();
        imported.drawing.warnings = imported.diagnostics.iter().map(Diagnostic::to_string).collect();
        Ok(imported)
    }
}

fn size_warnings(parts: &[(Part, PartDetails)], scale: Scale) -> Vec<Diagnostic> {
    plausible::warnings(&parts.iter().map(|(part, _)| part.clone()).collect::<Vec<_>>(), scale)
}

/// Notes where the `parts` of a drawing are not what its `row` leads one to expect.
fn check_row(row: &Row, parts: &Parts, notes: &mut Notes) {
    let written = row.file.as_deref().unwrap_or_default();
    match (&parts[..], row.size) {
        ([(part, _)], size) if part.quantity == 1 => {
            let drawn = part.shape.bounds().max;
            let agrees = |x: f64, y: f64| (drawn.x - x).abs().max((drawn.y - y).abs()) <= SIZE_TOLERANCE;
            if size.is_some_and(|[x, y]| !agrees(x, y) && !agrees(y, x)) {
                let remark = "the drawing has another size than its row gives, and is cut as it is drawn";
                notes.add("size-differs", remark, row.line, written);
            }
        }
        ([], _) => {}
        _ => notes.add(
            "several-parts",
            "the drawing has several parts, so the quantity counts sets of them all",
            row.line,
            written,
        ),
    }
}
