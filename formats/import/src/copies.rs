//! Tells whether two parts are the same. A mirror image is another part, and so is one with other styles or features.

use std::collections::BTreeMap;

use offcut_geometry::{Bounds, Orientation, Path, Point, Pose};
use offcut_model::{Colour, Material, Operation, PartDetails};
use rustc_hash::FxHashMap;

use crate::contour::{Lines, Tolerances};
use crate::{Options, Part, Turns};

/// Parts are filed by the root of their area and by their perimeter, in steps of this many millimetres.
const STEP: f64 = 0.25;
/// The most parts of one size, and the most angles, that are tried. A copy that is missed is still cut.
const MAX_TRIALS: usize = 64;

/// The kinds of part seen so far.
pub(crate) struct Catalog {
    options: Options,
    kinds: Vec<Kind>,
    by_size: FxHashMap<(usize, [i64; 2]), Vec<usize>>,
}

/// What lines must share to be the same: operation, layer, colour, fill, the bits of the depth, and the face.
type Role = (Operation, String, [Option<Colour>; 2], Option<u64>, bool);

struct Kind {
    bounds: Bounds,
    outline: Path,
    material: Material,
    /// All the lines of the part.
    paths: BTreeMap<Role, Vec<Path>>,
    /// The same, indexed when first needed.
    lines: Option<Vec<Lines>>,
}

impl Catalog {
    pub fn new(options: &Options) -> Self {
        let options =
            Options { join_tolerance: options.join_tolerance.min(options.curve_tolerance), ..options.clone() };
        Self { options, kinds: Vec::new(), by_size: FxHashMap::default() }
    }

    /// The number of the kind that `part` is a copy of. If there is none, `part` becomes the next kind.
    pub fn find_or_add(&mut self, part: &Part, details: &PartDetails) -> Option<usize> {
        let outline = &part.shape.outline;
        let [side, length] = [outline.signed_area().sqrt(), outline.length()].map(|size| (size / STEP).round() as i64);
        let (holes, new) = (part.shape.holes.len(), Kind::new(part, details));
        let keys = [0, -1, 1].into_iter().flat_map(|x| [0, -1, 1].map(|y| (holes, [side + x, length + y])));
        let mut similar =
            keys.filter_map(|key| self.by_size.get(&key)).flat_map(|kinds| kinds.iter().rev().take(MAX_TRIALS));
        let found = similar.find(|&&kind| self.kinds[kind].matches(&new, &self.options)).copied();
        if found.is_none() {
            self.by_size.entry((holes, [side, length])).or_default().push(self.kinds.len());
            self.kinds.push(new);
        }
        found
    }
}

impl Kind {
    fn new(part: &Part, details: &PartDetails) -> Self {
        let mut paths = BTreeMap::<Role, Vec<Path>>::new();
        for line in details.features.all(&part.shape, &part.marks) {
            let (style, depth) = (line.style, line.depth.map(f64::to_bits));
            let role = (line.operation, style.layer, [style.colour, style.fill], depth, line.underside);
            paths.entry(role).or_default().extend(std::iter::once(line.path).chain(line.islands));
        }
        let (bounds, outline) = (part.shape.bounds(), part.shape.outline.clone());
        Self { bounds, outline, material: details.material.clone(), paths, lines: None }
    }

    fn matches(&mut self, other: &Self, options: &Options) -> bool {
        if !self.paths.keys().eq(other.paths.keys()) || !self.material.is_same_as(&other.material) {
            return false;
        }
        let tolerances = Tolerances::new(options, other.paths.values().flatten().map(|path| path.vertices.len()).sum());
        let index = |paths: &Vec<Path>| Lines::new(paths.iter().flat_map(Path::segments));
        let covers = |lines: &Lines, path: &Path| path.segments().all(|segment| lines.cover(segment, &tolerances));
        poses(other, self, options.turns, tolerances.touch).into_iter().any(|pose| {
            let lines = self.lines.get_or_insert_with(|| self.paths.values().map(index).collect());
            let lies_on_ours = lines
                .iter()
                .zip(other.paths.values())
                .all(|(lines, paths)| paths.iter().all(|path| covers(lines, &path.transformed(pose))));
            // The other way round finds what only this kind has.
            lies_on_ours
                && self.paths.values().zip(other.paths.values()).all(|(ours, theirs)| {
                    let lines = index(&theirs.iter().map(|path| path.transformed(pose)).collect());
                    ours.iter().all(|path| covers(&lines, path))
                })
        })
    }
}

/// The placements that might lay `part` on `target`.
fn poses(part: &Kind, target: &Kind, turns: Turns, tolerance: f64) -> Vec<Pose> {
    let quarters: &[f64] = match turns {
        Turns::None => &[0.0],
        Turns::Half => &[0.0, 180.0],
        Turns::Quarter | Turns::Any => &[0.0, 180.0, 90.0, 270.0],
    };
    let goal = target.bounds;
    let by_bounds = quarters.iter().map(|&angle| Orientation::rotated(angle)).filter_map(|orientation| {
        let bounds = Bounds::of(part.bounds.corners().map(Pose::from(orientation).mapping()));
        let shift = goal.centre() - bounds.centre();
        ((bounds.min + shift).distance(goal.min) <= 2.0 * tolerance).then(|| orientation.at(shift))
    });
    let mut poses: Vec<Pose> = by_bounds.collect();
    if turns == Turns::Any {
        let (centre, goal) = (part.outline.centroid(), target.outline.centroid());
        let furthest =
            landmarks(target).map(|point| point - goal).max_by(|one, other| one.length().total_cmp(&other.length()));
        let furthest = furthest.unwrap_or_default();
        let spokes = landmarks(part).map(|point| point - centre);
        for spoke in spokes.filter(|spoke| (spoke.length() - furthest.length()).abs() <= tolerance).take(MAX_TRIALS) {
            let orientation = Orientation::rotated(spoke.angle_to(furthest).to_degrees());
            poses.push(orientation.at(goal - centre.turned(orientation.turn())));
        }
    }
    poses
}

/// The corners of a part and its other lines, with the centres of circles in place of their arbitrary vertices.
fn landmarks(part: &Kind) -> impl Iterator<Item = Point> + '_ {
    part.paths.values().flatten().flat_map(|path| match path.vertices[..] {
        [one, other] if path.closed => vec![one.point.lerp(other.point, 0.5)],
        _ => path.vertices.iter().map(|vertex| vertex.point).collect(),
    })
}
