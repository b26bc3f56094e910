//! Choosing the orientations that a part is searched in.

use offcut_plugin::geometry::fit::{angle_to_fit, upright_angle};
use offcut_plugin::geometry::{Bounds, Orientation, Point, Polygon, Pose, convex_hull};
use offcut_plugin::{Part, Problem, Rotations};

/// The orientations of one part, without those that its symmetry repeats.
pub struct Angles {
    /// All of them.
    pub orientations: Vec<Orientation>,
    /// The first so many lie square to the stock, or are all that the job allows.
    pub square: usize,
}

/// Lists the orientations of `part`. One that turns freely gets
/// `steps` even steps, a multiple of four, counted from its smallest bounding box.
pub fn choose(problem: &Problem, part: &Part, steps: u32) -> Angles {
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
    (0..steps).for_each(|step| distinct.add_both_sides(base + 360.0 * f64::from(step) / f64::from(steps)));

    for room in problem.stocks.iter().map(|stock| stock.bounds) {
        let fits = |orientation: &Orientation| {
            let size = turned_bounds(&hull, *orientation);
            size.width() <= room.width() && size.height() <= room.height()
        };
        if !distinct.kept.iter().any(fits)
            && let Some(angle) = angle_to_fit(&hull, room.width(), room.height(), 0.2 * problem.slack)
        {
            [angle, angle + 180.0].into_iter().for_each(|angle| distinct.add_both_sides(angle));
        }
    }
    Angles { orientations: distinct.kept, square }
}

fn turned_bounds(hull: &[Point], orientation: Orientation) -> Bounds {
    Bounds::of(hull.iter().copied().map(Pose::from(orientation).mapping()))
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
