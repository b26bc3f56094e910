//! From the bytes of a DXF or SVG to its parts, or to its nest.

use std::path::Path;

use offcut_geometry::{Mark, Orientation, Point};
use offcut_model::{Material, PartDetails};

use crate::dxf::Piece;
use crate::error::Refusal;
use crate::picture::View;
use crate::sketch::Sketch;
use crate::{ImportedNest, Part, Settings, contour, dxf, svg};

/// The formats of drawings.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Dxf,
    Svg,
}

impl Source {
    /// The parts, one for each copy that is drawn. Only the pieces of a garment have names and quantities.
    pub fn view(self, file: &Path, bytes: &[u8], settings: &Settings) -> Result<View, Refusal> {
        let mut all = View::default();
        for (sketch, piece) in self.sketches(bytes, settings, true)? {
            let view = contour::parts(file, sketch, settings);
            let Some(piece) = piece else { return view };
            all.append(as_piece(view.map_err(|cause| format!("the piece {:?}: {cause}", piece.name))?, &piece));
        }
        Ok(all)
    }

    /// Everything, where it is drawn.
    pub fn nest(self, file: &Path, bytes: &[u8], settings: &Settings) -> Result<ImportedNest, Refusal> {
        let sketches = self.sketches(bytes, settings, false)?.into_iter().map(|(sketch, _)| sketch);
        let whole = sketches.reduce(|mut whole, piece| {
            whole.append(piece);
            whole
        });
        contour::nest(file, whole.ok_or("there is no contour to cut")?, settings)
    }

    fn sketches(
        self,
        bytes: &[u8],
        settings: &Settings,
        may_turn: bool,
    ) -> Result<Vec<(Sketch, Option<Piece>)>, Refusal> {
        match self {
            Self::Dxf => dxf::read(bytes, settings, may_turn),
            Self::Svg => Ok(vec![(svg::read(bytes, settings)?, None)]),
        }
    }
}

/// `view` with the name, quantity, grain and fabric of `piece`, and with its mirror image if that is wanted.
fn as_piece(mut view: View, piece: &Piece) -> View {
    let drawn: Vec<_> = view.parts.drain(..).zip(view.details.drain(..)).zip(view.positions.drain(..)).collect();
    for ((part, mut details), position) in drawn {
        details.material = Material::new(piece.fabric.as_ref().map(|fabric| format!("fabric {fabric}")), None);
        let part = Part { name: piece.name.clone(), quantity: piece.quantities[0], grain: piece.grain, ..part };
        let beside = position + Point::new(1.05 * part.shape.bounds().width(), 0.0);
        let image = mirrored(&part, &details, piece.quantities[1]);
        for ((part, details), position) in [((part, details), position), (image, beside)] {
            if part.quantity > 0 {
                view.parts.push(part);
                view.details.push(details);
                view.positions.push(position);
            }
        }
    }
    view
}

fn mirrored(part: &Part, details: &PartDetails, quantity: u32) -> (Part, PartDetails) {
    let pose = Orientation { rotation: 0.0, mirror: true }.at(Point::new(part.shape.bounds().width(), 0.0));
    let marks =
        part.marks.iter().map(|mark| Mark { path: mark.path.transformed(pose), layer: mark.layer.clone() }).collect();
    let mut details = details.clone();
    details.features = details.features.transformed(pose);
    (
        Part {
            name: format!("{} mirrored", part.name),
            shape: part.shape.transformed(pose),
            marks,
            quantity,
            grain: part.grain,
        },
        details,
    )
}
