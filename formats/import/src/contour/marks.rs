//! Gives each mark to the part that it lies on.

use offcut_geometry::{Mark, Path, Segment};
use rustc_hash::FxHashMap;

use super::forest::Forest;
use super::index::{Tolerances, split};

/// The stretches of `marks` on each part, by its outline, and how many marks lie on none. What runs over an edge
/// or a hole is cut off, as it would be engraved on the neighbour in a nest.
pub(super) fn share_out(
    marks: Vec<Mark>,
    forest: &Forest,
    tolerances: &Tolerances,
) -> (FxHashMap<usize, Vec<Mark>>, usize) {
    let (mut shares, mut homeless) = (FxHashMap::<usize, Vec<Mark>>::default(), 0);
    for Mark { path, layer } in marks {
        let mut pieces: Vec<(Option<usize>, Segment)> = Vec::new();
        for segment in path.segments() {
            let rings = forest.near(segment.bounds(), tolerances);
            let contacts = rings.flat_map(|ring| forest.rings[ring].lines().contacts(segment, tolerances)).collect();
            let owned = |piece: Segment| (forest.part_at(piece.point_at(0.5), tolerances), piece);
            pieces.extend(split(segment, contacts, 2.0 * tolerances.touch).map(owned));
        }
        homeless += usize::from(pieces.iter().all(|(owner, _)| owner.is_none()));
        for stretch in pieces.chunk_by(|one, other| one.0 == other.0) {
            let Some(owner) = stretch[0].0 else { continue };
            let is_whole = stretch.len() == pieces.len();
            let path =
                if is_whole { path.clone() } else { Path::from_segments(stretch.iter().map(|piece| piece.1), false) };
            shares.entry(owner).or_default().push(Mark { path, layer: layer.clone() });
        }
    }
    (shares, homeless)
}
