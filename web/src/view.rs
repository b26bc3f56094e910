//! The pipeline's values as the JSON that `openapi.yaml` describes.

use std::collections::BTreeMap;

use offcut_pipeline::cam::{Rapid, Toolpath, Totals};
use offcut_pipeline::core::geometry::{Bounds, Path, Shape};
use offcut_pipeline::core::{Job, Rotations, Supply};
use offcut_pipeline::edit::{Draft, DraftMaterial, Review};
use offcut_pipeline::formats::edit::job;
use offcut_pipeline::formats::input::Input;
use offcut_pipeline::formats::{Label, svg};
use offcut_pipeline::model::Operation;
use offcut_pipeline::{Diagnostic, MaterialJob};
use serde_json::{Value, json};

use crate::disk;
use crate::error::Result;
use crate::project::{Loaded, Project, StoredDraft};

/// Of the lengths in pictures. It is finer than a screen shows, in either unit.
const DECIMALS: i32 = 4;
/// With more kinds of part than this, names go in the middle of each box, which takes no search.
const MAX_PLACED_LABELS: usize = 1000;

pub(crate) fn path<'a>(paths: impl IntoIterator<Item = &'a Path>) -> String {
    svg::path_data(paths, DECIMALS)
}

pub(crate) fn bounds(Bounds { min, max }: Bounds) -> [f64; 4] {
    [min.x, min.y, max.x, max.y]
}

pub(crate) fn file_name(path: &std::path::Path) -> Option<&str> {
    path.file_name()?.to_str()
}

/// `keys` with the bounds and the path of `shape`.
pub(crate) fn with_shape(mut keys: Value, shape: &Shape) -> Value {
    (keys["bounds"], keys["shape"]) = (json!(bounds(shape.bounds())), path(shape.contours()).into());
    keys
}

pub(crate) fn project(project: &Project, notes: &[Diagnostic]) -> Result<Value> {
    let loaded = project.load()?;
    let survey = &loaded.survey;
    let mut keys = project.job().unwrap_or_default().to_json();
    keys.as_object_mut().map(|keys| keys.remove("pin"));
    let of_input = |count: fn(&Job) -> usize, item: &dyn Fn(&Input, usize) -> Value| -> Vec<Value> {
        survey.input.iter().flat_map(|input| (0..count(&input.job)).map(move |index| item(input, index))).collect()
    };
    let stock = |input: &Input, index: usize| {
        let (stock, details) = (&input.job.stocks()[index], input.details.stock(index));
        let keys = json!({
            "entry": survey.sheet_tables.get(index).filter(|_| details.rack_id.is_none()), "rack_id": details.rack_id,
            "quantity": stock.quantity, "cost": stock.cost,
            "material": details.material.name, "thickness": details.material.thickness,
        });
        with_shape(keys, &stock.shape)
    };
    let unread = survey.unread.iter().map(|unread| {
        let file = keys[&unread.table][unread.index]["file"].as_str();
        json!({"table": unread.table, "entry": unread.index, "file": file, "message": unread.error.message})
    });
    let strip_height = survey.input.as_ref().and_then(|input| match input.job.supply {
        Supply::Strip { height } => Some(height),
        Supply::Sheets(_) => None,
    });
    Ok(json!({
        "id": project.id,
        "name": project.name(),
        "revision": loaded.revision,
        "job_file": project.job_file().to_string_lossy(),
        "files": Vec::from_iter(loaded.listing.iter().map(|(path, (size, _))| json!({"path": path, "size": size}))),
        "units": job::units(&keys),
        "parts": of_input(|job| job.parts.len(), &|input, index| part(input, index, &keys)),
        "stock": of_input(|job| job.stocks().len(), &stock),
        "strip_height": strip_height,
        "materials": Vec::from_iter(survey.order.iter().flat_map(|order| &order.materials).map(material)),
        "unread": Vec::from_iter(unread),
        "errors": survey.errors,
        "warnings": survey.warnings,
        "notes": notes,
        "job": keys,
    }))
}

fn part(input: &Input, index: usize, keys: &Value) -> Value {
    let (part, details, source) = (&input.job.parts[index], input.details.part(index), &input.sources[index]);
    let mut by_role: BTreeMap<Operation, Vec<&Path>> = BTreeMap::new();
    part.marks.iter().for_each(|mark| by_role.entry(Operation::Mark).or_default().push(&mark.path));
    for feature in &details.features.features {
        by_role.entry(feature.operation).or_default().extend([&feature.path].into_iter().chain(&feature.islands));
    }
    let file = keys["part"][source.table]["file"].as_str();
    let is_few = input.job.parts.len() <= MAX_PLACED_LABELS;
    let label = if is_few { Label::of(&part.shape) } else { Label::of_box(part.shape.bounds()) };
    let keys = json!({
        "name": part.name,
        "entry": source.table,
        "each": source.each,
        "file": file,
        "is_drawing": file.is_some_and(job::is_drawing),
        "ordered_drawing": source.drawing.as_deref().and_then(file_name),
        "quantity": part.quantity,
        "material": details.material.name,
        "thickness": details.material.thickness,
        "rotations": if let Rotations::Only(angles) = &part.rotations { json!(angles) } else { json!("any") },
        "mirror": part.mirror,
        "grain": details.grain,
        "area": part.shape.area(),
        "label": [label.centre.x, label.centre.y, label.room, label.reach[0], label.reach[1]],
        "lines": Vec::from_iter(by_role.into_iter().map(|(role, paths)| json!({"role": role, "path": path(paths)}))),
    });
    with_shape(keys, &part.shape)
}

fn material(MaterialJob { job, details, machine, .. }: &MaterialJob) -> Value {
    let stock = job.stocks().iter().zip(0..).filter(|(stock, _)| stock.quantity != Some(0)).map(|(_, index)| index);
    json!({
        "title": details.material().title(job.units),
        "machine": machine.as_ref().map(|machine| &machine.name),
        "spacing": job.spacing,
        "margin": job.margin,
        "guillotine": job.guillotine.is_some(),
        "stock": if job.stocks().is_empty() { vec![0] } else { stock.collect::<Vec<usize>>() },
    })
}

/// `stored`, fitted to the job and verified. A job with errors has no layout.
pub(crate) fn layout(loaded: &Loaded, stored: &StoredDraft) -> Value {
    let (Ok(order), Ok(draft)) = (loaded.order(), loaded.fit(stored)) else {
        return json!({"revision": loaded.revision, "is_valid": false, "materials": []});
    };
    let reviews = draft.review(order);
    let all = order.materials.iter().zip(&draft.materials).zip(&reviews);
    json!({
        "revision": revision(loaded, &draft),
        "is_valid": !draft.is_empty() && reviews.iter().all(|review| review.faults.is_empty()),
        "materials": Vec::from_iter(all.map(|((own, drafted), review)| sheets(&own.job, drafted, review))),
    })
}

fn revision(loaded: &Loaded, draft: &Draft) -> String {
    disk::fingerprint(&(&loaded.revision, serde_json::to_string(draft).unwrap_or_default()))
}

fn sheets(job: &Job, drafted: &DraftMaterial, review: &Review) -> Value {
    let Review { figures, faults, .. } = review;
    let length = job.stocks().is_empty().then_some(figures.objective);
    let sheets = drafted.sheets.iter().zip(&review.utilisations).map(|(sheet, utilisation)| {
        json!({"stock": sheet.stock, "length": length, "utilisation": utilisation, "placements": sheet.placements})
    });
    let counts =
        job.parts.iter().zip(job.placed_counts(&review.sheets)).filter(|(part, placed)| *placed < part.quantity);
    let unplaced = counts.map(|(part, placed)| json!({"part": part.name, "quantity": part.quantity - placed}));
    json!({
        "sheets": Vec::from_iter(sheets),
        "unplaced": Vec::from_iter(unplaced),
        "objective": figures.objective,
        "utilisation": figures.utilisation(),
        "compactness": figures.compactness(),
        "solver": drafted.summary.as_ref().map_or("", |summary| &summary.solver),
        "optimal": drafted.summary.as_ref().is_some_and(|summary| summary.optimal),
        "faults": faults,
    })
}

pub(crate) fn totals(&Totals { cut, marked, travel, pierces, seconds, .. }: &Totals) -> Value {
    json!({"cut": cut, "marked": marked, "travel": travel, "pierces": pierces, "seconds": seconds})
}

pub(crate) fn toolpath(toolpath: &Toolpath) -> Value {
    let rapid = |rapid: &Rapid| json!({"points": rapid.points, "seconds": rapid.seconds});
    let strokes = toolpath.strokes.iter().map(|stroke| {
        json!({
            "kind": stroke.kind.label(), "part": stroke.part, "tool": stroke.tool, "width": stroke.width,
            "approach": rapid(&stroke.approach), "path": path([&stroke.path]), "length": stroke.path.length(),
            "seconds": stroke.seconds,
        })
    });
    json!({"strokes": Vec::from_iter(strokes), "home": rapid(&toolpath.home), "totals": totals(&toolpath.totals)})
}
