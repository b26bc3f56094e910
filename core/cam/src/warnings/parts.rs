//! What is not made as it was drawn, for each kind of part. Messages give places in the part's own
//! coordinates, and each diagnostic's point is that place on the part's first copy.

use offcut_geometry::Point;
use offcut_model::text::counted;
use offcut_model::{Diagnostic, Feature, Operation};

use crate::engraving::{Treatment, treatment};
use crate::error::place;
use crate::machine::Process;
use crate::milling::Remark;
use crate::scene::{Placed, Scene};

pub(super) fn gather(scene: &Scene, part: &Placed) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if scene.machine.process != Process::Score {
        warnings.extend(narrow_holes(scene, part).into_iter().chain(narrow_places(scene, part)));
    }
    let features = part.kind.features.features.iter();
    let unmilled = features.filter_map(|feature| Some((feature, of_treatment(scene, feature)?)));
    let milled = part.milled().iter().filter(|milled| milled.feature.operation != Operation::Cut);
    let milled = milled.filter_map(|milled| Some((&milled.feature, of_remark(scene, milled.remark?)?)));
    let mut groups: Vec<(&Feature, Fate, usize)> = Vec::new();
    for (feature, fate) in unmilled.chain(milled) {
        match groups.iter_mut().find(|(first, known, _)| first.operation == feature.operation && *known == fate) {
            Some((.., count)) => *count += 1,
            None => groups.push((feature, fate, 1)),
        }
    }
    for (first, (code, fate), count) in groups {
        let (point, layer) = (first.path.bounds().centre(), &first.style.layer);
        let on_layer = if layer.is_empty() { String::new() } else { format!(" on layer {layer:?}") };
        let (noun, at) = (noun(first.operation), place(point, scene.units));
        let subject = match count {
            1 => format!("the {noun} at {at}{on_layer} is"),
            _ => format!("{}, the first at {at}{on_layer}, are", counted(count, noun)),
        };
        let warning = about(scene, part, code, point, &format!("{subject} {fate}"));
        warnings.push(if layer.is_empty() { warning } else { warning.on_layer(layer) });
    }
    warnings
}

/// A warning's code, and the words that follow "is" or "are".
type Fate = (&'static str, String);

fn about(scene: &Scene, part: &Placed, code: &'static str, point: Point, text: &str) -> Diagnostic {
    let name = &part.kind.name;
    Diagnostic::new(code, format!("{name:?}: {text}"))
        .of_part(name)
        .at_point(part.pose.mapping()(point) / scene.units.millimetres())
}

fn noun(operation: Operation) -> &'static str {
    match operation {
        Operation::Drill => "drilling",
        Operation::Fill => "filled shape",
        other => other.name(),
    }
}

fn underside() -> Fate {
    ("underside", "on the underside, and left out; turn the part over and machine that face apart".to_owned())
}

fn of_treatment(scene: &Scene, feature: &Feature) -> Option<Fate> {
    let (machine, is_blind) = (scene.machine, feature.operation.is_blind());
    let name = &machine.name;
    Some(match treatment(feature, machine) {
        Treatment::Underside => underside(),
        Treatment::Omitted if is_blind || machine.process == Process::Score => {
            ("feature-left-out", format!("left out, as {name} cannot cut to a depth or does not engrave"))
        }
        Treatment::Omitted => ("marks-off", format!("left out, as {name} has marks off; --marks turns them on")),
        Treatment::Scanned if is_blind => (
            "pocket-engraved",
            format!("engraved, as {name} cannot cut to a depth; --set fills.pockets=false leaves such shapes out"),
        ),
        Treatment::Traced if is_blind => {
            ("pocket-engraved", format!("only outlined by a mark, as {name} cannot cut to a depth"))
        }
        Treatment::Traced if feature.operation == Operation::Fill => {
            ("fill-outlined", format!("only outlined by a mark, as {name} has `fills.enabled` off"))
        }
        _ => return None,
    })
}

fn of_remark(scene: &Scene, remark: Remark) -> Option<Fate> {
    let thickness = scene.length(scene.machine.milling.thickness);
    Some(match remark {
        Remark::Underside => underside(),
        Remark::NoDepth => (
            "no-depth",
            "left out, as no depth is known; give one with --pocket-layer NAME=DEPTH or --drill-layer NAME=DEPTH, or as the \
             `depth` of a [[layer]] in the machine file"
                .to_owned(),
        ),
        Remark::TooDeep => (
            "too-deep",
            format!("left out, so as not to cut through the {thickness} stock; if the stock is thicker, give --thickness"),
        ),
        Remark::NoTool => ("no-tool-fits", "left out, as no tool fits; add a smaller [[tool]] to the machine file".to_owned()),
        Remark::OffPart => ("feature-left-out", "left out, as nothing of the part lies there".to_owned()),
        Remark::Through => ("drilled-through", format!("as deep as the {thickness} stock, and drilled through")),
        Remark::Uncut(..) => return None,
    })
}

/// The holes that no tool fits.
fn narrow_holes(scene: &Scene, part: &Placed) -> Option<Diagnostic> {
    let kerf = scene.length(scene.machine.kerf);
    let holes: Vec<Point> = if scene.machine.tools.len() > 1 {
        let left_out =
            part.milled().iter().filter(|hole| hole.feature.operation == Operation::Cut && hole.strokes.is_empty());
        left_out.map(|hole| hole.feature.path.bounds().centre()).collect()
    } else {
        part.kind.narrow_holes().map(|(_, hole)| hole.bounds().centre()).collect()
    };
    let first = place(*holes.first()?, scene.units);
    let text = match holes.len() {
        1 => format!("the hole at {first} is narrower than the {kerf} cut, and is left out"),
        count => format!("{count} holes are narrower than the {kerf} cut, and are left out; the first is at {first}"),
    };
    Some(about(scene, part, "hole-too-small", holes[0], &text))
}

/// The worst place that the tool cannot reach along the contours, and the worst in the pockets.
fn narrow_places(scene: &Scene, part: &Placed) -> Vec<Diagnostic> {
    let along_contours = part.kind.loops().iter().filter(|loops| !loops.loops.is_empty());
    let along_contours = along_contours.filter_map(|loops| Some((loops.uncut?, scene.machine.kerf))).collect();
    let in_pockets = part.milled().iter().filter_map(|milled| match milled.remark? {
        Remark::Uncut(point, thickness) => Some(((point, thickness), milled.strokes.last()?.width)),
        _ => None,
    });
    // A place, the thickness of what is left there, and the width of the cut.
    type Uncut = ((Point, f64), f64);
    let worst = |(places, what): (Vec<Uncut>, &str)| {
        let ((point, thickness), width) = places.into_iter().max_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
        let (at, width, units) = (place(point, scene.units), scene.length(width), scene.units);
        let short = format!("{:.2} {}", thickness / units.millimetres(), units.symbol());
        let text = format!("{what} at {at} is too narrow for the {width} cut, which stops {short} short");
        Some(about(scene, part, "too-narrow", point, &text))
    };
    [(along_contours, "a slot or corner"), (in_pockets.collect(), "a pocket")].into_iter().filter_map(worst).collect()
}
