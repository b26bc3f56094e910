//! Choosing the orientations that a part is searched in.

use offcut_plugin::geometry::fit::{angle_to_fit, upright_angle};
use offcut_plugin::geometry::minkowski::inner_fit_area;
use offcut_plugin::geometry::{Bounds, Orientation, Point, Polygon, Pose, convex_hull, edges};
use offcut_plugin::{Clock, Part, Problem, Rotations, Stock};

use super::enclosing;

/// An edge is long if it has this share of the hull's perimeter.
const LONG_SIDE: f64 = 0.12;
/// Angles that differ by fewer degrees than this are left to settling.
const LEAST_GAP: f64 = 5.0;
/// A part that fits an irregular stock in none of its orientations is tried in this many more,
const TRIAL_STEPS: u32 = 36;
/// with its outline simplified by this share of its diagonal.
const TRIAL_TOLERANCE: f64 = 0.004;

/// The orientations of one part, without those that its symmetry repeats.
pub struct Angles {
    /// All of them.
    pub orientations: Vec<Orientation>,
    /// The first so many lie square to the stock, or are all that the job allows.
    pub square: usize,
}

/// Lists the orientations of `part`. One that turns freely gets `steps` of them, a multiple of four,
/// and more if it would not fit some stock.
pub fn choose(problem: &Problem, clock: &dyn Clock, part: &Part, steps: u32) -> Angles {
    let mut distinct = Distinct {
        polygon: &part.polygon,
        mirror: part.mirror,
        tolerance: 0.1 * problem.slack,
        kept: Vec::new(),
        looks: Vec::new(),
    };
    if let Rotations::Only(angles) = &part.rotations {
        part.orientations(angles.len() as u32).into_iter().for_each(|orientation| distinct.add(orientation));
        return Angles { square: distinct.kept.len(), orientations: distinct.kept };
    }
    let hull = convex_hull(&part.polygon.outline);
    let base = upright_angle(&hull);
    (0..4).for_each(|quarter| distinct.add_both_sides(base + 90.0 * f64::from(quarter)));
    let square = distinct.kept.len();
    for slant in slants(&hull, base, steps as usize / 4) {
        (0..4).for_each(|quarter| distinct.add_both_sides(slant + 90.0 * f64::from(quarter)));
    }

    for stock in &problem.stocks {
        let rescue = if stock.rectangle {
            angle_for_box(&hull, &distinct.kept, stock.bounds, problem.slack)
        } else {
            angle_for_outline(part, base, &distinct.kept, stock, clock)
        };
        rescue.into_iter().flat_map(|angle| [angle, angle + 180.0]).for_each(|angle| distinct.add_both_sides(angle));
    }
    Angles { orientations: distinct.kept, square }
}

/// `count` angles that differ by more than quarter turns: `base`, those that lay the long edges of `hull` square
/// to the stock, and then the middles of the widest gaps.
fn slants(hull: &[Point], base: f64, count: usize) -> Vec<f64> {
    let mut sides: Vec<Point> = edges(hull).map(|(start, end)| end - start).collect();
    sides.sort_by(|a, b| b.length().total_cmp(&a.length()));
    let long = LONG_SIDE * sides.iter().map(|side| side.length()).sum::<f64>();
    let mut slants = vec![0.0, 90.0];
    for side in sides.into_iter().take_while(|side| side.length() >= long) {
        let slant = (-side.angle().to_degrees() - base).rem_euclid(90.0);
        if slants.len() <= count && slants.iter().all(|other| (slant - other).abs() >= LEAST_GAP) {
            slants.push(slant);
        }
    }
    while slants.len() <= count {
        slants.sort_by(f64::total_cmp);
        let widest = slants.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        slants.extend(widest.map(|ends| 0.5 * (ends[0] + ends[1])));
    }
    slants.into_iter().filter(|&slant| slant < 90.0).map(|slant| base + slant).collect()
}

/// An angle at which `hull` fits in `room`, if none of `kept` does.
fn angle_for_box(hull: &[Point], kept: &[Orientation], room: Bounds, slack: f64) -> Option<f64> {
    let fits = |orientation: &Orientation| {
        let size = Bounds::of(hull.iter().copied().map(Pose::from(*orientation).mapping()));
        size.width() <= room.width() && size.height() <= room.height()
    };
    if kept.iter().any(fits) { None } else { angle_to_fit(hull, room.width(), room.height(), 0.2 * slack) }
}

/// An angle at which `part`, which is upright at `base`, fits on the irregular `stock`, if none of `kept` does.
fn angle_for_outline(part: &Part, base: f64, kept: &[Orientation], stock: &Stock, clock: &dyn Clock) -> Option<f64> {
    let pieces: Vec<&Polygon> = stock.usable.iter().filter(|piece| piece.area() >= part.area).collect();
    let diagonal = part.bounds.diagonal();
    let is_ample = |piece: &&Polygon| {
        let perimeter: f64 = piece.rings().flat_map(|ring| edges(ring)).map(|(start, end)| start.distance(end)).sum();
        2.0 * piece.area() / perimeter > diagonal
    };
    if pieces.is_empty() || pieces.iter().any(is_ample) {
        return None;
    }
    let outline = enclosing(&part.polygon, TRIAL_TOLERANCE * diagonal);
    let fits = |orientation: Orientation| {
        !clock.should_stop()
            && pieces.iter().any(|piece| !inner_fit_area(piece, &outline.transformed(orientation.into())).is_empty())
    };
    if kept.iter().copied().any(fits) {
        return None;
    }
    let along_stock = pieces.iter().map(|piece| base - upright_angle(&piece.outline));
    let quarters = along_stock.flat_map(|angle| [0.0, 90.0, 180.0, 270.0].map(|turn| angle + turn));
    let steps = (0..TRIAL_STEPS).map(|step| base + 360.0 * f64::from(step) / f64::from(TRIAL_STEPS));
    quarters.chain(steps).find(|&angle| fits(Orientation::rotated(angle)))
}

/// Orientations that give a polygon different looks.
struct Distinct<'a> {
    polygon: &'a Polygon,
    mirror: bool,
    tolerance: f64,
    kept: Vec<Orientation>,
    looks: Vec<Polygon>,
}

impl Distinct<'_> {
    fn add_both_sides(&mut self, angle: f64) {
        self.add(Orientation::rotated(angle.rem_euclid(360.0)));
        if self.mirror {
            self.add(Orientation { rotation: (-angle).rem_euclid(360.0), mirror: true });
        }
    }

    fn add(&mut self, orientation: Orientation) {
        let look = self.polygon.transformed(orientation.into());
        if !self.looks.iter().any(|earlier| look.is_copy_of(earlier, self.tolerance)) {
            self.kept.push(orientation);
            self.looks.push(look);
        }
    }
}
